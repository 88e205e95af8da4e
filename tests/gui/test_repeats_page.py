"""The Repeats tab: running, cancelling, reading and taking away a comparison."""

import csv
import multiprocessing

import numpy as np
import pytest
from scipy import stats

import clips
from tracker.evaluation import repeats
from tracker.project.repeats.charts import VIEWS

TRUTH = np.array([clips.true_box(frame) for frame in range(clips.FRAMES)])


def follows(frame):
    return TRUTH[frame].tolist()


def open_page(open_made_up, truth=TRUTH):
    user = open_made_up({("a", "pf@classic"): follows, ("a", "pf-de@classic"): follows}, truth)
    user.pick(user.menu("Track"), "Repeat")
    return user, user.read("Repeats")


def save(user, page, subject, entry, path):
    page.taking.aboutToShow.emit()
    (menu,) = (each.menu() for each in page.taking.actions() if each.text().startswith(subject))
    user.answers = [path]
    user.pick(menu, entry)
    user.until(path.exists)
    return path.read_text("utf-8-sig")


def test_from_run_to_a_table_and_a_figure_with_intervals(open_made_up, monkeypatch, tmp_path):
    monkeypatch.setattr(repeats, "usable_cores", lambda: 1)
    user, page = open_page(open_made_up)
    project, choices = user.session.project, page.choices
    boxes = user.trajectory("pf@classic").boxes.copy()
    usual_height = user.view.readouts.height()
    user.type(choices.seeds, "3")
    user.select(choices.key, "particles")
    assert choices.values.text() == "26, 52, 104"
    user.type(choices.values, "8, 20")
    assert choices.cancel.isVisible()
    user.until(lambda: page.table.rowCount() and not page.repeating.running)

    np.testing.assert_array_equal(user.trajectory("pf@classic").boxes, boxes)
    assert page.verdict.text().startswith("With particles = 8: PF")
    assert user.view.readouts.height() > 1.5 * usual_height
    aucs = project.comparison.entries[0].auc
    low, high = stats.t.interval(0.95, 2, np.mean(aucs), stats.sem(aucs))
    first, *_ = csv.DictReader(
        save(user, page, "Table", "Save as CSV", tmp_path / "a.csv").splitlines()
    )
    assert first["95% interval"].replace("−", "-") == f"{low:.3f} to {high:.3f}"
    assert "against the ground truth on 40 frames" in first["Note"]
    points = save(user, page, "Plot", "Save the numbers", tmp_path / "b.csv").splitlines()
    first, *_ = csv.DictReader(points)
    assert first["Particles"] == "8"
    assert (float(first["Low"]), float(first["High"])) == pytest.approx((low, high))

    user.select(page.setting, "particles = 20")
    for view in VIEWS.values():
        user.select(page.view, view.title)
        page.plot.grab()
        assert len(page.plot.listDataItems()) == 3
        assert page.plot.getAxis("bottom").autoSIPrefixScale == 1

    user.session.edit_setup("Change the step", step=2)
    user.until(page.warning.isVisible)
    figure = save(user, page, "Plot", "Save as SVG", tmp_path / "c.svg")
    assert "With particles = 20." in figure
    assert "out of date" in figure
    user.read("This frame")
    assert user.view.readouts.height() == usual_height
    user.press("Ctrl+Z", "Ctrl+Z")
    assert project.comparison is None


def test_cancel_ends_the_work_and_changes_nothing(open_made_up):
    user, page = open_page(open_made_up)
    before = set(multiprocessing.active_children())
    user.type(page.choices.seeds, "1000")
    user.click(page.choices.run)
    user.until(lambda: set(multiprocessing.active_children()) - before)
    user.click(page.choices.cancel)
    assert page.choices.run.isVisible()
    user.until(lambda: set(multiprocessing.active_children()) <= before)
    assert (user.session.project.comparison, user.session.unsaved, user.message) == (
        None,
        False,
        "",
    )


def test_it_says_what_is_missing(open_made_up):
    user, page = open_page(open_made_up, truth=None)
    assert "box a on a few more" in page.introduction.text()
    user.click(page.choices.run)
    assert "nothing to score the trackers against" in user.message
    user.scrub(20)
    user.draw((150, 100, 30, 40))
    user.until(page.choices.reference.isVisible)
    assert page.choices.reference.currentText() == "keyframes"
    user.select(page.choices.key, "rounds")
    user.type(page.choices.values, "1, few")
    user.until(lambda: "cannot be 'few'" in user.message)
    assert page.choices.run.isVisible()
