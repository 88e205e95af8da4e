import colorsys
import io
import re

import numpy as np
import pytest

from tracker.base.contrast import on_white
from tracker.base.figures import drawing
from tracker.simulation.methods import METHODS

YELLOW = "#ffd60a"


def hue(colour):
    return colorsys.rgb_to_hsv(*bytes.fromhex(colour[1:]))[0] * 360


def test_the_lightest_grey_is_that_of_the_accessibility_guidelines():
    assert on_white("#ffffff") == on_white("#959595") == "#949494"  # 3.03 to 1
    assert on_white("#2563eb") == "#2563eb"


def test_every_method_keeps_its_hue():
    for method in METHODS.values():
        darker = on_white(method.colour)
        assert hue(darker) == pytest.approx(hue(method.colour), abs=2)
        assert on_white(darker) == darker


@pytest.mark.parametrize(
    "draw",
    [
        lambda axes: axes.plot([0, 1], "o-", color=YELLOW, label="PF"),
        lambda axes: axes.scatter([0], [1], color=YELLOW, label="PF"),
        lambda axes: axes.errorbar([0], [1], [1], color=YELLOW, capsize=2, label="PF"),
    ],
)
def test_a_saved_figure_and_its_legend_have_no_bright_yellow(draw):
    svg = io.BytesIO()
    with drawing(svg, "svg", (2, 2)) as figure:
        axes = figure.add_subplot()
        draw(axes)
        axes.fill_between([0, 1], np.zeros(2), np.ones(2), color=YELLOW, alpha=0.2)
        axes.legend()
    colours = set(re.findall("#[0-9a-f]{6}", svg.getvalue().decode()))
    assert on_white(YELLOW) in colours
    assert YELLOW not in colours
