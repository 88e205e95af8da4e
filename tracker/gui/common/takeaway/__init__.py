"""Copying or saving whatever picture, plot or table is on show."""
