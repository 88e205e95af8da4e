"""The system's fonts are stood in for by one that the tests make, whose glyphs are solid squares."""

import io

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image
from scipy.ndimage import binary_erosion

import clips
from tracker.base import fonts
from tracker.base.errors import MissingFontWarning
from tracker.base.figures import drawing
from tracker.formats.lettering import lettering

pytestmark = pytest.mark.filterwarnings("error::tracker.base.errors.MissingFontWarning")


def make_font(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in [(100, 800), (900, 800), (900, 0)]:
        pen.lineTo(corner)
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "square"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "square"], (1000, 100)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.fixture(autouse=True)
def system(tmp_path, monkeypatch):
    (tmp_path / "damaged.ttf").write_text("not a font")
    make_font(tmp_path / "squares.ttf", "動物")
    monkeypatch.setattr(fonts, "_system_fonts", lambda: sorted(tmp_path.glob("*.ttf")))
    forget_fonts()
    yield
    forget_fonts()


def forget_fonts():
    fonts._system_font_for.cache_clear()
    lettering.cache_clear()


def has_a_square(ink):
    return binary_erosion(ink > 0.9, np.ones((11, 11))).any()


def plotted(draw):
    rendered = io.BytesIO()
    with drawing(rendered, "png", (3, 2)) as figure:
        draw(figure.add_subplot())
    return 1 - np.asarray(Image.open(rendered).convert("L")) / 255


@pytest.mark.parametrize(
    "draw",
    [
        lambda axes, name: axes.set_title(name, weight="bold"),
        lambda axes, name: axes.legend(axes.plot([0, 1]), [name]),
        lambda axes, name: axes.plot([name], [1]),
    ],
)
def test_a_plot_takes_missing_characters_from_the_system(draw):
    assert has_a_square(plotted(lambda axes: draw(axes, "Zone 動")))


def test_a_plot_warns_of_characters_that_no_font_has():
    with pytest.warns(MissingFontWarning, match="has ねこ,"):
        assert not has_a_square(plotted(lambda axes: axes.set_title("ねこ\nα")))


def test_a_label_takes_missing_characters_from_the_system():
    assert has_a_square(lettering("Zone 動物", 34))
    assert not has_a_square(lettering("Zone", 34))
    assert not np.array_equal(lettering("α", 34), lettering("β", 34))


def test_the_command_line_warns_once_in_plain_words(cli, clip, tmp_path):
    flags = [
        "--box",
        clips.BOX,
        "--tracker",
        "camshift",
        "--name",
        "ねこ",
        "--zone",
        "ねこ=9,9,50,50",
    ]
    outputs = ["--video-out", tmp_path / "a.mp4", "--path-plot", tmp_path / "a.png"]
    code, _, error = cli("track", clip, *flags, *outputs)
    assert code == 0
    assert error.count("Warning: No font on this system has ねこ,") == 1
