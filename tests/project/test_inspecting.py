import numpy as np
import pytest

import clips
from tracker import open_video
from tracker.base.errors import InputError
from tracker.formats.drawing import Look, annotate
from tracker.project import edits
from tracker.project.inspecting import inspect, plan_inspection
from tracker.project.parts import Setup
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import Details
from tracker.rendering.scene import Layers
from tracker.tracking.boxes import Box, centers


def boxed(video, **setup):
    project = Project.of(video)
    project.setup = Setup(range=(0, 12), **setup)
    edits.set_keyframe(project, edits.add_target(project), 6, Box(*clips.true_box(6)))
    return project


@pytest.mark.parametrize("frame", [2, 10])
@pytest.mark.parametrize(("preset", "generations"), [("fast", 5), ("classic", 5)])
def test_the_rounds_are_those_that_gave_the_stored_box(clip, preset, generations, frame):
    trackers = ("pf", "pf-de", "pf-immune", "camshift")
    with open_video(clip) as video:
        project = boxed(video, trackers=trackers, preset=preset, direction="both")
        list(run_legs(video, project, plan_all(project)))
        *_, inspection = inspect(video, plan_inspection(project, 1, frame))
    assert inspection.frame.index == frame
    for name, (estimate, _) in inspection.trackers.items():
        assert estimate.box == pytest.approx(project.trajectories[1, name].boxes[frame], abs=1e-3)
    swarms = {name: each.swarm for name, each in inspection.trackers.items()}
    assert swarms["camshift"] is None
    assert len(swarms["pf"].rounds) == 1
    assert len(swarms["pf-immune"].rounds) == generations + 1

    estimate, swarm = inspection.trackers["pf-de"]
    assert len(swarm.rounds) == generations + 1
    assert (np.diff(swarm.best_scores) >= 0).all()
    assert swarm.rounds[-1].scores.mean() > swarm.rounds[0].scores.mean()
    best = swarm.rounds[-1].kept[swarm.rounds[-1].scores.argmax()]
    assert (estimate.particles == best).all(axis=1).any()
    assert estimate.proposed[:, 0].std() > estimate.particles[:, 0].std()

    values, to_frame = swarm.likelihood
    row, column = np.unravel_index(values.argmax(), values.shape)
    brightest = to_frame @ (column + 0.5, row + 0.5, 1)
    assert brightest == pytest.approx(Box(*clips.true_box(frame)).center, abs=6)


@pytest.mark.parametrize("frame", [6, 2, 20])
def test_a_frame_where_no_swarm_runs_is_refused(clip, frame):
    with open_video(clip) as video, pytest.raises(InputError, match="go to"):
        plan_inspection(boxed(video), 1, frame)


def test_an_exported_frame_shows_the_particles_as_proposed_too(clip):
    with open_video(clip) as video:
        project = boxed(video, preset="fast")
        project.details = Details(2**20)
        list(run_legs(video, project, plan_all(project)))
        frame = video[8]
    drawn = annotate(frame, project, Look(Layers(boxes=False, trails=False, labels=False)))
    estimate = project.estimate(project.tracks()[0], 8)
    proposed = centers(estimate.proposed)
    proposed = proposed[((proposed >= 2) & (proposed < frame.image.shape[1::-1])).all(axis=1)]
    farthest = proposed[np.linalg.norm(proposed - estimate.box.center, axis=1).argmax()]
    assert np.linalg.norm(centers(estimate.particles) - farthest, axis=1).min() > 8
    x, y = farthest.astype(int)
    assert (drawn != frame.image)[y - 2 : y + 3, x - 2 : x + 3].any()
