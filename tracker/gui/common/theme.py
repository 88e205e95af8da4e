"""The light and dark themes."""

from collections.abc import Iterator
from contextlib import contextmanager
from string import Template
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from tracker.base.assets import ASSETS
from tracker.base.contrast import on_white


class Theme(NamedTuple):
    """The colours that assets/style.qss and the painted widgets use."""

    window: str
    base: str
    button: str
    line: str
    text: str
    muted: str
    accent: str
    stage: str  # around the picture
    notice: str  # this and the next two are the banners' backgrounds
    warning: str
    error: str


THEMES = {
    "dark": Theme(
        window="#1f2228",
        base="#16181c",
        button="#2e323a",
        line="#3c414b",
        text="#e7e9ee",
        muted="#969dab",
        accent="#3b82f6",
        stage="#0e0f12",
        notice="#23344f",
        warning="#463c20",
        error="#4b292e",
    ),
    "light": Theme(
        window="#f3f4f7",
        base="#ffffff",
        button="#fdfdfe",
        line="#cfd3db",
        text="#1b1e24",
        muted="#626a78",
        accent="#2563eb",
        stage="#d9dce3",
        notice="#d6e2f7",
        warning="#fbeec6",
        error="#f6d3d5",
    ),
}
PAPER = THEMES["light"]._replace(window="#ffffff", stage="#ffffff")  # for what is copied or saved
_BY_NAME = THEMES | {"paper": PAPER}
_INKS = {
    getattr(theme, role): role
    for theme in THEMES.values()
    for role in ("text", "muted", "line", "accent")
}


def apply_theme(name: str) -> None:
    """`name` is light, dark or system."""
    if name not in THEMES:
        light = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Light
        name = "light" if light else "dark"
    theme = THEMES[name]
    role = QPalette.ColorRole
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if application.property("theme") == name:
        return
    application.setProperty("theme", name)
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    colours = {
        theme.base: [role.Base, role.ToolTipBase],
        theme.text: [role.Text, role.WindowText, role.ButtonText, role.ToolTipText],
        theme.accent: [role.Highlight, role.Link, role.Accent],
        theme.muted: [role.PlaceholderText],
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor("white"))
    for each in colours[theme.text]:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted))
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(
        Template((ASSETS / "style.qss").read_text()).substitute(theme._asdict())
    )


def current_theme() -> Theme:
    """The one that was applied last."""
    application = QApplication.instance()
    return _BY_NAME[(application and application.property("theme")) or "dark"]


@contextmanager
def on_paper() -> Iterator[None]:
    """In the block the current theme is `PAPER`, for the widgets that paint themselves."""
    application = QApplication.instance()
    assert application
    before = application.property("theme")
    application.setProperty("theme", "paper")
    try:
        yield
    finally:
        application.setProperty("theme", before)


def readable(colour: QColor | str, theme: Theme | None = None) -> QColor:
    """The colour as it must be in this theme, or the current one, and as transparent as it was.

    One theme's ink becomes the other's. The trackers' colours are made for video, and on a light
    panel they need darkening.
    """
    theme = theme or current_theme()
    given = QColor(colour)
    if role := _INKS.get(given.name()):
        shown = QColor(getattr(theme, role))
    else:
        shown = QColor(given.name() if theme is THEMES["dark"] else on_white(given.name()))
    shown.setAlpha(given.alpha())
    return shown
