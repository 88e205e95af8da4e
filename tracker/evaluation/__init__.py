"""Scores, runs over many sequences, and reports."""
