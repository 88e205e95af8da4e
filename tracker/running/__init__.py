"""Running trackers over a file: scheduling, stretches, and joining two passes."""
