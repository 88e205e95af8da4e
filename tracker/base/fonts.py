"""Finding fonts on this system for a user's text, in whatever script it is."""

import unicodedata
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from tracker.base.errors import MissingFontWarning

_UNSEEN = ("Cc", "Cf", "Zl", "Zp")  # Unicode's categories of control and formatting characters
_MOST_QUOTED = 12  # characters


@cache
def default_font() -> Path:
    """The one that comes with Matplotlib. It has Latin, Greek, Cyrillic and many symbols."""
    import matplotlib  # slow to import, and plain names never need it

    return Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


def font_for(character: str) -> Path | None:
    """The default font if it will do, or else one of the system's."""
    if unicodedata.category(character) in _UNSEEN or ord(character) in _characters(default_font()):
        return default_font()
    return _system_font_for(character)


def font_warning(text: str) -> str:
    """What to tell the user about drawing this text; empty if every character has a font."""
    missing = "".join(each for each in dict.fromkeys(text) if font_for(each) is None)
    return missing and (
        f"No font on this system has {missing[:_MOST_QUOTED]}, so pictures show boxes instead; "
        "install one that does, such as Noto Sans CJK for Chinese or Japanese, or change the name."
    )


def warn_of_missing_fonts(text: str) -> None:
    if message := font_warning(text):
        warnings.warn(message, MissingFontWarning, stacklevel=1)


@cache
def _system_font_for(character: str) -> Path | None:
    return next((path for path in _system_fonts() if ord(character) in _characters(path)), None)


@cache
def _system_fonts() -> list[Path]:
    """Plain sans-serif ones first. Matplotlib's own list lacks those installed since its first run."""
    from matplotlib.font_manager import findSystemFonts

    def plainness(path: Path) -> tuple[bool, bool, Path]:
        name = path.stem.lower()
        styles = ("bold", "italic", "oblique", "light", "thin", "black", "mono")
        return any(style in name for style in styles), "sans" not in name, path

    return sorted(map(Path, findSystemFonts()), key=plainness)


@cache
def _characters(path: Path) -> frozenset[int]:
    """Those that the font has outlines for. A damaged font has none, nor has one of coloured emoji."""
    from matplotlib.ft2font import FaceFlags, FT2Font

    with suppress(OSError, RuntimeError):
        font = FT2Font(str(path))
        # A "last resort" font claims every character, and draws a box for each.
        placeholder = "lastresort" in font.family_name.lower().replace(" ", "")
        if font.scalable and FaceFlags.COLOR not in font.face_flags and not placeholder:
            return frozenset(font.get_charmap())
    return frozenset()
