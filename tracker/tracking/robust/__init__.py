"""The robust preset: a correlation filter and colour in the likelihood. See docs/robust.md."""
