"""Several targets: selecting and correcting them, their list, the timeline, and CVAT."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

import clips
from projects import state_of
from tracker.gui.video.playback.time_axis import TimeAxis
from user import RULER_Y, SHIFT


def keyframes_of(user):
    return {target.name: list(target.keyframes) for target in user.session.project.targets}


def test_a_click_selects_a_box_and_changes_nothing_even_with_an_unsteady_hand(crowd):
    user = crowd
    user.scrub(10)
    user.drag((165, 40), (165.8, 40))
    assert user.session.target.name == "right"
    assert user.view.sidebar.targets.table.currentRow() == 1
    assert not user.session.unsaved


def test_dragging_any_tracked_box_or_its_corner_corrects_that_target(crowd):
    user = crowd
    user.scrub(10)
    user.drag((165, 40), (175, 45))
    user.drag((180, 140), (190, 150))
    _, right, low = user.session.project.targets
    assert right.keyframes[10] == pytest.approx((160, 25, 30, 40), abs=0.6)
    assert low.keyframes[10] == pytest.approx((150, 100, 40, 50), abs=0.6)
    assert keyframes_of(user)["left"] == [0]
    assert user.session.target is low


def test_a_new_box_can_start_inside_another(crowd):
    user = crowd
    user.scrub(10)
    user.drag((165, 40), (200, 80), keys=SHIFT)
    user.press("Ctrl+N")
    user.drag((165, 120), (200, 150))
    assert keyframes_of(user) == {"left": [0, 10], "right": [0], "low": [0], "target 4": [10]}


def test_a_small_box_can_be_moved_by_its_middle(open_made_up):
    user = open_made_up({("dot", "camshift"): lambda frame: (100, 80, 5, 5)})
    user.drag((102.5, 82.5), (122.5, 82.5))
    assert user.session.target.keyframes[0] == pytest.approx((120, 80, 5, 5), abs=0.6)


def test_hiding_and_locking_leave_the_selection_and_protect_the_box(crowd):
    user = crowd
    table = user.view.sidebar.targets.table
    user.click_cell(table, 1, "locked")
    user.click_cell(table, 2, "hidden")
    assert user.session.target.name == "left"
    assert [each.target.name for each in user.picture.boxes] == ["left", "right"]
    before = state_of(user.session.project)
    user.drag((165, 40), (200, 80))
    assert "right is locked" in user.message
    assert state_of(user.session.project) == before
    user.press("Ctrl+Z", "Ctrl+Z")
    assert not user.session.unsaved


def test_swapping_is_offered_with_two_targets_and_is_undone(crowd, clip):
    user = crowd
    user.scrub(10)
    user.pick(user.view.sidebar.targets.swap, "Swap left and low from frame 10")
    assert user.trajectory("camshift").boxes[[9, 11], 0].tolist() == [29, 150]
    user.press("Ctrl+Z")
    assert user.trajectory("camshift").boxes[11, 0] == 31
    user.open(clip)
    assert not user.view.sidebar.targets.swap.menuAction().isVisible()


def test_a_class_goes_to_cvat_and_the_file_can_be_imported(crowd, clip, tmp_path):
    user = crowd
    user.click_cell(user.view.sidebar.targets.table, 0, "label")
    user.type(QApplication.focusWidget(), "person")
    user.until(lambda: user.session.target.label == "person")
    user.export("CVAT", tmp_path / "a.xml")
    assert ElementTree.parse(tmp_path / "a.xml").find("track").get("label") == "person"
    boxes = user.trajectory("camshift").boxes

    user.answers = ["Discard"]
    user.open(clip)
    user.answers = [tmp_path / "a.xml"]
    user.press("Ctrl+I")
    user.until(lambda: user.message == "Imported 3 tracks.")
    assert len(user.session.project.targets) == 3
    assert np.allclose(user.trajectory("camshift").boxes, boxes)
    user.press("Ctrl+Z")
    assert keyframes_of(user) == {"target 1": []}


def test_a_file_without_tracks_is_explained_and_changes_nothing(crowd, tmp_path):
    user = crowd
    (tmp_path / "a.xml").write_text("<annotations>")
    user.answers = [tmp_path / "a.xml"]
    user.press("Ctrl+I")
    user.until(lambda: not user.view.imports.reader.busy)
    assert user.window.video.banner.property("role") == "error"
    assert "a.xml" in user.message
    assert not user.session.unsaved


def test_a_lane_selects_its_target_and_many_lanes_scroll(crowd):
    user = crowd
    timeline = user.view.transport.timeline
    user.qtbot.wait(1)
    _, (_, lane), _ = timeline.lanes()
    user.click(timeline, QPoint(round(timeline.x_of(25)), round(lane.center().y())))
    user.until(lambda: user.session.index == 25)
    assert user.session.target.name == "right"
    user.press(*["Ctrl+N"] * 6)
    in_view = [target for target, _ in timeline.lanes()]
    assert len(in_view) < 9
    assert in_view[-1] is user.session.target


def test_the_timeline_zooms_about_the_pointer_and_follows_the_frame(crowd):
    user = crowd
    timeline = user.view.transport.timeline
    user.qtbot.wait(1)
    pointer = QPoint(round(timeline.x_of(30)), RULER_Y)
    user.wheel(timeline, 3, pointer)
    assert timeline.axis.length < clips.FRAMES / 2
    user.click(timeline, pointer)
    user.until(lambda: user.session.index == 30)
    user.press("Home")
    user.until(lambda: user.session.index == 0)
    assert timeline.axis.first == 0
    user.press("[", "[")
    assert not timeline.axis.zoomed


@pytest.mark.parametrize("frames", [1, 7, 180, 100_000])
def test_ticks_are_at_round_frames_with_room_for_their_labels(frames):
    ticks = TimeAxis(frames).ticks(width_px=800)
    labelled = [tick.frame for tick in ticks if tick.labelled]
    assert labelled[0] == 0
    assert min(frames, 5) <= len(labelled) <= 800 / 60
    assert all(str(step).strip("0") in ("1", "2", "5") for step in np.diff(labelled))


def test_with_a_step_the_box_stays_on_show_and_can_be_dragged(working):
    user = working
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    user.type(user.view.sidebar.parameters.run.editors["step"], "5")
    user.track()
    user.scrub(12)
    (sighting,) = user.picture.sightings
    assert sighting.trail
    x, y = sighting.estimate.box.center
    user.drag((x, y), (x + 10, y))
    assert user.session.target.keyframes[12].center == pytest.approx((x + 10, y), abs=0.6)


def test_a_drag_from_inside_a_neighbour_draws_the_box_of_a_lost_target(open_made_up):
    user = open_made_up(
        {
            ("lost", "camshift"): lambda frame: None if frame else (20, 20, 30, 40),
            ("neighbour", "camshift"): lambda frame: (150, 20, 30, 40),
        }
    )
    user.scrub(10)
    user.drag((165, 40), (200, 80))
    assert keyframes_of(user) == {"lost": [0, 10], "neighbour": [0]}
    assert user.session.target.keyframes[10] == pytest.approx((165, 40, 35, 40), abs=0.6)
