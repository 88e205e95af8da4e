"""Choosing quantities and targets, and the exports that hold measurements."""

import threading

import numpy as np
import openpyxl
import pytest
from PySide6.QtWidgets import QApplication

from tracker.formats import strobe
from tracker.gui.common.takeaway.subjects import read_chart
from tracker.gui.video.files import export_jobs
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.project.staleness import Staleness

USUAL = ["Position x (px)", "Position y (px)", "Speed (px/s)"]


def tick(user, menu, *entries):
    for entry in entries:
        user.pick(menu, entry)
        assert menu.isVisible()
    menu.close()
    user.until(lambda: user.view.readouts.page.figures.up_to_date)


def plot(user, page, quantity):
    user.select(page.quantity, quantity)
    user.until(lambda: page.figures.up_to_date)


def test_the_table_its_copy_the_workbook_and_the_plots_follow_the_ticks(crowd, tmp_path):
    user = crowd
    page = user.read("Motion")
    assert page.table.sheet().header == ["Frame", "Time (s)", *USUAL]
    tick(user, page.columns, "Velocity x", "Position y")
    tick(user, user.view.exports.quantities, "Speed")
    chosen = ["Position x (px)", "Velocity x (px/s)"]
    sheet = page.table.sheet()
    assert sheet.header[2:] == chosen
    assert sheet.rows[5] == pytest.approx((5, 0.2, 40, 25))
    assert not Staleness(user.session.project).notes()

    user.export("Excel", tmp_path / "a.xlsx")
    header, *_ = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    assert header == ("Target", "Time (s)", *chosen, "Frame", "Status")
    user.export("Copy the table")
    assert QApplication.clipboard().text().splitlines()[0] == "\t".join(header)
    user.export("Plots", tmp_path / "a.svg", menu=user.view.exports.figures)
    drawn = (tmp_path / "a.svg").read_text("utf-8")
    assert ("Velocity x (px/s)" in drawn, "Speed (px/s)" in drawn) == (True, False)

    tick(user, page.columns, "Position x", "Velocity x")  # the last one stays
    assert page.table.sheet().header[2:] == chosen[1:]
    user.press(*["Ctrl+Z"] * 4)
    user.until(lambda: page.table.sheet().header[2:] == USUAL)


def test_a_wide_table_stays_where_it_was_scrolled_to(crowd):
    page = crowd.read("Motion")
    tick(crowd, page.columns, "All")
    bar = page.table.horizontalScrollBar()
    crowd.until(bar.maximum)
    bar.setValue(bar.maximum())
    crowd.scrub(20)
    assert (page.table.currentIndex().row(), bar.value()) == (20, bar.maximum())


def test_one_plot_holds_several_targets_each_by_its_name(open_made_up):
    lefts = {"<b>a": 10, "b&c": 50, "d": 90}
    user = open_made_up({(name, "kcf"): lambda _, x=x: (x, 9, 20, 20) for name, x in lefts.items()})
    page = user.read("Motion")
    plot(user, page, "Position x")
    assert not page.legend.isVisible()
    tick(user, page.targets, "d")
    marks = read_chart(page.plot).marks
    assert {mark.name: mark.arguments[1][5] for mark in marks} == {
        "Position x of <b>a": 20,
        "Position x of d": 100,
    }
    assert page.legend.isVisible()
    assert "&lt;b&gt;a" in page.legend.text()
    tick(user, page.targets, "All")
    plot(user, page, "Path")
    assert [mark.name for mark in read_chart(page.path).marks if mark.method == "plot"] == [*lefts]
    tick(user, page.targets, "All")
    assert not page.legend.isVisible()


def test_a_heading_and_its_fit_are_plotted_as_directions(open_made_up):
    def circling(frame):  # anticlockwise, by 25° a frame
        angle = np.radians(25 * frame + 2)
        return 100 + 50 * np.cos(angle), 70 - 50 * np.sin(angle), 20, 20

    user = open_made_up({("fly", "kcf"): circling})
    page = user.read("Motion")
    plot(user, page, "Heading")
    user.select(page.fitting.shape, "Fit a line")
    user.until(lambda: page.fitting.fit)
    measured, fitted = (item.getData()[1] for item in page.plot.listDataItems())
    expected = (25 * np.arange(40) + 92 + 180) % 360 - 180
    assert measured[~np.isnan(measured)][2:-2] == pytest.approx(expected[2:-2], abs=2)
    assert np.isnan(measured).sum() == np.isnan(fitted).sum() == 3
    assert np.nanmax(np.abs(fitted)) <= 180


@pytest.mark.parametrize(("typed", "every"), [("", None), ("4", 4)])
def test_the_strobe_picture_is_drawn_as_chosen(crowd, tmp_path, monkeypatch, typed, every):
    calls = []

    def draw(video, project, path, every):
        calls.append((video[3].index, len(project.targets), path, every))
        yield

    monkeypatch.setattr(strobe, "export_strobe", draw)
    crowd.pick(crowd.view.exports, "Strobe")
    dialog = crowd.view.findChild(OptionsDialog)
    crowd.type(dialog.form.editors["every"], typed)
    crowd.write_from(dialog, tmp_path / "a.jpg")
    assert calls == [(3, 3, tmp_path / "a.jpg", every)]


def test_measurements_are_exported_only_after_the_survey(crowd, tmp_path, monkeypatch):
    """The stand-in finds that the clip was shot at 100 frames a second, on exports' copies alone."""
    user, threads = crowd, []

    class Survey:
        is_due = staticmethod(lambda project: True)
        span_to_survey = staticmethod(lambda project: (0, 39))

        @staticmethod
        def survey(video, project):
            threads.append(threading.current_thread())
            yield from video.frames(range(40))
            project.calibration = project.calibration.changed(capture_rate=100)

    monkeypatch.setattr(export_jobs, "survey", Survey)
    user.export("MOT", tmp_path / "a.txt")
    assert not threads
    user.export("Excel", tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["E7"].value == pytest.approx(100)
    user.export("Summary", tmp_path / "b.xlsx")
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").active["B2"].value == pytest.approx(0.39)
    user.export("Copy the table")
    assert QApplication.clipboard().text().splitlines()[6].startswith("left\t0.05\t")
    assert threading.main_thread() not in threads
    assert user.session.project.calibration.capture_rate == 0
