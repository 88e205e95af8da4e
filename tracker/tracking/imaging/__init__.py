"""Poses, and the patches and features that are taken from a frame at a pose."""
