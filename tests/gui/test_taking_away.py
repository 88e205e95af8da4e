import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import clips
from tracker.base.contrast import on_white
from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway.picture import painted
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.gui.common.takeaway.subjects import read_chart
from tracker.gui.common.theme import THEMES, apply_theme, current_theme
from tracker.gui.common.tiles import Tiles
from tracker.project import edits

RIGHT = Qt.MouseButton.RightButton
YELLOW = "#ffd60a"


def right_click(user, widget, drag_px=0):
    """Through the native window, as a real mouse's events come. Returns the menu, if one opens."""
    user.qtbot.wait(1)
    window = user.window.windowHandle()
    start = widget.mapTo(user.window, widget.rect().center())
    end = start + QPoint(drag_px, 0)
    QTest.mousePress(window, RIGHT, pos=start)
    QTest.mouseMove(window, end)
    QTest.mouseRelease(window, RIGHT, pos=end)
    user.qtbot.wait(5)
    return QApplication.activePopupWidget()


def save(user, widget, entry, path):
    user.answers = [path]
    user.pick(right_click(user, widget), entry)
    user.until(lambda: str(path) in user.message)
    return path


def texts_in(svg):
    """Matplotlib draws each text as outlines, after a comment that quotes it."""
    return re.findall("<!-- (.*?) -->", svg.read_text(encoding="utf-8"))


@pytest.fixture
def pair(open_made_up):
    """Two trackers on a target whose name a spreadsheet or LaTeX would run."""
    apply_theme("dark")
    return open_made_up(
        {
            ("=A&B", "pf"): lambda frame: (20 + frame / 4, 20, 30, 40),
            ("=A&B", "pf-de"): lambda frame: (22 + frame / 4, 20, 30, 40),
        }
    )


def test_a_plot_is_saved_as_vectors_with_axes_a_legend_and_strong_colours(pair, tmp_path):
    page = pair.read("This frame")
    svg = save(pair, page.plot, "Save as SVG", tmp_path / "plot.svg")
    assert pair.session.index == 0  # a left click would have gone to that time
    assert {"Time (s)", page.quantity.currentText(), "PF", "PF + DE"} <= set(texts_in(svg))
    source = svg.read_text(encoding="utf-8")
    assert on_white(YELLOW) in source
    assert not any(each in source for each in (YELLOW, "<image", THEMES["dark"].base))

    pair.session.edit("Move", lambda project: edits.set_keyframe(project, 1, 5, clips.true_box(5)))
    pair.until(lambda: page.figures.up_to_date)
    save(pair, page.plot, "Save as SVG", tmp_path / "stale.svg")
    assert "out of date" in " ".join(texts_in(tmp_path / "stale.svg"))
    assert "out of date" not in source


def test_a_right_drag_pans_and_a_right_click_takes_the_picture(pair, tmp_path):
    stage = pair.view.stage
    theme = current_theme()
    assert right_click(pair, stage, drag_px=40) is None
    picture = Image.open(save(pair, stage, "Save as PNG", tmp_path / "frame.png"))
    video = pair.session.project.video
    assert picture.width >= 1920
    assert picture.width / picture.height == pytest.approx(video.width / video.height, rel=0.01)
    drawing = ElementTree.parse(save(pair, stage, "Save as SVG", tmp_path / "frame.svg"))
    assert len(drawing.findall(".//{*}image")) == 1
    assert len(drawing.findall(".//{*}rect")) > 2  # the boxes are shapes
    assert current_theme() is theme

    QApplication.clipboard().clear()
    pair.pick(right_click(pair, stage), "Copy the picture")
    pair.until(lambda: QApplication.clipboard().image().width() == picture.width)


def test_a_panel_in_svg_keeps_its_title_and_the_whole_of_its_box(pair):
    pair.scrub(30)
    pair.press("G")
    pair.qtbot.wait(1)
    drawing = ElementTree.fromstring(painted(pair.view.stage.canvases[0], [], "svg")())
    assert "PF" in [each.text.strip() for each in drawing.findall(".//{*}text")]
    *_, group = drawing.findall(f".//{{*}}g[@stroke='{YELLOW}']/{{*}}rect/../..")
    cut = drawing.find(f".//{{*}}clipPath[@id='{group.get('clip-path')[5:-1]}']/{{*}}path")
    x, y = np.array(re.findall(r"[\d.]+", cut.get("d")), float).reshape(-1, 2).T
    panel = pair.view.stage.canvases[0]
    assert (set(x), len(set(y))) == ({0, panel.width()}, 2)  # all that is below the title


def test_tables_follow_the_decimal_mark_and_a_refusal_is_explained(pair, tmp_path):
    page = pair.read("Motion")
    pair.pick(right_click(pair, page.table), "Use decimal commas")
    text = save(pair, page.table, "Save as CSV", tmp_path / "motion.csv").read_text("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text), delimiter=";")
    assert header[:3] == ["Frame", "Time (s)", "Position x (px)"]
    assert len(rows) == clips.FRAMES
    assert float(rows[9][2].replace(",", ".")) - float(rows[8][2].replace(",", ".")) == 0.25

    points = save(pair, page.plot, "Save the numbers", tmp_path / "points.csv").read_text(
        "utf-8-sig"
    )
    assert points.splitlines()[1].startswith("Position y of =A&B;0,0;")
    pair.answers = [tmp_path / "missing" / "table.tex"]
    pair.pick(right_click(pair, page.table), "Save as LaTeX")
    pair.until(lambda: "does not exist" in pair.message)


def test_the_file_menu_lists_what_is_shown(pair):
    page = pair.read("This frame")
    menu = pair.window.shown
    assert menu.menuAction() in pair.menu("File").actions()
    menu.popup(QPoint())
    picture, table, plot = (each.menu() for each in menu.actions() if each.menu())
    menu.hide()
    assert (picture.title(), table.title()) == ("Picture", "Table: This frame")
    assert plot.title() == f"Plot: {page.quantity.currentText()} against Time (s)"
    pair.pick(table, "Copy as LaTeX")
    assert "PF + DE & " in QApplication.clipboard().text()
    pair.pick(table, "Copy the table")
    assert QApplication.clipboard().text().startswith("Tracker\tStatus")


def test_figures_as_shown_become_numbers_and_names_stay_names():
    sheet = Sheet(
        ["@name", "a", "b", "c"],
        [["v1.5", "−0.50", "-0.3 (-0.4 to 0.2)", "–"], ["=1+1", "1e-05", "12", float("nan")]],
        ["It is out of date."],
    )
    assert sheet.delimited(decimal_comma=True).splitlines() == [
        "'@name;a;b;b, low;b, high;c;Note",
        "v1.5;-0,5;-0,3;-0,4;0,2;;It is out of date.",
        "'=1+1;1e-05;12;;;;",
    ]
    assert r"v1.5 & $-$0,50 & $-$0,3 ($-$0,4 to 0,2) & -- \\" in sheet.latex(decimal_comma=True)
    assert "<td>&#x27;=1+1</td><td>1e-05</td>" in sheet.html(decimal_comma=False)


@pytest.fixture
def full_plot(qtbot):
    """Every kind of item, made in the dark theme's inks and the brightest tracker's colour."""
    apply_theme("dark")
    ink = current_theme().text
    plot = Plot("Cost", "Score")
    qtbot.addWidget(plot)
    plot.addLegend()
    x = np.array([1.0, 2.0, 3.0])
    plot.line(x, 10 * x, ink, name="Truth")
    plot.addItem(pg.PlotCurveItem(x, x, pen=ink))
    plot.addItem(pg.ScatterPlotItem(x, x + 1, brush=YELLOW, pen=None))
    plot.addItem(pg.ErrorBarItem(x=x, y=x, top=x, bottom=x / 2, pen=ink))
    plot.addItem(pg.InfiniteLine(2, pen=ink))
    plot.addItem(pg.TextItem("Caption", ink))
    edges = pg.PlotCurveItem(x, x), pg.PlotCurveItem(x, 2 * x)
    plot.addItem(pg.FillBetweenItem(*edges, brush=YELLOW))
    plot.resize(400, 300)
    plot.show()
    yield plot
    apply_theme("dark")


def test_nothing_keeps_the_dark_themes_colours_in_the_light_one(full_plot, qtbot):
    def colours():
        qtbot.wait(1)
        image = full_plot.grab().toImage()
        return {f"#{each & 0xFFFFFF:06x}" for each in np.unique(np.frombuffer(image.bits(), "u4"))}

    dark = THEMES["dark"]
    assert {dark.text, YELLOW, dark.base} <= colours()
    apply_theme("light")
    assert not {dark.text, YELLOW} & colours()
    assert {THEMES["light"].text, on_white(YELLOW)} <= colours()
    assert full_plot.plotItem.legend.items[0][1].item.toHtml().count(THEMES["light"].text)
    apply_theme("dark")
    assert {dark.text, YELLOW} <= colours()


def test_panels_are_saved_on_white_and_none_paints_over_another(qtbot):
    class Spilling(QWidget):
        def paintEvent(self, event):
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(current_theme().stage))
                painter.fillRect(-500, 0, 1000, 20, QColor(self.objectName()))
                painter.fillRect(0, 90, 5, 5, QColor("black"))

    apply_theme("dark")
    names = iter(["red", "blue"])
    panels = Tiles(lambda: Spilling(objectName=next(names)), 1)
    qtbot.addWidget(panels)
    panels.resize(203, 100)
    panels.set_count(2)
    panels.show()
    picture = Image.open(io.BytesIO(painted(panels, [], "png")()))
    colours = [picture.getpixel(point) for point in ((500, 50), (1500, 50), (500, 500))]
    assert colours == [(255, 0, 0), (0, 0, 255), (255, 255, 255)]
    drawing = ElementTree.fromstring(painted(panels, [], "svg")())
    cuts = {
        f"url(#{each.get('id')})": each[0].get("width") for each in drawing.findall("{*}clipPath")
    }
    assert [cuts[each.get("clip-path")] for each in drawing.findall("{*}g")] == [
        "203",
        "100",
        "100",
    ]


def test_naming_the_axes_again_does_not_scale_their_numbers(qtbot):
    plot = Plot("x", "y")
    qtbot.addWidget(plot)
    plot.setRange(xRange=(0, 0.002), yRange=(0, 0.002))
    plot.name_axes("x", "y")
    assert plot.getAxis("left").autoSIPrefixScale == 1


def test_every_kind_of_item_is_saved_and_a_logarithmic_axis_keeps_its_values(full_plot):
    full_plot.setLogMode(y=True)
    chart = read_chart(full_plot)
    marks = {mark.method: mark for mark in reversed(chart.marks)}
    kinds = {"plot", "scatter", "vlines", "hlines", "axvline", "annotate", "fill_between"}
    assert set(marks) == kinds
    assert chart.y.logarithmic
    assert marks["plot"].arguments[1].tolist() == [10, 20, 30]
    assert marks["plot"].options["color"][:7] == THEMES["light"].text
    assert marks["vlines"].arguments[2] == pytest.approx([1e2, 1e4, 1e6])  # placed by logarithm
    assert Image.open(io.BytesIO(chart.rendered("png"))).getpixel((0, 0))[:3] == (255, 255, 255)
