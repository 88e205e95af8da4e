"""The command line: a thin front. Commands import what they need when they run."""

from tracker.cli.app import main

__all__ = ["main"]
