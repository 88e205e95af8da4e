"""The light and dark themes."""

from string import Template
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from tracker.base.assets import ASSETS


class Theme(NamedTuple):
    window: str
    base: str
    button: str
    line: str
    text: str
    muted: str
    accent: str
    stage: str


THEMES = {
    "dark": Theme(
        "#1f2228", "#16181c", "#2e323a", "#3c414b", "#e7e9ee", "#969dab", "#3b82f6", "#0e0f12"
    ),
    "light": Theme(
        "#f3f4f7", "#ffffff", "#fdfdfe", "#cfd3db", "#1b1e24", "#626a78", "#2563eb", "#d9dce3"
    ),
}


def apply_theme(name: str) -> None:
    """`name` is light, dark or system."""
    if name not in THEMES:
        light = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Light
        name = "light" if light else "dark"
    application, theme, role = QApplication.instance(), THEMES[name], QPalette.ColorRole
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
    application = QApplication.instance()
    return THEMES[(application and application.property("theme")) or "dark"]


def readable(colour: str) -> QColor:
    """The trackers' colours are made for video; on a light panel they need darkening."""
    return QColor(colour).darker(100 if current_theme() is THEMES["dark"] else 130)
