"""The one particle-filter loop, and the small values that are passed into it."""
