"""Data sets and masks add up, and never cost the user a file."""

import errno
import json
import os
import shutil
from itertools import count, zip_longest
from pathlib import Path

import cv2
import pytest

import clips
from projects import add_track, outline_all
from tracker import InputError, open_video
from tracker.formats.dataset import DatasetOptions, check_dataset, export_dataset
from tracker.formats.masks import checked_mask_paths, export_masks
from tracker.project.project import Project

FORMATS = ["coco", "yolo"]
KINDS = [*FORMATS, "masks"]


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    """Two of the same name, whose pictures show the numbers 0 to 4 and 10 to 12."""
    return [
        clips.encode(tmp_path_factory.mktemp("v") / "a b.mp4", list(map(clips.numbered, numbers)))
        for numbers in (range(5), range(10, 13))
    ]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "set"


def project_of(path, names=("ant",), x=8, outlined=False):
    with open_video(path) as video:
        project = Project.of(video)
    for name in names:
        add_track(project, name, [(x, 8, 24, 32)] * project.frame_count)
    if outlined:
        outline_all(project)
    return project


def steps(path, folder, kind, every=1, **looks):
    if kind == "masks":
        yield from export_masks(project_of(path, outlined=True, **looks), folder)
        return
    with open_video(path) as video:
        options = DatasetOptions(format=kind, every=every)
        yield from export_dataset(video, project_of(path, **looks), folder, options)


def export(*arguments, **options):
    list(steps(*arguments, **options))


def check(path, folder, kind):
    project = project_of(path, outlined=True)
    if kind == "masks":
        checked_mask_paths(project, folder)
    else:
        check_dataset(folder, DatasetOptions(format=kind), [], project)


def files_in(folder):
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    return {name: path.read_bytes() for name, path in named.items() if not name.startswith(".")}


def read(folder, kind, split):
    """As a trainer does. By the number that each picture shows, its classes' numbers from 0."""
    found = {}
    if kind == "coco":
        document = json.loads((folder / f"{split}.json").read_text())
        for image in document["images"]:
            own = [each for each in document["annotations"] if each["image_id"] == image["id"]]
            found[image["file_name"]] = [each["category_id"] - 1 for each in own]
    else:
        for name in (folder / f"{split}.txt").read_text().splitlines():
            labels = (folder / name.replace("images", "labels")).with_suffix(".txt").read_text()
            found[name] = [int(line.split()[0]) for line in labels.splitlines()]
    return {clips.number_in(cv2.imread(str(folder / name))): each for name, each in found.items()}


@pytest.mark.parametrize("kind", FORMATS)
def test_videos_add_up_and_each_replaces_only_its_own(videos, folder, kind, tmp_path):
    export(videos[0], folder, kind, names=["ant", "bee"])
    assert (list(read(folder, kind, "train")), list(read(folder, kind, "val"))) == (
        [0, 1, 2, 3],
        [4],
    )
    export(videos[1], folder, kind, names=["bee"])
    assert read(folder, kind, "train") == {number: [0, 1] for number in range(5)}
    assert read(folder, kind, "val") == {10: [1], 11: [1], 12: [1]}

    copy = shutil.copytree(folder, tmp_path / "copy", copy_function=shutil.copy)
    renamed = Path(shutil.copy(videos[0], tmp_path / "renamed.mp4"))
    export(renamed, copy, kind, every=4, names=["cat", "bee"])
    assert read(copy, kind, "train") == {0: [2, 1], 4: [2, 1]}
    assert read(copy, kind, "val") == {10: [1], 11: [1], 12: [1]}
    assert len(list(copy.glob("images/*"))) == 5


def test_an_outline_makes_polygons_of_another_videos_boxes_unless_edited(videos, folder):
    export(videos[0], folder, "yolo")
    edited = min(folder.glob("labels/*"))
    edited.write_text("mine")
    export(videos[1], folder, "yolo", outlined=True)
    assert edited.read_text() == "mine"
    assert {len(path.read_text().split()) for path in {*folder.glob("labels/*")} - {edited}} == {9}


def test_deleted_pictures_leave_the_lists_and_a_removed_listing_is_made_again(videos, folder):
    export(videos[0], folder, "coco")
    min(folder.glob("images/*")).unlink()
    (folder / "annotations.json").unlink()
    export(videos[1], folder, "coco")
    assert list(read(folder, "coco", "annotations")) == [1, 2, 3, 4, 10, 11, 12]


@pytest.mark.parametrize("kind", KINDS)
def test_the_users_files_stay(videos, folder, kind):
    mine = dict.fromkeys(["images/frame-000001.jpg", "labels/frame-000001.txt", "a.png"], b"mine")
    for name, data in mine.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    export(videos[0], folder, kind)
    export(videos[0], folder, kind, every=2)
    assert files_in(folder).items() > mine.items()


def assert_refused(video, folder, kind, why):
    before = files_in(folder)
    for attempt in (check, export):
        with pytest.raises(InputError, match=why):
            attempt(video, folder, kind)
    assert files_in(folder) == before


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("coco", "annotations.json"),
        ("coco", "images"),
        ("yolo", "data.yaml"),
        ("yolo", "val.txt"),
        ("masks", "00001.png"),
        ("masks", "00099.png"),
    ],
)
def test_a_file_in_the_way_is_refused(videos, folder, kind, name):
    folder.mkdir()
    (folder / name).write_text("mine")
    assert_refused(videos[0], folder, kind, f"{name} is .*; move it away")


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [("coco", "annotations.json"), ("coco", "images/*"), ("yolo", "labels/*"), ("masks", "*.png")],
)
def test_a_file_that_the_user_has_edited_is_refused(videos, folder, kind, pattern):
    export(videos[0], folder, kind)
    path = max(folder.glob(pattern))
    path.write_bytes(path.read_bytes()[::-1])
    os.utime(path, (1000, 1000))
    assert_refused(videos[0], folder, kind, "was changed after it was exported")


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ("yolo", "coco", "a YOLO data"),
        ("coco", "yolo", "a COCO data"),
        ("masks", "masks", "another"),
    ],
)
def test_what_cannot_add_up_is_refused_even_if_it_began_first(videos, folder, first, second, why):
    slower = steps(videos[1], folder, second)
    next(slower)
    export(videos[0], folder, first)
    before = files_in(folder)
    with pytest.raises(InputError, match=f"holds {why}"):
        list(slower)
    assert files_in(folder) == before
    assert_refused(videos[1], folder, second, f"holds {why}")
    for name in before:
        (folder / name).unlink()
    export(videos[1], folder, second)


def test_the_command_refuses_before_it_tracks(cli, videos, folder, tmp_path):
    export(videos[0], folder, "yolo")
    outputs = "--out", tmp_path / "a.csv", "--dataset-out", folder
    code, _, error = cli("track", videos[1], "--box", "8,8,24,32", *outputs)
    assert (code, "holds a YOLO data set" in error) == (2, True)
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize("kind", FORMATS)
def test_two_exports_at_once_add_up(videos, folder, kind):
    first, second = steps(videos[0], folder, kind), steps(videos[1], folder, kind, names=["bee"])
    list(zip_longest(first, second))
    found = read(folder, kind, "train") | read(folder, kind, "val")
    assert found == {number: [int(number < 10)] for number in (0, 1, 2, 3, 4, 10, 11, 12)}


@pytest.mark.parametrize("kind", KINDS)
def test_a_cancelled_export_leaves_the_earlier_one_and_no_draft(videos, folder, kind):
    export(videos[0], folder, kind)
    before, paths = files_in(folder), set(folder.rglob("*"))
    cancelled = steps(videos[0], folder, kind, x=20)
    next(cancelled), next(cancelled)
    cancelled.close()
    assert (files_in(folder), set(folder.rglob("*"))) == (before, paths)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_stop_at_any_move_leaves_the_earlier_export(
    videos, folder, kind, error, tmp_path, monkeypatch
):
    export(videos[0], folder, kind, every=2)
    before, replace = files_in(folder), Path.replace

    def stopping(source, destination):
        if next(moves) == stop:
            shutil.copytree(folder, tmp_path / f"killed at {stop}")  # as a kill would leave it
            raise error
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", stopping)
    for stop in count():
        moves = count()
        try:
            export(videos[0], folder, kind, every=3, x=20)
            break
        except (KeyboardInterrupt, InputError):
            assert files_in(folder) == before
            check(videos[0], tmp_path / f"killed at {stop}", kind)
            assert files_in(tmp_path / f"killed at {stop}") == before
    assert stop > 5
    assert files_in(folder) != before


def test_a_draft_that_a_kill_left_is_cleared(videos, folder, tmp_path):
    running = steps(videos[0], folder, "coco")
    next(running)
    killed = shutil.copytree(folder, tmp_path / "killed")
    running.close()
    export(videos[1], killed, "coco")
    assert len(list(killed.rglob("*.jpg"))) == 3


def test_a_manifest_cannot_name_a_file_outside_its_folder(videos, folder):
    export(videos[0], folder, "coco")
    (manifest,) = folder.glob(".*/manifest.json")
    manifest.write_text(manifest.read_text().replace('"images/', '"../'))
    assert_refused(videos[0], folder, "coco", "manifest.json is damaged")
