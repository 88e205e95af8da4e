"""The window: thin widgets over models that are free of Qt."""
