"""What a run over a whole file can add to `update`: tracking back, and joining two passes."""
