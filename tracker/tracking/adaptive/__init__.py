"""The tracker of the presets fast, robust and precise. tracker.py shows one whole frame."""
