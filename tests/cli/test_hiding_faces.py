"""Commands that hide faces, on a clip of two."""

import base64
import csv
import re

import cv2
import imageio.v3 as iio
import numpy as np
import pytest

import clips
from projects import add_track
from tracker import open_video
from tracker.networks.store import find_model
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.project import Project
from tracker.redaction.finding import Finder
from tracker.tracking.boxes import iou

LEFT = "53,37,65,77"
SOLID = "--cover", "solid"


@pytest.fixture(scope="module")
def couple(tmp_path_factory):
    return clips.encode(tmp_path_factory.mktemp("couple") / "couple.mp4", [clips.couple()] * 6)


@pytest.fixture
def finder():
    """The flag for the default one, if it is here."""
    return () if find_model("faces") else ("--finder", "cascade")


def blacked_out(image):
    """Whether the left face is, and the right."""
    image = cv2.resize(image, clips.couple().shape[1::-1])
    return [bool(np.median(image[60:95, x : x + 35, :3]) < 20) for x in (68, 248)]


def on_frame(path, frame):
    with open_video(path) as video:
        return blacked_out(video[frame].image)


def test_the_flags_replace_who_is_kept_and_each_export_says_who(
    couple, tmp_path, cli, finder, monkeypatch
):
    saved, out = tmp_path / "a.swarmtrack", tmp_path / "out.mp4"
    code, printed, _ = cli("faces", couple, *finder, "--keep", "face 1", "--save", saved)
    assert code == 0
    assert "face 2: frames 0 to 5" in printed
    is_left = [min(each.keyframes.values()).x < 180 for each in load_project(saved).targets]
    monkeypatch.delattr(Finder, "in_video")  # no frame is searched again
    for flags, said, hidden in [
        ((), "Kept uncovered: face 1.", [not each for each in is_left]),
        (("--keep", "face 2"), "Kept uncovered: face 2.", is_left),
        (("--keep-nobody",), "Nobody is kept uncovered.", [True, True]),
    ]:
        _, printed, _ = cli("export", saved, "--blur-out", out, *SOLID, *finder, *flags)
        assert f"{said} There is no sound." in printed
        assert on_frame(out, 3) == hidden
    assert cli("export", saved, "--blur-out", out, "--keep", "1", "--keep-nobody")[0] == 2


def test_every_picture_of_the_command_has_the_covers(couple, tmp_path, cli, finder):
    names = {"--video-out": "v.mp4", "--gif": "g.gif", "--report": "r.html", "--dataset-out": "d"}
    outputs = [each for flag, name in names.items() for each in (flag, tmp_path / name)]
    outputs += "--crop-out", tmp_path / "c.mp4", "--crop-shape", "9:4"
    flags = "--box", LEFT, "--preset", "fast", "--keep", "target 1", *SOLID, *finder
    assert cli("track", couple, *flags, *outputs)[0] == 0
    stills = re.findall(r'image/jpeg;base64,([^"]+)"', (tmp_path / "r.html").read_text("utf-8"))
    pictures = [iio.imread(base64.b64decode(stills[0])), iio.imread(tmp_path / "g.gif", index=0)]
    pictures.append(iio.imread(next((tmp_path / "d").rglob("*.jpg"))))
    assert [blacked_out(each) for each in pictures] == [[False, True]] * 3
    assert [on_frame(tmp_path / name, 0) for name in ("v.mp4", "c.mp4")] == [[False, True]] * 2


def test_with_nobody_kept_only_the_box_is_covered_and_other_faces_are_listed(
    couple, tmp_path, cli, hub
):
    hub.unplug()
    out = tmp_path / "out.mp4"
    flags = "--box", LEFT, "--tracker", "camshift", "--blur-out", out, *SOLID
    code, _, warnings = cli("track", couple, *flags)
    assert (code, on_frame(out, 0)) == (0, [True, False])
    assert "misses more faces" in warnings
    assert warnings.count("neither covered nor kept") == 1


@pytest.mark.parametrize("is_later", [False, True])
def test_a_face_is_hidden_long_before_its_box(tmp_path, cli, is_later):
    video = clips.encode(tmp_path / "a.mp4", [clips.scene(frame) for frame in range(40)])
    out, saved = tmp_path / "out.mp4", tmp_path / "a.swarmtrack"
    box = ",".join(map(str, clips.true_box(38)))
    track = "track", video, "--box", box, "--frame", 38, "--preset", "fast"
    if is_later:
        cli(*track, "--save", saved)
    assert cli(*(("export", saved) if is_later else track), "--blur-out", out, *SOLID)[0] == 0
    x, y, width, height = clips.true_box(0).astype(int)
    with open_video(out) as written:
        assert written[0].image[y : y + height, x : x + width].max() < 20


def test_a_run_that_was_stopped_half_way_is_finished_and_what_it_had_stays(tmp_path, cli, clip):
    out, saved = tmp_path / "out.mp4", tmp_path / "a.swarmtrack"
    cli("track", clip, "--box", "30,50,36,44", "--preset", "fast", "--save", saved)
    project = load_project(saved)
    (_, _, trajectory), *_ = project.tracks()
    trajectory.clear(10, clips.FRAMES)
    save_project(project, saved)
    assert cli("export", saved, "--blur-out", out, "--save", saved)[0] == 0
    boxes = load_project(saved).tracks()[0].trajectory.boxes
    assert np.array_equal(boxes[:10], trajectory.boxes[:10])
    assert iou(boxes[-1], clips.true_box(clips.FRAMES - 1)) > 0.7


def test_the_cascade_decides_no_covers_unless_it_is_named(couple, tmp_path, cli, hub):
    hub.unplug()
    saved, out = tmp_path / "a.swarmtrack", tmp_path / "out.mp4"
    code, _, warnings = cli("faces", couple, "--save", saved)
    assert code == 0
    assert "misses more faces" in warnings
    keeping = "track", couple, "--box", LEFT, "--preset", "fast", "--keep", "1"
    for command in ("faces", couple), ("export", saved), keeping:
        code, _, error = cli(*command, "--blur-out", out)
        assert (code, "--finder cascade" in error, out.exists()) == (2, True, False)
    assert cli("export", saved, "--blur-out", out, *SOLID, "--finder", "cascade")[0] == 0
    assert on_frame(out, 3) == [True, True]


def test_a_scan_adds_to_a_project_without_a_second_target_on_its_face(couple, tmp_path, cli):
    saved = tmp_path / "a.swarmtrack"
    cli("track", couple, "--box", LEFT, "--frame", 3, "--preset", "fast", "--save", saved)
    assert cli("faces", saved, "--save", saved)[0] == 0
    assert [each.name for each in load_project(saved).targets] == ["target 1", "face 1"]


def test_a_scan_with_precise_outlines_every_frame(couple, tmp_path, cli):
    flags = "--range", "0,1", "--preset", "precise", "--masks-out", tmp_path / "masks"
    assert cli("faces", couple, *flags)[0] == 0
    masks = sorted((tmp_path / "masks").glob("*.png"))
    assert set(np.unique(iio.imread(masks[1], mode="P"))) == {0, 1, 2}


def test_the_table_gives_each_rows_shot(tmp_path, cli):
    video = clips.encode(tmp_path / "a.mp4", [clips.scene(0)] * 3 + [clips.backdrop(5)] * 2)
    cli("track", video, "--box", "30,50,36,44", "--preset", "fast", "--out", tmp_path / "a.csv")
    with (tmp_path / "a.csv").open() as file:
        assert [row["shot"] for row in csv.DictReader(file)] == list("00011")


def test_a_crop_that_hides_nobody_says_so(couple, tmp_path, cli):
    _, printed, warnings = cli("faces", couple, "--crop-out", tmp_path / "a.mp4")
    assert "Nobody is blurred in" in warnings
    assert "The crop follows face 1, and is 0.24 s long." in printed


@pytest.fixture
def people(tmp_path):
    """A scan of 12 frames. Face 1 is lost on 2 to 7, and faces 2 and 3 are one person's halves."""
    with open_video(clips.encode(tmp_path / "a.mp4", [clips.scene(0)] * 12)) as video:
        project = Project.of(video)
    left, right = (30, 50, 36, 44), (160, 60, 36, 44)
    add_track(project, "face 1", [left] * 2 + [None] * 6 + [left] * 4)
    add_track(project, "face 2", [...] * 4 + [right] * 4 + [...] * 4)
    add_track(project, "face 3", [...] * 8 + [right] * 4)
    add_track(project, "face 4", [(100, 10, 20, 20)] * 12)
    for target_id, lifetime in (2, (4, 7)), (3, (8, 11)):
        edits.change_target(project, target_id, lifetime=lifetime)
    project.is_scanned = True
    for frame in range(12):
        project.found_faces.add("yunet", frame, np.empty((0, 5)))
    save_project(project, tmp_path / "a.swarmtrack")
    return tmp_path / "a.swarmtrack"


def test_the_crop_follows_whoever_is_kept_and_lists_only_its_own_frames(people, tmp_path, cli):
    crop = "export", people, "--crop-out", tmp_path / "c.mp4", "--keep"
    _, printed, warnings = cli(*crop, "face 2")
    assert "The crop follows face 2, and is 0.16 s long." in printed
    assert "face 1 may be visible on frames 4 to 7 (0.00 to 0.12 s)" in warnings
    assert "may be visible" not in cli(*crop, "face 3")[2]
    assert "frames 2 to 7 (0.08 to" in cli(*crop, "face 3", "--gif", tmp_path / "g.gif")[2]
    assert "follows face 1, who is covered" in cli(*crop, "face 3", "--crop-target", "1")[2]


def test_merged_targets_have_one_switch_and_one_crop(people, tmp_path, cli):
    flags = "--merge", "face 2, 3", "--keep", "face 2", "--crop-out", tmp_path / "c.mp4"
    _, printed, _ = cli("export", people, *flags, "--save", people)
    assert "The crop follows face 2, and is 0.32 s long." in printed
    assert [each.name for each in load_project(people).targets] == ["face 1", "face 2", "face 4"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--crop-target", "2", "--crop-target", "3"), "give --merge A,B"),
        (("--merge", "2,2"), "not two or more targets"),
        (("--merge", "2,3", "--merge", "3,1"), "different places"),
        (("--merge", "2,3", "--keep", "3"), "'3' is known as 'face 2'"),  # and not as face 4
    ],
)
def test_a_mistaken_merge_is_refused(people, tmp_path, cli, flags, words):
    before, out = people.read_bytes(), tmp_path / "c.mp4"
    code, _, error = cli("export", people, *flags, "--crop-out", out, "--save", people)
    assert (code, words in error, out.exists(), people.read_bytes()) == (2, True, False, before)


def test_a_merge_waits_until_its_targets_are_tracked(clip, tmp_path, cli):
    boxes = "--box", "30,50,36,44", "--box", "32,50,36,44", "--preset", "fast"
    saved, merging = tmp_path / "a.swarmtrack", ("--merge", "1,2")
    assert "already tracked" in cli("track", clip, *boxes, *merging, "--save", saved)[2]
    cli("track", clip, *boxes, "--frame", 1, "--range", "0,2", "--save", saved)
    assert "already tracked" in cli("export", saved, *merging, "--blur-out", tmp_path / "a.mp4")[2]


def test_a_scan_merges_the_faces_that_it_has_just_found(tmp_path, cli, monkeypatch):
    seat, saved = (100, 60, 36, 44), tmp_path / "a.swarmtrack"
    shots = [clips.paste(clips.backdrop(n), seat, seed=n + 1) for n in (0, 5) for _ in range(6)]
    monkeypatch.setattr(Finder, "in_video", lambda *_: np.array([(*seat, 0.9)]))
    flags = "--finder", "cascade", "--merge", "face 2,face 1", "--keep", "face 2", "--save", saved
    video = clips.encode(tmp_path / "a.mp4", shots)
    assert cli("faces", video, *flags, "--blur-out", tmp_path / "b.mp4")[0] == 0
    assert [(x.name, x.lifetime) for x in load_project(saved).targets] == [("face 2", (0, 11))]


def test_every_bare_picture_of_a_scan_is_said_to_be_bare(people, tmp_path, cli):
    paths = [tmp_path / name for name in ("v.mp4", "g.gif", "d")]
    flags = "--video-out", paths[0], "--gif", paths[1], "--dataset-out", paths[2]
    names = " or ".join(map(str, paths))
    assert f"Nobody is blurred in {names};" in cli("export", people, *flags)[2]
    assert "Nobody is blurred" not in cli("export", people, *flags[:4], "--cover", "blur")[2]


def test_a_clip_without_a_face_is_said_to_have_none(tmp_path, cli):
    video = clips.encode(tmp_path / "a.mp4", [clips.backdrop()] * 2)
    code, _, error = cli("faces", video, "--out", tmp_path / "a.csv")
    assert code == 2
    assert "No face was found" in error
