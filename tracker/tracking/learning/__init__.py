"""Linear filters that learn to answer where the target is. They see arrays only."""
