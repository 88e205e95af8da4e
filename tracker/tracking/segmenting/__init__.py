"""Outlines from SAM 2: for a click, and from frame to frame."""
