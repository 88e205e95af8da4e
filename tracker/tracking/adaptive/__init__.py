"""The tracker of the `robust` and `fast` presets, which differ in their lists of cues."""
