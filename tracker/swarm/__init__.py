"""Population optimisers, batched over runs. They see arrays and a score function only."""
