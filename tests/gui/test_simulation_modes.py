import csv

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QLabel

from tracker.gui.common.takeaway.subjects import read_sheet


def test_stepping_through_runs(user):
    user.press("Ctrl+2")
    mode = user.window.mode
    view = mode.one_run
    for name in ("steps", "radar", "bearings"):
        mode.benchmark.setCurrentText(name)
        user.until(lambda name=name: view.run and view.run.study.name == name)
        step, before = view.slider.value(), view.grab().toImage()
        user.press("Right")
        assert view.slider.value() == step + 1
        assert view.grab().toImage() != before
    assert not mode.choices.ticks["upf"].isEnabled()
    assert "transition density" in mode.choices.ticks["upf"].toolTip()
    user.type(mode.choices.forms["bearings"][0].editors["steps"], "9")
    user.until(lambda: view.slider.maximum() == 9)


def test_monte_carlo_cancel_finish_and_export(user, tmp_path):
    user.press("Ctrl+2")
    mode = user.window.mode
    mode.benchmark.setCurrentText("multiplicative")
    mode.views.setCurrentIndex(1)
    view = mode.many_runs
    view.runs.setValue(100_000)
    user.click(view.start)
    user.until(lambda: view.progress.value() > 0)
    user.click(view.cancel)
    assert view.result is None
    view.runs.setValue(5)
    user.click(view.start)
    user.until(lambda: view.result)
    names = [view.table.item(row, 0).text() for row in range(3)]
    assert names == ["PF", "PF + anchored PSO", "Guided PF"]
    dots = [each.xData[0] for each in view.spread.listDataItems() if each.opts["symbol"]]
    assert dots == [own.errors.max() for own in view.result[1]]
    user.answers = [tmp_path]
    user.click(view.export)
    user.until(lambda: "Wrote" in user.message)
    assert (tmp_path / "multiplicative-1" / "errors.png").is_file()


def test_another_benchmark_shows_nothing_of_the_last_one(user):
    user.press("Ctrl+2")
    mode = user.window.mode
    mode.benchmark.setCurrentText("steps")
    mode.views.setCurrentWidget(mode.many_runs)
    view = mode.many_runs
    view.runs.setValue(2)
    user.click(view.start)
    user.until(lambda: view.result and not view.task and mode.one_run.run)
    view.runs.setValue(100_000)
    user.click(view.start)

    mode.benchmark.setCurrentText("robot")
    assert (view.result, view.task, mode.one_run.run) == (None, None, None)
    assert (view.table.rowCount(), view.export.isEnabled()) == (0, False)
    assert not view.over_time.listDataItems() + mode.one_run.overview.listDataItems()


def test_methods_are_named_under_their_papers_and_show_the_benchmarks_defaults(user):
    user.press("Ctrl+2")
    choices = user.window.mode.choices
    tick = choices.ticks["pf-ga"]
    assert (tick.text(), tick.parent().findChild(QLabel).text()) == ("Genetic PF", "Ma et al.")
    shown = {
        key: value for form in choices.forms["pf-immune"] for key, value in form.values.items()
    }
    assert shown["swarm"] == "free"


def test_driving_kidnapping_and_loading_a_map(user, tmp_path):
    user.press("Ctrl+3")
    mode = user.window.mode
    user.click(mode.recover)
    view = mode.views[0]
    start = view.moment.position
    user.press("Right")
    user.until(lambda: view.moment.step == 1)
    assert view.moment.position - start == pytest.approx((0.25, 0))
    user.click(view, view.to_panel.map(QPointF(17, 8.5)).toPoint())
    user.until(lambda: view.moment.step == 2)
    assert view.moment.position == pytest.approx((17, 8.5), abs=0.1)
    user.press("Space")
    user.until(lambda: view.moment.step > 20)
    assert view.moment.beliefs["pf"].mean == pytest.approx(view.moment.position, abs=0.6)

    cv2.imwrite(str(tmp_path / "map.png"), np.full((50, 50), 255, np.uint8))
    user.answers = [tmp_path / "map.png"]
    user.click(mode.load)
    assert mode.views[0].plan.size.tolist() == [20, 20]


def test_the_opening_benchmark_says_why_its_swarms_lose_and_offers_the_tether(user):
    user.press("Ctrl+2")
    mode = user.window.mode
    for name in ("pf-ga", "pf-immune", "pf-guided"):
        user.click(mode.choices.ticks[name])
    mode.views.setCurrentWidget(view := mode.many_runs)
    view.runs.setValue(20)
    user.click(view.start)
    user.until(lambda: view.result and not view.task)
    assert view.verdict.text().startswith("PF beats PF + full PSO by ")
    assert "the sign of x" in view.reason.text()
    free_error = view.result[1][1].errors.mean()

    user.click(view.other_form)
    user.until(lambda: not view.task)
    assert view.table.item(1, 0).text() == "PF + full PSO, tethered"
    assert view.result[1][1].errors.mean() < 0.85 * free_error
    assert "free" not in view.reason.text()
    assert view.other_form.text().startswith("Free")
    assert not view.stale.isVisible()
    user.type(mode.choices.effort.editors["seed"], "1")
    assert view.stale.isVisible()
    assert "out of date" in read_sheet(view.table).latex(decimal_comma=False)


def test_the_robots_errors_are_plotted_and_exported(user, tmp_path):
    user.press("Ctrl+3")
    mode = user.window.mode
    view = mode.views[1]
    user.press("Right")
    user.until(lambda: view.moment.step == 1)
    user.click(view, view.to_panel.map(QPointF(17, 8.5)).toPoint())
    user.until(lambda: view.moment.step == 2)
    error = np.linalg.norm(view.moment.beliefs["pf-de"].mean - view.moment.position)
    line = mode.errors.listDataItems()[1]
    assert (line.name(), line.yData[2]) == ("PF + DE", pytest.approx(error))

    mode.exports.aboutToShow.emit()
    user.answers = [tmp_path / "drive.csv"]
    user.pick(mode.exports.actions()[1].menu(), "Save the numbers")
    user.until(lambda: "Wrote" in user.message)
    steps = list(csv.DictReader((tmp_path / "drive.csv").read_text().splitlines()))
    assert [step["Kidnapped"] for step in steps] == ["0", "0", "1"]
    assert float(steps[2]["Robot x (m)"]) == pytest.approx(17, abs=0.1)
    assert float(steps[2]["PF + DE error (m)"]) == pytest.approx(error)
