"""Getting trained models from their publishers, and running them."""
