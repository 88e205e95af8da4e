"""The papers' models and methods, on the same filter loop that tracks video."""
