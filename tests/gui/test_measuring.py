"""Calibrating, fitting, marking points, zones, distances and angles."""

import csv

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtWidgets import QApplication, QLabel

import clips
from tracker.measurement import survey
from tracker.project.files.storage import load_project

FPS = 25
GRAVITY = 9.81
FLIGHT_FRAMES = 30
# A board of 3 by 2.5 metres, seen at a slant: bottom left, bottom right, top right, top left.
BOARD = [(20, 150), (220, 125), (215, 35), (15, 10)]
TO_PIXELS = cv2.getPerspectiveTransform(
    np.float32([(0, 0), (3, 0), (3, 2.5), (0, 2.5)]), np.float32(BOARD)
)


def thrown(frame):
    """A ball that flies in front of the board, and then lies still."""
    time_s = min(frame, FLIGHT_FRAMES) / FPS
    metres = (0.5 + 1.8 * time_s, 0.4 + 6 * time_s - GRAVITY / 2 * time_s**2)
    ((x, y),) = cv2.perspectiveTransform(np.array([[metres]]), TO_PIXELS)[0]
    return (x - 4, y - 4, 8, 8)


def rows_in(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def on_plot(plot, x, y=None):
    """Where a point of the data is on the widget; without `y`, half way up."""
    place = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y or 0)))
    return place if y is not None else QPoint(place.x(), plot.height() // 2)


def fit_of(user):
    page = user.view.readouts.page
    user.until(lambda: page.figures.up_to_date and not page.fitting.worker.busy)
    return page.fitting.fit


@pytest.fixture
def teacher(open_made_up):
    """A user who has clicked the board's corners in a muddled order, and typed its size."""
    user = open_made_up({("ball", "camshift"): thrown})
    bottom_left, bottom_right, top_right, top_left = BOARD
    user.press("Shift+S")
    user.tap(top_right, bottom_left, top_left, bottom_right)
    user.type(QApplication.focusWidget(), "3")
    user.type(QApplication.focusWidget(), "2,5")
    user.until(lambda: not survey.is_due(user.session.project))
    return user


def test_gravity_is_read_off_a_slanted_clip(teacher, tmp_path):
    user = teacher
    page = user.read("Motion")
    user.select(page.fitting.shape, "Fit a parabola")
    assert abs(fit_of(user).coefficient("acceleration").value + GRAVITY) > 1

    user.scrub(clips.FRAMES - 1)  # which puts the plot's cursor on the edge that is dragged
    user.slide(page.plot, on_plot(page.plot, 39 / FPS), on_plot(page.plot, 28 / FPS))
    fit = fit_of(user)
    assert fit.span == (0, 28)
    acceleration = fit.coefficient("acceleration")
    assert acceleration.value == pytest.approx(-GRAVITY, rel=0.01)
    assert str(acceleration) in [each.text() for each in page.fitting.findChildren(QLabel)]
    user.export("The fit", tmp_path / "fit.csv")
    *_, exported = rows_in(tmp_path / "fit.csv")
    assert float(exported["value"]) == pytest.approx(acceleration.value)
    assert exported["unit"] == "m/s²"


def test_the_fit_follows_the_range_and_time_zero_and_explains_too_few_frames(teacher):
    user = teacher
    page = user.read("Motion")
    user.select(page.fitting.shape, "Fit a parabola")
    user.scrub(5, to=25)
    user.scrub(10)
    user.pick(user.menu("Edit"), "Time zero")
    fit = fit_of(user)
    assert fit.span == (5, 25)
    _, speed, _ = fit.coefficients
    assert speed.value == pytest.approx(6 - GRAVITY * 10 / FPS, abs=0.05)
    user.scrub(5, to=6)
    assert fit_of(user) is None
    assert "needs 4 measured frames" in page.fitting.remarks.text()


def test_fits_are_kept_listed_undone_and_removed(teacher):
    user = teacher
    page = user.read("Motion")

    def kept():
        fit_of(user)
        return [(fit.quantity, fit.shape, fit.frames) for fit in user.session.project.fits]

    assert not page.fits.button.isVisible()
    user.select(page.fitting.shape, "Fit a line")
    user.select(page.fitting.shape, "Fit a parabola")
    fit_of(user)
    user.screenshot(page.plot)  # a plot takes its range when it is painted
    user.slide(page.plot, on_plot(page.plot, 39 / FPS), on_plot(page.plot, 28 / FPS))
    fit_of(user)
    user.click(page.fitting.another)
    assert fit_of(user).span == (29, 39)
    user.select(page.quantity, "Position x")
    assert fit_of(user) is None
    user.select(page.fitting.shape, "Fit a line")
    assert fit_of(user).equation == "x = x₀ + v t"
    user.select(page.fitting.shape, "No fit")
    flight = "position_y", "parabola", (0, 28)
    rest = "position_y", "parabola", (29, 39)
    sideways = "position_x", "line", None
    assert kept() == [flight, rest, sideways]
    assert page.table.isVisible()
    user.press("Ctrl+S")
    assert load_project(user.session.project_file).fits == user.session.project.fits

    user.pick(page.fits, "Position y of ball: parabola, frames 29 to 39")
    assert (fit_of(user).span, page.quantity.currentText()) == ((29, 39), "Position y (m)")
    user.click(page.fitting.remove)
    assert (kept(), fit_of(user).span) == ([flight, sideways], (0, 28))
    page.fits.aboutToShow.emit()
    user.pick(page.fits.removal, "Position x")
    assert kept() == [flight]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert kept() == [flight, rest, sideways]


def test_a_fits_line_stays_visible_in_the_other_theme(teacher):
    user = teacher
    _, dark, light = user.window.themes.actions()
    dark.trigger()
    page = user.read("Motion")
    user.select(page.fitting.shape, "Fit a line")
    fit_of(user)
    (series,) = (each for each in page.plot.listDataItems() if each is not page.fitting.line)
    on_dark = series.opts["pen"].color().lightness()
    light.trigger()
    user.until(lambda: page.plot.backgroundBrush().color().lightness() == 255)
    assert page.fitting.line.opts["pen"].color().lightness() < 60
    assert series.opts["pen"].color().lightness() < on_dark


def test_a_smoothing_that_flattens_is_pointed_out_and_can_be_made_automatic(teacher):
    user = teacher
    page = user.read("Motion")
    smoothing = user.view.sidebar.times.form.editors["smoothing"]
    assert (smoothing.text(), page.warning.isVisible()) == ("", False)
    user.type(smoothing, "5")
    user.until(page.warning.isVisible)  # the ball stops dead
    assert "A smoothing of 5 flattens the motion of ball" in page.warning.text.text()
    user.click(page.warning.cure)
    user.until(page.warning.isHidden)
    assert smoothing.text() == ""
    user.press("Ctrl+Z")
    assert smoothing.text() == "5"
    user.type(smoothing, "auto")
    assert user.session.project.calibration.smoothing == 0


def test_a_corner_of_the_plane_can_be_dragged_but_not_across_it(teacher):
    user = teacher
    user.drag(BOARD[1], (230, 140))
    plane = user.session.project.calibration.plane
    assert plane.corners[1] == pytest.approx((230, 140), abs=1)
    assert (plane.width, plane.height) == (3, 2.5)
    user.drag((230, 140), (40, 40))
    assert "No rectangle looks like" in user.message
    assert user.session.project.calibration.plane == plane


def test_the_path_is_y_against_x_and_a_click_on_it_goes_there(teacher):
    user = teacher
    page = user.read("Motion")
    user.select(page.quantity, "Path")
    user.until(page.path.isVisible)
    user.screenshot(page.path)  # a plot takes its range when it is painted
    time_s = 10 / FPS
    metres = (0.5 + 1.8 * time_s, 0.4 + 6 * time_s - GRAVITY / 2 * time_s**2)
    user.click(page.path.viewport(), on_plot(page.path, *metres))
    assert user.session.wanted == 10


def test_one_click_a_frame_marks_a_point_that_is_measured(quick, clip):
    user = quick
    user.open(clip)
    user.press("M")
    for frame in range(5):
        user.tap((50 + 10 * frame, 80))
        user.until(lambda frame=frame: user.session.index == frame + 1)
    assert np.allclose(user.picture.marks, [(50 + 10 * n, 80) for n in range(5)], atol=0.5)
    page = user.read("Motion")
    user.select(page.quantity, "Position x")
    user.select(page.fitting.shape, "Fit a line")
    assert fit_of(user).coefficient("slope").value == pytest.approx(10 * FPS, rel=0.02)
    user.press("Esc")
    assert user.view.stage.tool == "box"


def test_zones_are_dragged_or_clicked_out_and_say_how_long_the_target_stayed(crowd, tmp_path):
    user = crowd
    user.press("Z")
    user.drag((44.5, 5), (54.5, 90))  # the centre is at 45 to 54 on frames 10 to 19
    user.press("Z")
    user.tap((140, 10), (230, 10), (140, 90), (140, 10))
    assert [len(zone.corners) for zone in user.session.project.zones] == [4, 3]
    table = user.view.sidebar.zones.table
    user.until(lambda: table.cell(1, "time").text() == "0.00 s, 0%")
    assert table.cell(0, "time").text() == "0.40 s, 25%"
    user.export("Time in each zone", tmp_path / "zones.csv")
    stays = {(row["target"], row["zone"]): row for row in rows_in(tmp_path / "zones.csv")}
    assert float(stays["right", "zone 2"]["seconds"]) == pytest.approx(clips.FRAMES / FPS)
    user.click_cell(table, 0, "remove")
    assert [zone.name for zone in user.session.project.zones] == ["zone 2"]


def test_the_heat_map_lies_where_the_selected_target_was(crowd):
    user = crowd
    user.tap((165, 120))
    plain = user.screenshot()
    user.open_tab(user.view.sidebar.tabBar(), "Measure")
    user.click(user.view.sidebar.zones.heat)
    user.until(lambda: user.picture.heat)
    heated = user.screenshot()
    here = user.on_canvas(165, 120)
    elsewhere = user.on_canvas(165, 40)
    assert heated.pixel(here) != plain.pixel(here)
    assert heated.pixel(elsewhere) == plain.pixel(elsewhere)


def test_a_distance_and_an_angle_are_plotted_and_exported(crowd, tmp_path):
    user = crowd
    gauges = user.view.sidebar.gauges
    user.open_tab(user.view.sidebar.tabBar(), "Measure")
    user.click(gauges.add_button)
    (curve,) = user.read("Motion").plot.listDataItems()
    assert curve.yData.tolist() == [130 - frame for frame in range(clips.FRAMES)]
    user.select(gauges.third, "low")
    user.click(gauges.add_button)
    user.export("Distances and angles", tmp_path / "a.csv")
    first, *_ = rows_in(tmp_path / "a.csv")
    assert float(first["Angle left – right – low (°)"]) == pytest.approx(90)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.view.readouts.page.quantity.currentText().startswith("Position")


def test_the_whole_trail_reaches_back_to_the_start(crowd, monkeypatch):
    user = crowd
    monkeypatch.setattr("tracker.rendering.scene.TRAIL_FRAMES", 5)
    user.scrub(30)
    assert len(user.picture.sightings[0].trail[0]) == 6
    user.pick(user.view.options.layers, "Full-length trail")
    assert len(user.picture.sightings[0].trail[0]) == 31


def test_measure_shows_only_what_applies_and_never_a_capture_rate_of_zero(working):
    user = working
    sidebar = user.view.sidebar
    user.open_tab(sidebar.tabBar(), "Measure")
    assert not sidebar.lengths.form.editors["length"].isVisible()
    assert not sidebar.gauges.isVisible()
    rate = sidebar.times.form.editors["capture_rate"]
    assert rate.text() == ""
    user.type(rate, "240")
    assert user.session.project.calibration.capture_rate == 240
    user.type(rate, "\b")
    assert user.session.project.calibration.capture_rate == 0
    assert rate.text() == ""


def test_a_length_brings_its_unit_to_the_summary(crowd, tmp_path):
    user = crowd
    user.press("S")
    user.drag((20, 140), (220, 140))
    user.type(QApplication.focusWidget(), "2.2 km")
    table = user.read("Summary").table
    assert table.header[2] == "Distance (km)"
    distances = [float(cells[2]) for _, cells in table.rows]
    assert distances == pytest.approx([39 * 2.2 / 200, 0, 0], rel=0.02)
    user.export("Summary", tmp_path / "a.csv")
    assert [row["target"] for row in rows_in(tmp_path / "a.csv")] == ["left", "right", "low"]


def test_a_wheels_turning_is_plotted_fitted_and_drawn(open_made_up):
    def on_the_rim(frame):
        return 116 + 50 * np.cos(frame / 4), 76 - 50 * np.sin(frame / 4), 8, 8

    user = open_made_up({("valve", "camshift"): on_the_rim})
    user.press("U")
    user.tap((120, 80))
    page = user.read("Motion")
    user.select(page.quantity, "Angle θ")
    user.select(page.fitting.shape, "Fit a line")
    assert fit_of(user).coefficient("slope").value == pytest.approx(FPS / 4, rel=0.01)
    before = user.screenshot()
    user.pick(user.view.options.layers, "Velocity arrows")
    user.until(lambda: user.picture.arrows)
    assert user.screenshot() != before


def test_a_visit_is_listed_under_its_targets_name_and_leads_to_its_frame(crowd):
    user, zones = crowd, crowd.view.sidebar.zones
    user.press("Z")
    user.drag((54.5, 10), (64.5, 70))
    user.until(zones.visits.rowCount)
    assert "left" in zones.whose.text()
    assert zones.visits.cell(0, "time").text() == "0.80 to 1.20 s"
    user.click_cell(zones.visits, 0, "visit")
    assert user.session.wanted == 20
