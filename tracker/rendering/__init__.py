"""What is drawn on a frame. The window and the exports only paint it."""
