"""Following every face. A finder that knows the answers stands in, but for the command's test."""

import cv2
import numpy as np
import pytest

import clips
import runs
from projects import add_track, made_up
from tracker import open_video
from tracker.project import edits
from tracker.project.files.storage import load_project
from tracker.project.planning import plan_all
from tracker.redaction.bare_faces import bare_faces, frames_to_search
from tracker.redaction.gaps import uncovered
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box, iou


class Finder:
    interval_s = 0.19  # every fifth frame

    def __init__(self, images=(), faces=None):
        self._faces = {id(image): faces(frame) for frame, image in enumerate(images)}

    def __call__(self, image):
        return [Box(*box) for box in self._faces[id(image)]]


def scanned(images, faces, *targets):
    project = runs.boxed(images, *targets, preset="fast")
    if targets:
        runs.run(images, project)
    scan = FaceScan(runs.Pictures(images), project, Finder(images, faces))
    assert len(list(scan.steps())) == 2 * len(images)
    return project


def test_each_face_is_followed_both_ways_within_its_shot():
    still, other = (190, 100, 36, 44), (100, 20, 36, 44)
    images = [clips.paste(clips.scene(frame), still, seed=2) for frame in range(18)]
    images += [clips.paste(clips.backdrop(5), other, seed=3) for _ in range(12)]

    def faces(frame):
        if frame >= 18:
            return [other] if frame > 20 else []
        return [clips.true_box(frame)] + [still] * (frame >= 10)

    project = scanned(images, faces)
    assert project.cuts == [18]
    assert [(each.name, each.label, each.lifetime) for each in project.targets] == [
        ("face 1", "face", (0, 17)),
        ("face 2", "face", (0, 17)),
        ("face 3", "face", (18, 29)),
    ]
    truths = [clips.true_box(frame) for frame in range(18)], still, other
    for track, truth in zip(project.tracks(), truths, strict=True):
        assert iou(track.trajectory.held["box"], np.array(truth)).min() > 0.7
    assert uncovered(project) == []
    assert {int(leg.frames.max()) for leg in plan_all(project)} <= {17, 29}
    edits.set_keyframe(project, 1, 25, Box(*other))
    assert project.target(1).lifetime == (0, 29)


def test_a_face_that_leaves_is_soon_given_up_and_one_that_is_boxed_is_not_added_again():
    box = clips.true_box(0)
    images = [clips.scene(0) for _ in range(7)] + [clips.backdrop() for _ in range(33)]
    project = scanned(images, lambda frame: [box] * (frame < 7))
    assert project.target(1).lifetime[1] < 25
    assert [gap.span.first for gap in uncovered(project)][:1] == [7]
    assert len(scanned(images[:7], lambda frame: [box], box).targets) == 1


def test_a_face_on_the_last_frame_is_not_taken_for_a_new_one():
    images = [clips.scene(0) for _ in range(6)]
    assert len(scanned(images, lambda frame: [clips.true_box(0)]).targets) == 1


def test_a_box_that_does_not_fit_its_face_gets_a_new_keyframe():
    images = [clips.scene(0) for _ in range(12)]
    small = Box.around(Box(*clips.true_box(0)).center, (20, 24))
    project = scanned(images, lambda frame: [clips.true_box(0) if frame else small])
    assert [list(each.keyframes) for each in project.targets] == [[0, 5]]


def test_only_a_face_that_is_neither_covered_nor_kept_is_listed():
    hidden, kept, bare = (Box(x, 100, 40, 40) for x in (50, 250, 450))
    project = made_up([hidden] * 9)
    add_track(project, "kept", [kept] * 9)
    edits.change_target(project, 2, kept=True)
    project.found_cuts = (5,)
    frames = frames_to_search(project, np.arange(9), Finder())
    assert frames.tolist() == [0, 2, 4, 5, 7]
    found = bare_faces(project, {int(n): [hidden, kept, bare] for n in frames}, margin=0.5)
    assert [(each.span, each.box) for each in found] == [((0, 4), bare), ((5, 7), bare)]
    assert str(found[0]) == (
        "A face at 470, 120 is neither covered nor kept on frames 0 to 4 (0.00 to 0.40 s)."
    )


@pytest.fixture
def couple(tmp_path):
    return clips.encode(tmp_path / "couple.mp4", [clips.couple()] * 3)


def test_the_command_hides_every_face_but_the_kept_one(couple, tmp_path, cli):
    out, saved = tmp_path / "out.mp4", tmp_path / "a.swarmtrack"
    flags = "--blur-out", out, "--cover", "solid", "--keep", "face 2", "--save", saved
    code, printed, warnings = cli("faces", couple, *flags)
    assert code == 0
    assert "face 2: frames 0 to 2" in printed
    assert "neither covered" not in warnings
    assert [each.kept for each in load_project(saved).targets] == [False, True]
    with open_video(out) as video:
        grey = cv2.cvtColor(video[2].image, cv2.COLOR_BGR2GRAY)
    assert grey[50:100, 65:110].max() < 10 < grey[50:100, 245:290].std()


def test_an_export_warns_of_a_face_that_was_left_out_and_of_the_weaker_finder(
    couple, tmp_path, cli, hub
):
    hub.unplug()
    flags = "--box", "53,37,65,77", "--tracker", "camshift", "--blur-out", tmp_path / "out.mp4"
    code, _, warnings = cli("track", couple, *flags)
    assert code == 0
    assert "misses more faces" in warnings
    assert warnings.count("neither covered nor kept") == 1


def test_a_clip_without_a_face_is_said_to_have_none(tmp_path, cli):
    video = clips.encode(tmp_path / "a.mp4", [clips.backdrop()] * 2)
    code, _, error = cli("faces", video, "--out", tmp_path / "a.csv")
    assert code == 2
    assert "No face was found" in error
