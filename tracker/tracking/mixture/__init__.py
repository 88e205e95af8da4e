"""The tracker of `robust` and `fast`: a mixture particle filter. Start with `tracker.py`."""
