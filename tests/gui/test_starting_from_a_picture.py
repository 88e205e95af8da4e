"""The Start from choice."""

import cv2
import numpy as np
import pytest

import clips
from tracker.gui.video.state import opening
from tracker.project.staleness import Staleness
from tracker.tracking.boxes import centers, iou

TRACKER = "pf-de@classic"


@pytest.fixture
def student(quick, clip, monkeypatch):
    monkeypatch.setattr(opening, "DEFAULT_TRACKER", TRACKER)
    quick.open(clip)
    return quick


def test_a_picture_cut_from_the_box_is_searched_for_all_over_the_frame(student):
    user = student
    user.draw(clips.true_box(0))
    box = user.session.target.keyframes[0]
    user.track()
    start = user.view.sidebar.start
    user.select(start.dropdown, "a picture cut")
    assert user.session.target.template.frame == 0  # though the last frame is on show
    assert "tracked from the picture" in user.view.hint.text()
    user.track("R")
    assert Staleness(user.session.project).notes() == []
    assert iou(user.trajectory(TRACKER).boxes[39], clips.true_box(39)) > 0.6
    user.scrub(0)
    spread = np.ptp(centers(user.picture.sightings[0].estimate.proposed), axis=0)
    assert (spread > (150, 80)).all()

    user.press("W")
    user.until(lambda: user.view.inspector.replay.trackers)
    replayed = user.view.inspector.replay.trackers[TRACKER].estimate.box
    assert replayed == pytest.approx(user.trajectory(TRACKER).boxes[10], abs=0.001)

    user.select(start.dropdown, "the box")
    assert (user.session.target.keyframes, user.session.target.template) == ({0: box}, None)
    assert Staleness(user.session.project).notes()
    user.press("Ctrl+Z")
    assert start.dropdown.currentText() == "this picture"
    assert Staleness(user.session.project).notes() == []


def test_a_picture_in_a_file_is_kept_with_the_project(student, tmp_path):
    user = student
    dropdown = user.view.sidebar.start.dropdown
    (tmp_path / "bad.png").write_text("words")
    cv2.imwrite(str(tmp_path / "t.png"), clips.scene(0)[50:94, 30:66])
    user.answers = [tmp_path / "bad.png", tmp_path / "t.png", tmp_path / "p.swarmtrack"]
    user.select(dropdown, "a picture in a file")
    assert "bad.png" in user.message
    assert dropdown.currentText().startswith("a box")
    assert not user.view.controls.track.isEnabled()
    user.select(dropdown, "a picture in a file")
    user.press("Ctrl+S", "Ctrl+W")
    user.open(tmp_path / "p.swarmtrack")
    assert user.view.controls.track.isEnabled()
    user.track()
    assert iou(user.trajectory(TRACKER).boxes[39], clips.true_box(39)) > 0.6
