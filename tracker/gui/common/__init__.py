"""Widgets and helpers that every mode uses."""
