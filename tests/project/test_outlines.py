"""Outlines as results, with made-up ones whose figures are known."""

import json

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up, outline_all, overwrite
from tracker import InputError, Status
from tracker.formats.drawing import Look, annotate
from tracker.formats.masks import checked_mask_paths, numbered
from tracker.measurement.edits import calibrate
from tracker.measurement.shapes import shape_of
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.packed_outlines import packed, unpacked
from tracker.project.repairing import plan_repair
from tracker.rendering.scene import Layers
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline
from tracker.video.source import Frame

FRAME = Box(0, 0, 640, 480)


def traced(mask):
    return Outline.traced(mask, FRAME, FRAME.size)


@given(st.integers(0, 999))
def test_a_mask_with_holes_and_islands_survives_tracing_and_packing(seed):
    mask = clips.texture(seed, 640, 480, grain=60)[..., 0] > 120
    outline = traced(mask)
    text = packed(outline, outline.box)
    assert clips.overlap(unpacked(text, outline.box, FRAME.size).mask(), mask) > 0.98
    assert len(text) < mask.size / 50


def test_the_area_centroid_and_orientation_are_in_the_calibrated_axes():
    mask = np.zeros((480, 640), np.uint8)
    cv2.ellipse(mask, (300, 200), (120, 40), -30, 0, 360, 1, cv2.FILLED)
    cv2.circle(mask, (300, 200), 20, 0, cv2.FILLED)
    project = made_up([...])
    calibrate(project, line=((0, 0), (100, 0)), length=2)
    shape = shape_of(project, traced(mask > 0), 0)
    assert shape.area == pytest.approx(mask.sum() * 0.02**2, rel=0.02)
    assert shape[1:] == pytest.approx((300.5 * 0.02, 279.5 * 0.02, 30), abs=0.1)


def test_masks_number_the_targets_with_the_smaller_in_front(tmp_path):
    project = made_up([(120, 120, 40, 40), None])
    with pytest.raises(InputError, match="preset precise"):
        checked_mask_paths(project, tmp_path)
    add_track(project, "large", [(100, 100, 200, 200)] * 2)
    outline_all(project)
    assert numbered(project, 0)[[140, 200, 10], [140, 200, 10]].tolist() == [1, 2, 0]
    assert np.unique(numbered(project, 1)).tolist() == [0, 2]


def test_a_corrected_or_interpolated_box_still_has_a_mask():
    project = made_up([(100, 100, 40, 40)] * 5)
    outline_all(project)
    edits.set_keyframe(project, 1, 4, Box(300, 100, 80, 40))
    edits.mark(project, 1, 1, 3, "interpolated")
    assert clips.box_of(numbered(project, 4) == 1) == pytest.approx([300, 100, 80, 40], abs=2)
    assert clips.box_of(numbered(project, 2) == 1) == pytest.approx([200, 100, 60, 40], abs=2)


def test_a_project_keeps_its_outlines_and_refuses_a_damaged_one(tmp_path):
    project = made_up([(100, 100, 40, 40), None, (140, 100, 40, 60)])
    outline_all(project)
    path = tmp_path / "a.swarmtrack"
    save_project(project, path)
    assert np.array_equal(numbered(load_project(path), 2), numbered(project, 2))
    document = json.loads(path.read_text())
    document["results"][0]["outlines"][0][1] = "AAAA"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="outline"):
        load_project(path)


def test_an_exported_video_draws_the_outline():
    project = made_up([(100, 100, 40, 40)])
    outline_all(project)
    frame = Frame(0, 0.0, np.zeros((480, 640, 3), np.uint8))
    for shown in (True, False):
        image = annotate(frame, project, Look(Layers(outlines=shown)))
        assert image[108:112, 108:112].any() == shown  # half way along a side of the diamond


def test_a_repair_runs_precise_from_sure_frames_to_the_end_of_the_doubt():
    project = made_up([(frame, 100, 40, 40) for frame in range(60)])
    with pytest.raises(InputError, match="No frame of this target is uncertain"):
        plan_repair(project, 1, 0)
    overwrite(project.trajectories[1, "pf-de"], range(30, 36), status=Status.UNCERTAIN)
    (leg,) = plan_repair(project, 1, 0)
    assert (leg.spec.preset, leg.track, leg.frames[-1]) == ("precise", (1, "pf-de"), 35)
    assert 0 < leg.frames[0] == leg.start.x < 30
