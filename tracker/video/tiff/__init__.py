"""TIFF: which pages make the frames of a file, and what their pixels mean."""
