import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtWidgets import QApplication

import clips
from projects import state_of
from tracker import Status, open_video
from tracker.gui.common.takeaway.subjects import on_show
from tracker.tracking.boxes import iou
from tracker.tracking.registry import CHAPTER_TRACKERS


@pytest.fixture
def boxed(user, clip):
    user.open(clip)
    user.draw(clips.true_box(0))
    return user


@pytest.fixture
def tracked(boxed):
    boxed.track()
    return boxed


def test_track_compare_and_export(boxed, tmp_path):
    user = boxed
    assert user.session.project.setup.trackers == ("pf-de",)
    user.click(user.view.sidebar.trackers.compare_button)
    user.select(user.view.sidebar.trackers.presets.dropdown, "fast")
    user.track()
    assert user.session.project.tracker_names() == list(CHAPTER_TRACKERS)
    assert iou(user.trajectory().boxes[-1], clips.true_box(39)) > 0.7
    user.scrub(12)
    user.press("G")
    panels = user.view.stage.canvases
    assert len(panels) == 4
    for panel in panels:
        (sighting,) = panel.picture.sightings
        assert len(sighting.estimate.particles)
    for layer in "1236":
        before = panels[0].grab().toImage()
        user.press(layer)
        assert panels[0].grab().toImage() != before

    np.savetxt(tmp_path / "gt.txt", [clips.true_box(n) + np.array([1, 1, 0, 0]) for n in range(40)])
    user.answers = [tmp_path / "gt.txt"]
    user.pick(user.menu("File"), "Load ground truth")
    user.open_tab(user.view.readouts.tabs, "This frame")
    shown = float(user.view.readouts.page.table.item(0, 5).text())
    first = user.session.project.trajectories[1, "pf"]
    assert shown == pytest.approx(iou(first.boxes[12], clips.true_box(12)), abs=0.006)

    for keys, name in (("Ctrl+E", "a.csv"), ("Ctrl+Shift+E", "a.mp4")):
        user.answers = [tmp_path / name]
        user.press(keys)
        user.until(lambda name=name: f"Wrote {name}" in user.message)
    assert len(list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))) == 160
    assert open_video(tmp_path / "a.mp4").width == 2 * clips.WIDTH
    user.press("Ctrl+Shift+C")
    user.settle()
    assert QApplication.clipboard().text().startswith("Target\tTracker\tTime (s)")


def test_the_window_answers_while_a_tracker_is_stuck_and_stopping_keeps_the_rest(boxed, gate):
    user = boxed
    user.click(user.view.controls.track)
    gate.run_to(10)
    user.scrub(3)
    user.click(user.view.controls.pause)
    gate.move_to(clips.FRAMES)
    user.qtbot.wait(300)
    assert user.view.tracking.done == 10
    user.click(user.view.controls.stop)
    assert user.trajectory().frames.tolist() == list(range(10))


def test_correcting_then_undoing_and_redoing_everything(tracked):
    user, states = tracked, []
    before = user.trajectory().boxes.copy()
    for edit in (
        lambda: (user.scrub(20), user.draw((150, 110, 40, 40))),
        lambda: user.track("R"),
        lambda: user.scrub(5, to=8),
        lambda: user.press("A"),
        lambda: user.press("Ctrl+N"),
    ):
        states.append(state_of(user.session.project))
        edit()
    changed = (before != user.trajectory().boxes).any(axis=1)
    assert np.flatnonzero(changed[:15]).tolist() == [5, 6, 7, 8]
    assert changed[20:].all()
    final = state_of(user.session.project)
    for state in reversed(states):
        user.press("Ctrl+Z")
        assert state_of(user.session.project) == state
    user.press(*["Ctrl+Y"] * len(states))
    assert state_of(user.session.project) == final


def test_pausing_on_loss_and_jumping_to_doubt(user, tmp_path):
    images = [clips.scene(n) if n < 10 else np.zeros((160, 240, 3), np.uint8) for n in range(40)]
    user.open(clips.encode(tmp_path / "a.mp4", images))
    user.draw(clips.true_box(0))
    user.click(user.view.controls.on_loss)
    user.press("T")
    user.until(lambda: user.view.tracking.paused)
    assert user.trajectory().has_status(Status.LOST)[user.session.index]
    user.press("Esc", "Home", "N")
    user.until(lambda: user.session.index == 10)


def test_parameters_take_either_decimal_mark_and_reset(boxed):
    user = boxed
    parameters = user.view.sidebar.parameters
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    editor = parameters.own.editors["mutation"]
    default = editor.text()
    for text in ("0,9", "0.9", "seven", "99"):
        user.type(editor, text)
        assert (user.session.project.setup.specs()[0].describe()["mutation"], editor.text()) == (
            0.9,
            "0.9",
        )
    assert user.message == "Mutation cannot be “99”; type a number from 0 to 2."
    user.click(parameters.reset)
    assert editor.text() == default != "0.9"


def test_a_second_target_with_a_name_that_looks_like_markup(boxed):
    user, targets = boxed, boxed.view.sidebar.targets
    user.press("Ctrl+N")
    targets.table.editItem(targets.table.cell(1, "name"))
    user.type(QApplication.focusWidget(), "<b>")
    user.until(lambda: "around <b> on" in user.view.hint.text())
    user.draw((170, 100, 40, 40))
    user.track()
    assert [each.label for each in user.view.stage.canvases[0].picture.sightings] == [
        "target 1",
        "<b>",
    ]


def test_calibrating_shows_real_speeds_tied_to_the_video(tracked):
    user, readouts = tracked, tracked.view.readouts
    user.press("S")
    user.drag((20, 140), (220, 140))
    user.type(QApplication.focusWidget(), "2,0")
    user.pick(readouts.page.columns, "Velocity x (m/s)")
    readouts.page.columns.close()
    user.until(lambda: "Velocity x (m/s)" in readouts.page.table.sheet().header)
    model = readouts.page.table.model()
    expected = 3.3 * 25 / 100
    user.until(model.rowCount)
    user.until(lambda: float(model.index(20, 4).data()) == pytest.approx(expected, rel=0.1))
    plot = readouts.page.plot
    at = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(0.4, 0)))
    user.click(plot.viewport(), QPoint(at.x(), 20))
    user.until(lambda: user.session.index == 10)
    assert readouts.page.table.currentIndex().row() == 10


def test_closing_asks_and_a_moved_video_is_relinked(user, clip, tmp_path):
    (tmp_path / "a.mp4").write_bytes(clip.read_bytes())
    user.open(tmp_path / "a.mp4")
    user.draw(clips.true_box(0))
    saved = state_of(user.session.project)
    user.answers = [None]
    assert not user.window.close()
    user.answers = ["Save", tmp_path / "p.swarmtrack"]
    user.press("Ctrl+W")
    assert user.view is None

    user.answers = [(tmp_path / "a.mp4").rename(tmp_path / "b.mp4")]
    user.window.video.open_path(tmp_path / "p.swarmtrack")
    user.until(lambda: "no longer at" in user.message)
    user.choose("Locate the video…")
    user.until(lambda: user.view)
    assert state_of(user.session.project) == saved


@pytest.mark.parametrize("record", [False, True])
def test_an_unplugged_camera_keeps_the_track(user, camera, tmp_path, record):
    camera.frames = 10**6
    user.click(user.window.video.welcome.camera_button)
    live = user.view
    live.record.setChecked(record)
    user.answers = [tmp_path / "a.mp4"] * record
    user.click(live.start)
    user.until(lambda: live.canvas)
    user.draw(clips.true_box(3), live.canvas)
    user.until(
        lambda: any(
            each.label == "PF + DE" and each.trail for each in live.canvas.picture.sightings
        )
    )
    assert on_show(user.window) == [live.canvas]  # to copy or save
    camera.frames = 0
    user.until(lambda: "Camera 0 stopped" in user.message)
    if record:
        assert len(user.trajectory().frames) > 1
    else:
        user.answers = [tmp_path / "a.csv"]
        user.click(live.export)
        assert ",manual," in (tmp_path / "a.csv").read_text()
