"""Following every face, with a finder that knows the answers."""

import cv2
import numpy as np
import pytest

import clips
import runs
from tracker.project import edits
from tracker.project.merging import appearances
from tracker.project.planning import plan_all
from tracker.redaction.gaps import uncovered
from tracker.redaction.people import box_faces
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box, iou

SEAT = (100, 60, 36, 44)


class Finder:
    name = "yunet"

    def __init__(self, faces, score=0.9):
        self._faces, self._score, self.searched = faces, score, []

    def in_video(self, frame):
        self.searched.append(frame.index)
        return np.reshape([(*box, self._score) for box in self._faces(frame.index)], (-1, 5))


def scanned(images, faces, project=None, score=0.9):
    project = project or runs.boxed(images)
    scan = FaceScan(runs.Pictures(images), project, Finder(faces, score))
    assert len(list(scan.steps())) == scan.step_count
    scan.add_to(project)
    return project


def seated(person, room=0, box=SEAT):
    return clips.paste(clips.backdrop(room), box, seed=person)


def people_of(project):
    return [appearances(project, target.id) for target in project.targets]


def test_each_face_is_followed_both_ways_within_its_shot_where_the_finder_misses_it():
    still, other = (190, 100, 36, 44), (100, 20, 36, 44)
    images = [clips.paste(clips.scene(frame), still, seed=2) for frame in range(24)]
    images += [seated(3, 5, other)] * 12

    def faces(frame):
        if frame >= 24:
            return [other] * (frame > 28)
        return [clips.true_box(frame)] * (not 4 < frame < 16) + [still] * (10 <= frame < 15)

    project = scanned(images, faces)
    assert [(each.name, each.label, each.lifetime) for each in project.targets] == [
        ("face 1", "face", (0, 23)),
        ("face 2", "face", (0, 23)),
        ("face 3", "face", (24, 35)),
    ]
    truths = [clips.true_box(frame) for frame in range(24)], still, other
    for track, truth in zip(project.tracks(), truths, strict=True):
        assert iou(track.trajectory.held["box"], np.array(truth)).min() > 0.7
    assert uncovered(project) == []
    assert {int(leg.frames.max()) for leg in plan_all(project)} >= {23, 35}


def test_no_frame_is_searched_twice_and_a_second_scan_adds_nobody():
    images = [seated(1)] * 8
    project, finder = scanned(images, lambda _: [SEAT]), Finder(lambda _: [SEAT])
    scan = FaceScan(runs.Pictures(images), project, finder)
    list(scan.steps())
    scan.add_to(project)
    assert (finder.searched, people_of(project)) == ([], [[(0, 7)]])


@pytest.mark.parametrize(("score", "frames"), [(0.7, range(12)), (0.9, [3, 4])])
def test_a_doubtful_or_fleeting_find_makes_no_target_but_stays_found(score, frames):
    project = scanned([seated(1)] * 12, lambda frame: [SEAT] * (frame in frames), score=score)
    assert (project.targets, project.is_scanned, len(project.found_faces.on(3))) == ((), True, 1)


@pytest.mark.parametrize(("left", "is_held"), [(100, True), (2, False)])
def test_a_lost_face_is_held_to_the_end_of_its_shot_unless_it_has_left(left, is_held):
    box = (left, *SEAT[1:])
    images = [seated(1, box=box)] * 7 + [clips.backdrop()] * 43 + [clips.backdrop(5)] * 5
    project = scanned(images, lambda frame: [box] * (frame < 7))
    last = project.target(1).lifetime[1]
    assert last == 49 if is_held else last < 25
    assert uncovered(project)[0].span.first == 7


def test_a_face_that_returns_after_a_cut_is_its_earlier_target():
    images = [seated(1)] * 6 + [seated(2, 5)] * 6 + [seated(1)] * 6
    project = scanned(images, lambda _: [SEAT])
    assert people_of(project) == [[(0, 5), (12, 17)], [(6, 11)]]
    assert project.target(1).is_absent(8)


@pytest.mark.parametrize("between", [clips.backdrop(5), clips.backdrop(0), None])
def test_a_stranger_in_the_same_seat_is_another_target(between):
    gap = [] if between is None else [between] * 6
    images = [seated(1)] * 6 + gap + [seated(2)] * 6
    project = scanned(images, lambda frame: [SEAT] * (not 6 <= frame < 6 + len(gap)))
    first, second = (track.trajectory for track in project.tracks())
    assert np.isnan(first.boxes[-6:]).all()
    assert not np.isnan(second.boxes[-6:]).any()


def test_a_scan_finds_a_cut_on_a_frame_that_was_searched_before():
    images = [seated(1)] * 5 + [seated(2, 5)] * 5
    project = runs.boxed(images)
    project.found_faces.add("yunet", 5, np.array([(*SEAT, 0.9)]))
    assert scanned(images, lambda _: [SEAT], project).cuts == [5]


def test_twins_who_are_seen_together_are_two_people():
    images = [np.tile(seated(1), (1, 2, 1))] * 6
    twin = (SEAT[0] + clips.WIDTH, *SEAT[1:])
    assert len(scanned(images, lambda _: [SEAT, twin]).targets) == 2


def test_no_track_goes_through_a_dissolve():
    weights = np.clip((np.arange(30) - 7) / 14, 0, 1)
    images = [cv2.addWeighted(seated(1), 1 - w, seated(2, 5), w, 0) for w in weights]
    ((first,), (second,)) = people_of(scanned(images, lambda _: [SEAT]))
    assert first.last <= 9 < 19 <= second.first


@pytest.mark.parametrize("is_tracked", [False, True])
def test_the_scan_fills_in_a_target_that_the_user_boxed(is_tracked):
    images, head = [seated(1)] * 12, (94, 52, 48, 58)
    project = runs.boxed(images, {5: head}, preset="fast")
    before = runs.run(images, project)[0].boxes[5:] if is_tracked else np.array([head])
    edits.change_target(project, 1, kept=True)
    ((target, _, trajectory),) = scanned(images, lambda _: [SEAT], project).tracks()
    assert (target.id, target.kept, len(trajectory.frames)) == (1, True, 12)
    assert np.array_equal(trajectory.boxes[5:][: len(before)], before)


def test_using_all_the_faces_of_a_frame_adds_each_once():
    project = runs.boxed([seated(1)] * 6, {1: SEAT})
    project.found_cuts = (4,)
    box_faces(project, 1, [Box(*SEAT), Box(10, 10, 30, 30)])
    assert [(each.name, each.lifetime) for each in project.targets] == [
        ("target 1", None),
        ("face 1", (0, 3)),
    ]
