"""Comparing trackers over several seeds and settings: what is run, kept and shown."""
