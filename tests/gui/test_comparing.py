"""Choosing trackers, their parameters, and the summary of the whole run."""

from xml.etree import ElementTree

import numpy as np
import pytest

import clips


def steady(frame):
    return (20 + frame, 20, 30, 40)


def straying(frame):
    """It is elsewhere on frames 10 to 14, and lost on frames 30 to 32."""
    if 30 <= frame <= 32:
        return None
    return (150, 100, 30, 40) if 10 <= frame <= 14 else steady(frame)


PATHS = {("a", "pf-de"): steady, ("a", "pf-de@classic"): straying}


def rows_of(table):
    headings = [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())]
    return [
        {heading: table.item(row, n).text() for n, heading in enumerate(headings)}
        for row in range(table.rowCount())
    ]


def test_the_summary_counts_frames_and_jumps_to_each_disagreement(open_made_up):
    user = open_made_up(PATHS)
    page = user.read("Whole run")
    first, second = rows_of(page.table)
    assert [first["Lost"], second["Lost"], second["Tracked"]] == ["0", "3", "36"]
    assert second["Time (s)"] == "0.08"
    assert "AUC" not in first
    assert page.verdict.text() == "They disagree 2 times, for 0.32 s (8 frames) in all."
    assert page.agreement.isVisible()
    for frame in (10, 30, 10):
        user.press("D")
        assert user.session.wanted == frame


def test_with_ground_truth_it_has_the_auc_and_the_success_plot(open_made_up):
    user = open_made_up(PATHS, truth=np.array([steady(n) for n in range(clips.FRAMES)], float))
    page = user.read("Whole run")
    first, second = (float(row["AUC"]) for row in rows_of(page.table))
    assert first == pytest.approx(20 / 21, abs=0.001)  # no overlap exceeds the threshold of 1
    assert page.success.isVisible()
    plotted = [curve.yData.mean() for curve in page.success.listDataItems()]
    assert plotted == pytest.approx([first, second], abs=0.001)


def test_cvat_gets_one_copy_by_the_tracker_that_the_user_picks(open_made_up, tmp_path):
    user = open_made_up(PATHS)

    def left_edge_on_frame_12(name):
        user.export("CVAT", tmp_path / name)
        (track,) = ElementTree.parse(tmp_path / name).findall("track")
        return float(track.find("box[@frame='12']").get("xtl"))

    assert left_edge_on_frame_12("a.xml") == 32
    user.select(user.view.sidebar.trackers.main, "PF + DE (classic)")
    assert left_edge_on_frame_12("b.xml") == 150


def test_each_tracker_has_its_own_preset_and_a_twin_is_refused(open_made_up):
    user = open_made_up(PATHS)
    project = user.session.project
    _, second = user.view.sidebar.trackers.rows
    user.select(second.preset, "robust")
    assert "already chosen" in user.message
    assert second.preset.currentText() == "classic"
    user.select(second.preset, "fast")
    assert [spec.preset for spec in project.setup.specs()] == ["robust", "fast"]
    assert "The results of PF + DE (classic) were removed" in user.message
    user.press("Ctrl+Z")
    assert project.tracker_names() == ["pf-de", "pf-de@classic"]
    user.click(second.remove)
    assert project.setup.trackers == ("pf-de",)
    assert not user.view.options.grid.isVisible()


def test_a_parameter_is_one_trackers_but_the_particles_are_shared(open_made_up):
    user = open_made_up(PATHS)
    parameters = user.view.sidebar.parameters
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    user.select(parameters.tracker, "PF + DE (classic)")
    editors = parameters.own.editors
    user.until(parameters.own.isVisible)
    assert [key for key in editors if editors[key].isVisible()] == ["generations", "mutation"]
    user.click(parameters.own.fold.button)
    assert editors["levels"].isVisible()
    user.type(editors["generations"], "2")
    user.type(parameters.shared.editors["particles"], "30")
    ours, chapters = (spec.describe() for spec in user.session.project.setup.specs())
    assert chapters["generations"] == 2 != ours["generations"]
    assert chapters["particles"] == ours["particles"] == 30
    user.type(editors["generations"], "many")
    assert user.message == "Rounds cannot be “many”; type a whole number from 0 to 1000."
