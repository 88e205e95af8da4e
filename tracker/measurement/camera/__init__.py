"""Working out how the camera moved, from the background alone."""
