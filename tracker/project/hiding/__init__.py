"""Hiding faces: following them all, covering them, and saying where one may still be seen."""
