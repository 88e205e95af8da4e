"""Measuring in the window while the camera pans and rolls."""

import json
import threading

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

import clips
from tracker.base.errors import InputError
from tracker.measurement import survey
from tracker.measurement.axes import axes_on
from tracker.project.camera_path import UNTOLD, CameraPath
from tracker.project.files.storage import load_project

SCALE = [(100, 130), (200, 130)]  # on frame 0, as all places in the scene are
SPEED = 25  # pixels a second


def view_of(frame):
    """From the scene to this frame."""
    matrix = np.vstack([cv2.getRotationMatrix2D((120, 80), 0.25 * frame, 1), (0, 0, 1)])
    matrix[0, 2] -= 1.5 * frame
    return matrix


def seen(point, frame):
    return tuple((view_of(frame) @ (*point, 1))[:2].tolist())


def box_at(point, frame):
    x, y = seen(point, frame)
    return (x - 6, y - 6, 12, 12)


def ball(frame):
    return box_at((120 + frame, 40), frame)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    size = clips.WIDTH, clips.HEIGHT
    views = (
        cv2.warpAffine(clips.backdrop(), view_of(frame)[:2], size, borderMode=cv2.BORDER_REFLECT)
        for frame in range(clips.FRAMES)
    )
    images = [clips.paste(view, ball(frame)) for frame, view in enumerate(views)]
    return clips.encode(tmp_path_factory.mktemp("pan") / "pan.mp4", images)


class KnownCamera:
    """Stands in for the estimator. It waits while `free` is clear."""

    def __init__(self):
        self.free = threading.Event()
        self.free.set()
        self.surveys = 0
        self.view_of = view_of
        self.untold = []
        self.error = None

    def follow(self, frames, lens):
        self.surveys += 1
        indices = []
        for frame in frames:
            self.free.wait(30)
            indices.append(frame.index)
            yield
        if self.error:
            raise self.error
        scenes = np.where(np.isin(indices, self.untold), UNTOLD, 0)
        to_scene = np.linalg.inv([self.view_of(index) for index in indices])
        return CameraPath(indices[0], scenes, to_scene, lens.curvature)


@pytest.fixture
def camera(user, monkeypatch):
    known = KnownCamera()
    monkeypatch.setattr(survey, "follow_camera", known.follow)
    yield known
    known.free.set()


@pytest.fixture
def filming(camera, open_made_up):
    return open_made_up(
        {("ball", "camshift"): ball, ("post", "camshift"): lambda frame: box_at((215, 70), frame)}
    )


def surveyed(user):
    user.until(lambda: not user.view.surveying.running)
    user.until(lambda: user.view.transport.timeline.unmeasured.up_to_date)


def draw_scale(user, frame=0):
    user.scrub(frame)
    user.press("S")
    user.drag(*(seen(end, frame) for end in SCALE))
    user.type(QApplication.focusWidget(), "100 cm")


def mean_speed(user):
    table = user.read("Summary").table
    (column,) = (n for n, title in enumerate(table.header) if title.startswith("Mean speed"))
    return float(table.rows[0][1][column])


def is_marked_at(user, point):
    """Whether the layer of measures draws anything within two of the screen's pixels."""
    shots = []
    for _ in range(2):
        shots.append(
            user.screenshot().copy(*(user.on_canvas(*point) - QPoint(2, 2)).toTuple(), 5, 5)
        )
        user.view.options.switches["measures"].toggle()
    return shots[0] != shots[1]


def test_a_scale_starts_one_survey_which_is_saved_and_outlasts_undo(filming, camera):
    user, state = filming, filming.view.sidebar.camera.state
    assert camera.surveys == 0
    camera.free.clear()
    draw_scale(user, 20)
    user.press("Z")
    user.drag((20, 60), (60, 100))
    assert user.view.survey_strip.isVisible()
    assert "not final" in user.view.survey_strip.text.text()
    assert "not final" in user.view.footnotes()[0]
    assert mean_speed(user) != pytest.approx(SPEED, rel=0.2)

    camera.free.set()
    surveyed(user)
    assert not user.view.survey_strip.isVisible()
    assert state.text() == "The camera moves; allowed for."
    assert mean_speed(user) == pytest.approx(SPEED, rel=0.02)
    user.press(*["Ctrl+Z"] * 3, *["Ctrl+Shift+Z"] * 3, "Ctrl+S")
    assert (camera.surveys, user.view.surveying.running) == (1, False)
    saved = load_project(user.session.project_file)
    assert (saved.calibration.frame, saved.zones[0].frame) == (20, 20)
    assert saved.camera_path.covers(0, clips.FRAMES - 1)


def test_marks_trails_and_the_heat_map_stay_on_the_scene(filming):
    user = filming
    draw_scale(user)
    user.press("Z")
    user.drag((90, 70), (120, 100))
    user.press("U")
    user.tap((140, 100))
    surveyed(user)
    user.scrub(30)
    for point in [(110, 130), (190, 130), (100, 90), (145, 100)]:
        assert is_marked_at(user, seen(point, 30))
    assert not is_marked_at(user, (190, 130))
    assert user.picture.sightings[0].trail[0][0] == pytest.approx(seen((120, 40), 30), abs=0.1)
    user.session.select(2)
    user.press("0")
    user.until(lambda: user.picture.heat)
    values, to_frame = user.picture.heat
    row, column = np.unravel_index(values.argmax(), values.shape)
    assert to_frame @ (column + 0.5, row + 0.5, 1) == pytest.approx(seen((215, 70), 30), abs=2)


def test_knobs_are_dragged_where_they_are_seen_and_the_axes_keep_their_aim(filming):
    user = filming
    draw_scale(user)
    user.press("U")
    user.drag((110, 95), (170, 95))
    user.press("Z")
    user.drag((70, 20), (100, 60))
    surveyed(user)
    user.scrub(32)
    user.drag(seen(SCALE[1], 32), seen((220, 130), 32))
    user.drag(seen((100, 60), 32), seen((105, 70), 32))
    project = user.session.project
    calibration, (zone,) = project.calibration, project.zones
    assert (calibration.frame, zone.frame) == (32, 32)
    assert np.allclose(calibration.line, [seen(SCALE[0], 32), seen((220, 130), 32)], atol=1.5)
    corners = [(70, 20), (100, 20), (105, 70), (70, 60)]
    assert np.allclose(zone.corners, [seen(each, 32) for each in corners], atol=1.5)
    assert axes_on(project, 0)[1][0] == pytest.approx((1, 0), abs=0.01)
    user.scrub(16)
    user.drag(seen((110, 95), 16), seen((130, 90), 16))
    assert axes_on(project, 0)[0] == pytest.approx((130, 90), abs=1.5)


def test_a_knob_is_not_moved_from_another_frame_before_the_survey_ends(filming, camera):
    user = filming
    camera.free.clear()
    draw_scale(user)
    drawn = user.session.project.calibration
    user.scrub(30)
    user.drag(SCALE[1], (180, 120))
    assert "do this on frame 0" in user.message
    assert user.session.project.calibration == drawn


@pytest.mark.parametrize("key", ["Z", "Shift+S"])
def test_the_first_shape_may_be_clicked_out_over_several_frames(filming, camera, key):
    user, corners = filming, [(80, 130), (190, 130), (190, 70), (80, 70)]
    camera.free.clear()
    user.press(key)
    for corner, frame in zip(corners, (0, 10, 20, 30), strict=True):
        user.scrub(frame)
        user.tap(seen(corner, frame))
    user.press("Return")
    assert "once the camera's motion is known" in user.view.hint.text()
    camera.free.set()
    surveyed(user)
    project = user.session.project
    shape = project.calibration.plane or project.zones[0]
    assert np.allclose(shape.corners, [seen(each, 30) for each in corners], atol=1)
    assert (camera.surveys, user.view.stage.tool) == (1, "box")


def test_the_timeline_says_where_and_why_nothing_is_measured_until_a_point_is_fixed(
    filming, camera
):
    user, transport = filming, filming.view.transport
    timeline = transport.timeline
    camera.untold = range(20, 30)

    def colour_at(frame):
        (_, lane), _ = timeline.lanes()
        return user.screenshot(timeline).pixel(round(timeline.x_of(frame)), round(lane.top()) + 3)

    draw_scale(user)
    surveyed(user)
    assert colour_at(25) != colour_at(15) == colour_at(35)
    assert transport.explanation.isVisible()
    assert "frames 20 to 29: too little background" in transport.explanation.text()
    over = QPoint(round(timeline.x_of(25)), round(timeline.lanes()[0][1].center().y()))
    QApplication.sendEvent(timeline, QHelpEvent(QEvent.Type.ToolTip, over, over))
    assert "too little background" in QToolTip.text()
    QToolTip.hideText()
    user.press("Z")
    user.tap((20, 60))
    user.scrub(25)
    assert not is_marked_at(user, seen((150, 130), 25))
    assert not is_marked_at(user, (150, 130))
    user.tap((60, 60))
    assert "go on with it on frame 0" in user.message
    user.press("Esc", "Home")

    user.select(user.view.sidebar.camera.landmark, "post")
    surveyed(user)
    assert colour_at(25) == colour_at(15)
    assert not transport.explanation.isVisible()
    assert "against post" in user.view.sidebar.camera.state.text()


def test_the_panel_says_that_a_camera_is_still_and_saying_so_ends_a_survey(filming, camera):
    user, panel = filming, filming.view.sidebar.camera
    camera.view_of = lambda frame: np.eye(3)
    camera.free.clear()
    draw_scale(user)
    user.select(panel.motion, "still")
    assert not user.view.surveying.running
    camera.free.set()
    user.press("Ctrl+Z")
    surveyed(user)
    assert (panel.motion.currentText(), panel.state.text()) == ("automatic", "The camera is still.")


def test_a_wider_range_is_surveyed_too(filming, camera):
    user = filming
    user.session.project.trajectories.clear()
    user.scrub(0, to=10)
    draw_scale(user)
    surveyed(user)
    assert not user.session.project.camera_path.covers(0, 11)
    user.press("X")
    surveyed(user)
    assert user.session.project.camera_path.covers(0, clips.FRAMES - 1)


def test_a_survey_that_fails_says_so_and_is_not_repeated_at_each_edit(filming, camera):
    user = filming
    camera.error = InputError("Frame 39 is damaged; choose a range before it.")
    draw_scale(user)
    surveyed(user)
    surveys = camera.surveys
    user.press("U")
    user.tap((60, 100))
    assert (camera.surveys, user.view.surveying.running) == (surveys, False)
    assert user.view.survey_strip.isVisible()
    assert "Frame 39 is damaged" in user.view.survey_strip.text.text()


def test_an_older_project_says_what_changed(filming, tmp_path):
    user = filming
    draw_scale(user)
    user.press("Ctrl+S")
    document = json.loads(user.session.project_file.read_text("utf-8"))
    older = tmp_path / "older.swarmtrack"
    older.write_text(json.dumps(document | {"camera_path": None, "is_measured_as_stored": True}))
    user.open(older)
    user.until(lambda: "the mean speed (cm/s) of ball was" in user.message)
    assert not user.session.project.is_measured_as_stored
    assert mean_speed(user) == pytest.approx(SPEED, rel=0.02)
