"""The Video mode."""
