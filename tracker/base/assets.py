"""Where the files that ship with the program are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries `assets/` inside the package; a checkout has it beside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

# The face passes behind a pillar. Users' programs name this path.
DEMO_VIDEO = ASSETS / "demo" / "video.mp4"
DEMO_TRUTH = ASSETS / "demo" / "groundtruth_rect.txt"

# The face is filmed by hand among its own colours, as real ones are. The demo opens on this clip.
DESERT_VIDEO = ASSETS / "desert" / "video.mp4"
DESERT_TRUTH = ASSETS / "desert" / "groundtruth_rect.txt"
DESERT_PRESET = "classic"  # the chapter's, on which an optimiser makes a difference

BUILT_IN_VIDEOS = (DESERT_VIDEO, DEMO_VIDEO)
