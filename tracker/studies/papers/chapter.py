"""The chapter's figures. It prints no number, and its video is not public: the demo stands in."""

from pathlib import Path

import numpy as np

from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.base.figures import saved_figure
from tracker.filtering.gaussians import log_normal
from tracker.filtering.resampling import systematic
from tracker.filtering.weights import normalise
from tracker.formats.drawing import Look, annotate
from tracker.project import edits
from tracker.project.importing.truth import read_truth
from tracker.project.parts import Setup
from tracker.project.planning import plan_from
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import Details
from tracker.rendering.scene import Layers
from tracker.simulation.models.robot import Robot
from tracker.studies.papers.robot_figure import draw_robot_figure
from tracker.studies.papers.tables import Cell, Rows, Table
from tracker.tracking.registry import CHAPTER_TRACKERS
from tracker.video.opening import open_video

_FRAMES_SHOWN = (0, 20, 40, 60)


def tables() -> list[Table]:
    """The chapter has no table; this one gives its four filters' errors on the robot."""
    cells = [Cell("robot", name, Robot.default_particles) for name in CHAPTER_TRACKERS]
    return [Table("Robot: the error over the last tenth of a run, in metres", cells)]


def draw(folder: Path, seed: int, rows: Rows) -> None:
    """Figures 1.2 to 1.8."""
    rng = np.random.default_rng(seed)
    _importance_sampling(folder / "figure_1.2.png", rng)
    _low_variance_sampler(folder / "figure_1.3.png", rng)
    draw_robot_figure(folder / "figure_1.4.png", seed)
    _faces(folder, seed)


def _importance_sampling(path: Path, rng: np.random.Generator) -> None:
    x = np.linspace(-6, 6, 300)
    draws = rng.normal(0, 2, 40)
    weights = normalise((log_normal(draws - 1.5, 0.6) - log_normal(draws, 4.0))[None])[0]
    with saved_figure(path, (7, 3.6)) as figure:
        axes = figure.add_subplot(title="Importance sampling")
        axes.plot(x, np.exp(log_normal(x - 1.5, 0.6)), color="tab:blue", label="target")
        axes.plot(x, np.exp(log_normal(x, 4.0)), color="tab:red", label="proposal")
        axes.vlines(draws, 0, weights, color="black", lw=1, label="weights")
        axes.legend()


def _low_variance_sampler(path: Path, rng: np.random.Generator) -> None:
    weights = rng.dirichlet(np.ones(8))
    offspring = np.bincount(systematic(weights[None], np.random.default_rng(0))[0], minlength=8)
    marks = (np.random.default_rng(0).random() + np.arange(8)) / 8  # those that it just used
    with saved_figure(path, (8, 2)) as figure:
        axes = figure.add_subplot(title="The low-variance sampler: marks and offspring", yticks=[])
        bars = axes.barh(0, weights, left=np.cumsum(weights) - weights, color="#bfdbfe", ec="black")
        axes.bar_label(bars, offspring.astype(str), label_type="center")
        axes.plot(marks, np.full(8, 0.5), "v", color="tab:red")


def _faces(folder: Path, seed: int) -> None:
    x, y, width, height = read_truth(DEMO_TRUTH)[0].round().astype(int)
    with open_video(DEMO_VIDEO) as video:
        template = video[0].image[y : y + height, x : x + width]
        project = Project.of(video)
        project.details = Details(2**24)
        project.setup = Setup(trackers=CHAPTER_TRACKERS, preset="classic", seed=seed, range=(0, 60))
        target = project.target(edits.add_target(project))
        results = run_legs(video, project, plan_from(project, target, 0, template, "forwards"))
        frames = [result.frame for result in results if result.frame.index in _FRAMES_SHOWN]
    with saved_figure(folder / "figure_1.5.png", (2.5, 3)) as figure:
        figure.add_subplot(title="The target", xticks=[], yticks=[]).imshow(template[..., ::-1])
    plain = project.copy()
    edits.remove_results(plain, keep=("pf",))
    particles = Layers(boxes=False, trails=False)
    means = Layers(particles=False, trails=False)
    for number, shown, layers in ((6, plain, particles), (7, plain, means), (8, project, means)):
        with saved_figure(folder / f"figure_1.{number}.png", (11, 6.8)) as figure:
            for axes, frame in zip(figure.subplots(2, 2).flat, frames, strict=True):
                axes.imshow(annotate(frame, shown, Look(layers))[..., ::-1])
                axes.set(title=f"Frame {frame.index}", xticks=[], yticks=[])
