"""Frames with timestamps from files and folders, and video writing."""
