"""The chapter's tracker: a box of fixed size, scored by colour histogram intersection."""
