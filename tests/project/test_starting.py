"""Starting from a picture of the target."""

import json

import cv2
import numpy as np
import pytest

import clips
from projects import state_of
from tracker import open_video
from tracker.base.errors import InputError
from tracker.project import edits, starting
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import Setup
from tracker.project.planning import plan_again, plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.staleness import Staleness
from tracker.project.swapping import swap_targets
from tracker.tracking.boxes import Box, iou

PICTURE = clips.scene(0)[50:94, 30:66]


@pytest.fixture
def video(clip):
    with open_video(clip) as opened:
        yield opened


@pytest.fixture
def searched(video):
    project = Project.of(video)
    project.setup = Setup(preset="classic")
    starting.set_template(project, edits.add_target(project), PICTURE, 0)
    list(run_legs(video, project, plan_all(project)))
    return project


@pytest.fixture
def saved(cli, clip, tmp_path):
    cv2.imwrite(str(tmp_path / "t.png"), PICTURE)
    flags = ["--template", tmp_path / "t.png", "--frame", 5, "--preset", "classic", "--both-ways"]
    cli("track", clip, *flags, "--out", tmp_path / "a.csv", "--save", tmp_path / "p.swarmtrack")
    (tmp_path / "t.png").unlink()
    return tmp_path / "p.swarmtrack"


def test_the_project_keeps_the_picture_and_reruns_to_the_same_bytes(cli, saved, tmp_path):
    template = load_project(saved).targets[0].template
    assert template.frame == 5
    assert np.array_equal(template.picture, PICTURE)
    code, _, warnings = cli("export", saved, "--rerun", "--out", tmp_path / "b.csv")
    assert code == 0
    assert "did not keep" not in warnings
    assert (tmp_path / "b.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()


def test_a_project_of_format_2_gets_a_picture_from_its_best_box(cli, saved, tmp_path):
    document = json.loads(saved.read_text())
    del document["targets"][0]["template"], document["fits"]
    (origin,), (result,) = document.pop("origins"), document["results"]
    result |= {"settings": origin["settings"], "rows": [row[:-2] for row in result["rows"]]}
    saved.write_text(json.dumps(document | {"version": 2}))
    code, _, warnings = cli("export", saved, "--rerun", "--save", tmp_path / "q.swarmtrack")
    assert code == 0
    assert "did not keep the picture" in warnings
    project = load_project(tmp_path / "q.swarmtrack")
    template = project.targets[0].template
    assert (template.frame, template.picture.shape) == (5, PICTURE.shape)
    assert iou(project.tracks()[0].trajectory.boxes[39], clips.true_box(39)) > 0.6


def test_a_picture_that_was_removed_does_not_come_back(searched, video):
    starting.remove_template(searched, 1)
    starting.recover_templates(searched, video)
    assert not searched.targets[0].starts


def test_a_correction_is_mended_back_to_the_picture(searched, video):
    edits.set_keyframe(searched, 1, 20, Box(*clips.true_box(20)))
    assert Staleness(searched).notes()
    list(run_legs(video, searched, plan_again(searched, 1, 20)))
    assert Staleness(searched).notes() == []
    assert searched.tracks()[0].trajectory.frames.tolist() == list(range(40))
    assert searched.targets[0].starts == {0, 20}


def test_a_box_or_an_absence_on_its_frame_takes_the_pictures_place(searched):
    boxed, absent = searched.copy(), searched.copy()
    edits.set_keyframe(boxed, 1, 0, searched.tracks()[0].trajectory.at(0).box)
    edits.mark(absent, 1, 0, 3, "absent")
    for project in (boxed, absent):
        assert project.targets[0].template is None
        assert project.tracks()[0].trajectory.row(10)["unmended"]


def test_a_swap_takes_the_picture_along(searched):
    template = searched.targets[0].template
    other = edits.add_target(searched)
    swap_targets(searched, 1, other, 10)
    assert [each.template for each in searched.targets] == [template, None]
    swap_targets(searched, 1, other, 0)
    assert [each.template for each in searched.targets] == [None, template]


def test_a_picture_that_cannot_be_used_changes_nothing(searched):
    before = state_of(searched)
    with pytest.raises(InputError, match="The picture is 300×20 and the frame 240×160"):
        starting.set_template(searched, 1, np.zeros((20, 300, 3), np.uint8), 0)
    assert state_of(searched) == before


@pytest.mark.parametrize("damage", [{"png": "AAAA"}, {"png": "é"}, {"frame": 40}])
def test_a_damaged_template_is_refused(searched, tmp_path, damage):
    path = tmp_path / "p.swarmtrack"
    save_project(searched, path)
    document = json.loads(path.read_text())
    document["targets"][0]["template"] |= damage
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="is damaged"):
        load_project(path)
