"""Where the files that ship with the program are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries `assets/` inside the package; a checkout has it beside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
DEMO_VIDEO = ASSETS / "demo" / "video.mp4"
DEMO_TRUTH = ASSETS / "demo" / "groundtruth_rect.txt"
