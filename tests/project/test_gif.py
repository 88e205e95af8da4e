import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

import clips
from tracker import Estimate, Status, open_video
from tracker.formats.drawing import Look
from tracker.formats.movies import GIF_SIDE, export_gif
from tracker.project import edits
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory, row_of
from tracker.rendering.scene import Layers
from tracker.tracking.boxes import Box
from tracker.tracking.registry import CHAPTER_TRACKERS, TRACKERS

WIDTH, HEIGHT = 960, 540
BOX = Box(300, 210, 24, 24)  # too few pixels for a quantiser to spend a colour on


def grey_scene():
    return np.repeat(clips.texture(0, WIDTH, HEIGHT, grain=40)[..., :1], 3, axis=2)


def colourful_scene():
    return clips.texture(0, WIDTH, HEIGHT, grain=40)


@pytest.mark.parametrize("scene", [grey_scene, colourful_scene])
def test_each_panel_keeps_its_trackers_colour_and_the_scene_keeps_its_own(tmp_path, scene):
    image = scene()
    with open_video(clips.encode(tmp_path / "a.mp4", [image, image[::-1].copy()], fps=10)) as video:
        project = Project.of(video)
        target = edits.add_target(project)
        for name in CHAPTER_TRACKERS:
            project.trajectories[target, name] = Trajectory(len(video))
            project.trajectories[target, name].put(
                range(len(video)), row_of(Estimate(BOX, 1, Status.TRACKED))
            )
        look = Look(Layers(labels=False), side_by_side=True)
        list(export_gif(video, project, tmp_path / "a.gif", look))

    with Image.open(tmp_path / "a.gif") as gif:
        frames = [np.array(each.convert("RGB"), int) for each in ImageSequence.Iterator(gif)]
    assert [frame.shape for frame in frames] == [(360, GIF_SIDE, 3)] * 2
    left, top, width, _ = (round(side / 3) for side in BOX)
    for frame in frames:
        panels = [panel for row in np.vsplit(frame, 2) for panel in np.hsplit(row, 2)]
        for name, panel in zip(CHAPTER_TRACKERS, panels, strict=True):
            top_edge = panel[top - 2 : top + 2, left : left + width]
            errors = np.abs(top_edge - ImageColor.getrgb(TRACKERS[name].colour)).max(axis=2)
            assert errors.min(axis=0).max() <= 8, name  # in every column of the edge

    undrawn = np.s_[140:180, :320]
    assert np.abs(frames[0][undrawn] - image[1::3, 1::3, ::-1][undrawn]).mean() < 15
