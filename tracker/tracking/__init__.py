"""Appearance and motion models, and the `init`/`update` trackers built from them."""
