"""The terms of the likelihood. Each is one file; `interface.py` says what they share."""
