"""Limits well above real use. What is beyond them is refused at once; see docs/limits.md."""

MAX_FRAME_SIDE = 16_384
MAX_FRAMES = 10_000_000
MAX_TARGETS = 10_000
MAX_MEASURES = 200  # zones, and likewise distances and angles
MAX_ZONE_CORNERS = 1000
MAX_TRACKER_PARTICLES = 100_000
MAX_NAME_LENGTH = 200
MAX_SIMULATION_PARTICLES = 2_000_000
MAX_RUNS = 1_000_000
