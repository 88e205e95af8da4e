"""Results that no longer match the settings are marked, and reviewed ones are not lost."""

import pytest

import clips
from projects import state_of
from user import SHIFT


def names_in(table):
    return [table.item(row, 0).text() for row in range(table.rowCount())]


def test_a_changed_setting_is_marked_wherever_the_results_show(working, tmp_path):
    user = working
    user.track()
    user.scrub(10)
    timeline = user.screenshot(user.view.transport.timeline)
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    user.type(user.view.sidebar.parameters.run.editors["step"], "2")

    assert user.picture.sightings[0].label == "CamShift (out of date)"
    assert names_in(user.read("This frame").table) == ["CamShift (out of date)"]
    assert names_in(user.read("Whole run").table) == ["CamShift (out of date)"]
    assert "step = 1, not 2" in user.view.hint.text()
    assert user.screenshot(user.view.transport.timeline) != timeline
    user.export("CSV", tmp_path / "a.csv")
    assert "out of date" in user.message

    user.view.stage.canvases[0].setFocus()
    user.track()
    assert names_in(user.read("Whole run").table) == ["CamShift"]


@pytest.mark.parametrize("answer", ["Keep the earlier ones", None, "Replace them"])
def test_track_asks_before_it_replaces_results_with_others(open_made_up, answer):
    user = open_made_up({("face", "camshift"): lambda frame: clips.true_box(0)})
    reviewed = state_of(user.session.project)
    user.answers = [answer]
    user.track()
    assert "face, CamShift: frames 1 to 39" in user.questions[-1]
    assert (state_of(user.session.project) == reviewed) == (answer != "Replace them")
    user.press("Ctrl+Z")
    assert state_of(user.session.project) == reviewed


def test_track_asks_nothing_if_the_results_are_the_same_or_were_corrected(working):
    user = working
    user.track()
    user.track()
    user.scrub(20)
    user.drag((100, 50), (135, 95), keys=SHIFT)
    assert "Re-track" in user.view.hint.text()
    user.track()
    assert user.questions == []
    assert not user.trajectory("camshift").held["unmended"].any()
