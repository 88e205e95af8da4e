"""Data sets, and what else a labeller takes away."""

import json

import cv2
import numpy as np
import pytest
from pycocotools.coco import COCO

import clips
from projects import add_track, made_up, outline_all, overwrite
from tracker import Status, open_video
from tracker.formats.canvas import Canvas
from tracker.formats.dataset_frames import choose_frames
from tracker.formats.formats import export_trajectories
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.importing.tracks import import_tracks
from tracker.project.packed_outlines import packed
from tracker.project.planning import plan_again
from tracker.project.project import Project
from tracker.project.reviewing import accept
from tracker.project.running import run_legs
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")


@pytest.fixture
def export(tmp_path, cli):
    """Eight frames of 96 × 64. Frames 2 and 3 are uncertain, and on frame 6 one target is absent."""
    with open_video(clips.encode(tmp_path / "a.mp4", list(map(clips.numbered, range(8))))) as video:
        project = Project.of(video)
    add_track(project, "Ann", [(frame, 8, 24, 32) for frame in range(8)])
    add_track(project, "no: #ball", [(86, 10, 20, 10)] * 8)
    edits.change_target(project, 1, label="person")
    overwrite(project.trajectories[1, "pf-de"], [2, 3], status=Status.UNCERTAIN)
    edits.mark(project, 2, 6, 6, "absent")

    def run(*flags, edit=lambda project: None, to="set"):
        edit(project)
        save_project(project, tmp_path / "a.swarmtrack")
        return cli("export", tmp_path / "a.swarmtrack", "--dataset-out", tmp_path / to, *flags)

    return run


def coco_in(tmp_path):
    document = json.loads((tmp_path / "set" / "annotations.json").read_text())
    paths = {each["id"]: tmp_path / "set" / each["file_name"] for each in document["images"]}
    frames = {key: clips.number_in(cv2.imread(str(path))) for key, path in paths.items()}
    names = {each["id"]: each["name"] for each in document["categories"]}
    return {(frames[a["image_id"]], names[a["category_id"]]): a for a in document["annotations"]}


def yolo_in(folder, frame):
    (path,) = folder.glob(f"labels/*-{frame:06}.txt")
    return [np.array(line.split(), float) for line in path.read_text().splitlines()]


def pycocotools_mask(tmp_path):
    coco = COCO(tmp_path / "set" / "annotations.json")
    return coco.annToMask(coco.anns[1]) > 0, coco.anns[1]["area"]


def test_coco_has_each_sure_frame_with_its_boxes_inside_the_picture(export, tmp_path):
    assert "Left out as doubtful: 2" in export("--dataset-format", "coco")[1]
    labels = coco_in(tmp_path)
    assert [frame for frame, name in labels if name == "person"] == [0, 1, 4, 5, 6, 7]
    assert labels[5, "person"]["bbox"] == [5, 8, 24, 32]
    assert labels[5, "no: #ball"]["bbox"] == [86, 10, 10, 10]
    assert (6, "no: #ball") not in labels


def test_accepted_frames_come_in_and_an_earlier_exports_frames_go(export, tmp_path):
    export()
    (tmp_path / "set" / "images" / "mine.jpg").touch()
    export("--dataset-every", 2, edit=lambda project: accept(project, 1, 2, 3))
    assert sorted({frame for frame, _ in coco_in(tmp_path)}) == [0, 2, 4, 6]
    assert len(list((tmp_path / "set" / "images").iterdir())) == 5


def test_yolo_has_shares_of_the_picture(export, tmp_path):
    assert export("--dataset-format", "yolo")[0] == 0
    lines = yolo_in(tmp_path / "set", 4)
    assert lines[0] == pytest.approx([0, 16 / 96, 24 / 64, 24 / 96, 32 / 64], abs=1e-5)
    assert (tmp_path / "set" / "data.yaml").read_text().endswith('0: "person"\n  1: "no: #ball"\n')


def test_outlines_become_polygons(export, tmp_path):
    export(edit=outline_all)
    label, diamond = coco_in(tmp_path)[0, "person"], [12, 8, 0, 24, 12, 40, 24, 24]
    assert (label["segmentation"], label["area"]) == ([diamond], 24 * 32 / 2)
    export("--dataset-format", "yolo", to="yolo")
    line = yolo_in(tmp_path / "yolo", 0)[0]
    assert line[1:] * np.tile([96, 64], 4) == pytest.approx(diamond, abs=1e-3)


def test_pycocotools_fills_a_label_that_is_only_a_box(export, tmp_path):
    export()
    mask, area = pycocotools_mask(tmp_path)
    assert mask[8:40, :24].all()
    assert mask.sum() == area == 24 * 32


def test_holes_stay_and_so_do_the_islands_in_them(export, tmp_path):
    mask = np.zeros((64, 96), bool)
    for inset in (2, 8, 16, 24):  # a ring within a ring
        mask[inset : 64 - inset, inset : 64 - inset] ^= True
    mask[10:50, 70:90] = True
    mask[15:25, 75:85] = mask[35:45, 75:85] = False

    def outline(project):
        frame = Box(0, 0, 96, 64)
        project.outlines.append(packed(Outline.traced(mask, frame, frame.size), frame))
        overwrite(project.trajectories[1, "pf-de"], [0], box=frame, outline=0)

    export(edit=outline)
    filled, area = pycocotools_mask(tmp_path)
    assert clips.overlap(filled, mask) > 0.97
    assert area == pytest.approx(mask.sum(), rel=0.03)
    export("--dataset-format", "yolo", to="yolo")
    polygon = yolo_in(tmp_path / "yolo", 0)[0][1:].reshape(-1, 2) * (960, 640)
    filled = cv2.fillPoly(np.zeros((640, 960), np.uint8), [polygon.astype(np.int32)], 1)
    assert clips.overlap(filled[5::10, 5::10] > 0, mask) > 0.97


def test_frames_before_a_second_target_was_boxed_are_left_out_until_it_is_marked_absent(
    cli, clip, tmp_path
):
    saved = tmp_path / "a.swarmtrack"
    cli("track", clip, "--box", clips.BOX, "--range", "0,7", "--save", saved)
    project = load_project(saved)
    late = edits.add_target(project)
    edits.set_keyframe(project, late, 5, Box(180, 100, 30, 30))
    assert choose_frames(project, 1).chosen.tolist() == [5]
    with open_video(clip) as video:
        list(run_legs(video, project, plan_again(project, late, 5)))
    save_project(project, saved)
    assert "never tracked: 5" in cli("export", saved, "--dataset-out", tmp_path / "set")[1]
    images = COCO(tmp_path / "set" / "annotations.json").imgs.values()
    assert [each["frame"] for each in images] == [5, 6, 7]
    edits.mark(project, late, 0, 2, "absent")
    assert choose_frames(project, 1).chosen.tolist() == [0, 1, 2, 5, 6, 7]


BOX = 9, 9, 20, 20


@pytest.mark.parametrize(
    ("boxes", "step", "lifetime", "origin", "chosen", "untracked"),
    [
        pytest.param([BOX, BOX, ..., ...], 1, None, 0, [0, 1], 2, id="stopped early"),
        pytest.param([..., BOX, ..., ...], 1, (1, 2), 0, [0, 1, 3], 1, id="a lifetime"),
        pytest.param([BOX, ..., BOX, ...], 2, None, 0, [0, 1, 2, 3], 0, id="a step"),
        pytest.param([..., BOX, BOX, ...], 1, None, -1, [0, 1, 2, 3], 0, id="imported"),
    ],
)
def test_a_frame_needs_every_target_known(boxes, step, lifetime, origin, chosen, untracked):
    project = made_up([BOX] * 4)
    project.setup = project.setup.changed(step=step)
    add_track(project, "second", boxes)
    edits.change_target(project, 2, lifetime=lifetime)
    trajectory = project.trajectories[2, "pf-de"]
    overwrite(trajectory, trajectory.frames, origin=origin)
    frames = choose_frames(project, 1)
    assert (frames.chosen.tolist(), frames.untracked) == (chosen, untracked)


def test_a_mistake_writes_nothing(export, tmp_path):
    def doubt_all(project):
        overwrite(project.trajectories[1, "pf-de"], range(8), status=Status.UNCERTAIN)

    assert "coco, yolo" in export("--dataset-format", "voc")[2]
    assert "No frame is free of doubt" in export(edit=doubt_all)[2]
    assert not (tmp_path / "set").exists()


def test_names_classes_and_doubt_survive_a_round_trip_through_cvat(tmp_path):
    project = made_up([(9, 9, 20, 20)] * 4, name='a<b & "c"')
    for name in ("Ann", "Bo"):
        add_track(project, name, [(9, 9, 20, 20), None, (9, 9, 20, 20), (9, 9, 20, 20)])
        edits.change_target(project, len(project.targets), label="person")
    overwrite(project.trajectories[2, "pf-de"], [2], status=Status.UNCERTAIN)
    export_trajectories(project, tmp_path / "a.xml")
    back = Project(project.video_path, project.video, project.times_s)
    import_tracks(back, tmp_path / "a.xml")
    save_project(back, tmp_path / "a.swarmtrack")
    back = load_project(tmp_path / "a.swarmtrack")
    assert [(t.name, t.label) for t in back.targets] == [(t.name, t.label) for t in project.targets]
    statuses = [back.trajectories[2, "pf-de"].at(frame).status for frame in range(4)]
    assert statuses == ["manual", "lost", "uncertain", "manual"]


def test_many_targets_have_colours_of_their_own():
    project = made_up([...])
    for _ in range(40):
        edits.add_target(project)
    assert len({target.colour for target in project.targets}) == 41


@pytest.mark.parametrize("taken", [Box(0, 0, 1, 1), Box(0, 40, 400, 160), Box(0, 0, 400, 300)])
def test_a_name_is_joined_to_its_box_however_little_room_there_is(taken):
    canvas, box = (
        Canvas(np.zeros((300, 400, 3), np.uint8), Box(0, 0, 400, 300)),
        Box(150, 100, 60, 60),
    )
    canvas.keep_clear([taken, box])
    canvas.box(box, (255, 255, 255))
    before = canvas.image.copy()
    canvas.name(box, "Ann", (255, 255, 255))
    assert (canvas.image > before).any()
    pieces, _ = cv2.connectedComponents(cv2.dilate(canvas.image[..., 0], np.ones((13, 13))))
    assert pieces == 2  # with the background
