"""The particles on the picture, and the swarm inspector."""

from dataclasses import replace

import numpy as np
import pytest

import clips
from tracker.gui.video.inspector import inspector, replay
from tracker.gui.video.state import opening
from tracker.tracking.recording import SwarmRecorder


@pytest.fixture
def student(quick, clip, monkeypatch):
    """A user with the target boxed, and the chapter's tracker chosen."""
    monkeypatch.setattr(opening, "DEFAULT_TRACKER", "pf-de@classic")
    monkeypatch.setattr(replay, "SETTLE_MS", 0)
    monkeypatch.setattr(inspector, "ROUND_MS", 1)
    quick.open(clip)
    quick.draw(clips.true_box(0))
    return quick


def inspected(user):
    user.until(lambda: user.view.inspector.replay.trackers)
    return user.view.inspector.replay.trackers["pf-de@classic"]


def test_the_proposed_particles_are_drawn_beside_the_refined(student):
    user = student
    user.track()
    user.scrub(12)
    canvas = user.view.stage.canvases[0]
    around_the_target = canvas.rect().adjusted(0, 0, 0, -40)  # without the legend
    with_proposed = canvas.grab(around_the_target).toImage()
    (sighting,) = user.picture.sightings
    bare = sighting._replace(estimate=replace(sighting.estimate, proposed=np.empty((0, 4))))
    canvas.show_picture(replace(user.picture, sightings=[bare]))
    assert canvas.grab(around_the_target).toImage() != with_proposed


def test_it_shows_the_run_that_was_made_and_records_nothing_while_closed(student, monkeypatch):
    user = student
    recorded = []
    record = SwarmRecorder.record
    monkeypatch.setattr(SwarmRecorder, "record", lambda self: recorded.append(1) or record(self))
    user.track()
    user.scrub(12)
    assert not recorded
    user.press("W")
    assert inspected(user).estimate.box == pytest.approx(
        user.trajectory("pf-de@classic").boxes[12], abs=0.001
    )
    assert len(recorded) == 1

    planned = []
    monkeypatch.setattr(replay, "plan_inspection", lambda *asked: planned.append(asked) or [])
    user.press("W")
    user.scrub(20)
    user.qtbot.wait(5)
    assert not planned


def test_the_rounds_can_be_stepped_and_played_before_anything_is_tracked(student):
    user = student
    user.press("W")
    user.until(lambda: user.session.index == 10)  # no swarm runs on the keyframe
    swarm = inspected(user).swarm
    page = user.view.inspector
    (card,) = page.cards.tiles
    assert page.status.text() == "Round 5 of 5"
    best, _ = card.plot.listDataItems()
    assert best.yData.tolist() == swarm.best_scores.tolist()
    last_round = user.screenshot(card.magnifier)
    user.press(",", ",")
    assert page.status.text() == "Round 3 of 5"
    assert user.screenshot(card.magnifier) != last_round
    user.press("/")
    user.until(lambda: page.status.text() == "Round 5 of 5")
    assert user.session.project.trajectories == {}

    user.scrub(0)
    user.until(lambda: "no swarm ran here" in page.status.text())


def test_a_newer_frame_or_a_changed_parameter_replaces_the_old_work(student, gate):
    user = student
    gate.move_to(10)
    user.scrub(30)
    user.press("W")
    user.until(lambda: "10 of 31 frames" in user.view.inspector.status.text())
    user.scrub(4)
    assert len(inspected(user).swarm.rounds) == 6
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    user.type(user.view.sidebar.parameters.own.editors["generations"], "2")
    assert len(inspected(user).swarm.rounds) == 3
