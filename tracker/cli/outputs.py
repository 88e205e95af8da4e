"""Running a project's legs with a progress bar, and writing the files that were asked for."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, check_writable
from tracker.cli.console import print_table, warn, with_progress
from tracker.project.export import movies
from tracker.project.export.drawing import Look
from tracker.project.export.formats import check_export, choose_format, export_trajectories
from tracker.project.export.untracked import with_keyframes
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.project.storage import save_project
from tracker.project.trajectory import Details, Trajectory
from tracker.tracking.estimate import Status
from tracker.tracking.run import Leg, frames_to_visit
from tracker.video.source import Frame, Video

_DETAIL_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Outputs:
    """The files that a command was asked for. Call `check` first, and then `produce`."""

    table: Path | None = None
    table_format: str | None = None
    decimal_comma: bool = False
    video: Path | None = None
    side_by_side: bool = False
    gif: Path | None = None
    plots: Path | None = None
    report: Path | None = None
    project: Path | None = None
    _inputs: list[Path] = field(default_factory=list, init=False)  # as given to `check`

    @property
    def need_video(self) -> bool:
        return bool(self.video or self.gif or self.report)

    @property
    def _pictures(self) -> list[Path]:
        return [path for path in (self.video, self.gif, self.plots, self.report) if path]

    @property
    def _not_for_tables(self) -> list[Path]:
        """The files that a table must not replace, under whatever name it gives a track."""
        return [*self._inputs, *self._pictures, *_given(self.project)]

    def check(self, *inputs: Path, project_file: Path | None = None) -> None:
        """Refuse a bad destination now, not after the run. Only --save may be `project_file`."""
        exports = [*_given(self.table), *self._pictures]
        if not exports and not self.project:
            raise InputError("Nothing would be written; give --out FILE for the trajectory.")
        self._inputs[:] = [*inputs, *_given(project_file)]
        check_all_writable(exports, self._inputs)
        if self.project:
            check_writable(self.project, *inputs, *exports)
        if self.table:
            choose_format(self.table, self.table_format)
        if self.plots:
            from tracker.base.figures import figure_format

            figure_format(self.plots)

    def produce(self, project: Project, video: Video | None, legs: list[Leg]) -> None:
        """Track the legs, if there are any, and write every file."""
        if self.table:
            planned = _with_planned_tracks(project, legs)
            check_export(planned, self.table, self.table_format, self._not_for_tables)
        look = Look(side_by_side=self.side_by_side, truth=project.truth)
        with ExitStack() as stack:
            add = None
            drawn = project if legs else with_keyframes(project)
            if video and self.video:  # opened first, so that an encoder's failure shows at once
                add = stack.enter_context(movies.annotated_writer(video, drawn, self.video, look))
            at_once = _can_draw_while_tracking(project, legs)
            if video and legs:
                if self.gif or self.report or (add and not at_once):
                    project.details = Details(_DETAIL_BYTES)
                elif add:
                    project.details = Details(_DETAIL_BYTES // 8)
                self._track(project, video, legs, add if at_once else None)
            written = self._write_results(project)
            if video and add and not at_once:
                # Only now that the project is saved, and in place, since the writer holds it.
                drawn.trajectories = with_keyframes(drawn).trajectories
                indices = movies.movie_frames(drawn)
                _run(map(add, video.frames(indices)), len(indices), "Writing the video")
        if video and self.gif:
            total = len(movies.movie_frames(project, gif=True))
            _run(movies.export_gif(video, project, self.gif, look), total, "Writing the GIF")
        if self.plots:
            from tracker.project.export.plots import export_plots

            export_plots(project, self.plots, truth=project.truth)
        if video and self.report:
            from tracker.project.export.report import export_report

            export_report(video, project, self.report, project.truth)
        warn(*(video.warnings if video else []))
        _summarise(with_keyframes(project), [*written, *self._pictures])

    def _write_results(self, project: Project) -> list[Path]:
        if self.project:
            save_project(project, self.project)
        tables = []
        if self.table:
            tables = export_trajectories(
                project, self.table, self.table_format, self.decimal_comma, self._not_for_tables
            )
        return [*tables, *_given(self.project)]

    def _track(
        self, project: Project, video: Video, legs: list[Leg], draw: Callable[[Frame], None] | None
    ) -> None:
        first, last = project.frame_range
        try:
            with closing(run_legs(video, project, legs)) as results:
                for result in with_progress(results, frames_to_visit(legs), "Tracking"):
                    warn(*failures_in(result))
                    if draw and first <= result.frame.index <= last:
                        draw(result.frame)
        except (KeyboardInterrupt, InputError, OSError):
            self._rescue(project)
            raise

    def _rescue(self, project: Project) -> None:
        """Keep what was tracked beside the output, which stays as it was."""
        partial = Outputs(
            _partial(self.table),
            self.table_format,
            self.decimal_comma,
            project=_partial(self.project),
        )
        if frames := len(project.tracked_frames()):
            with suppress(InputError):  # the first error is the one to report
                partial.check(*self._inputs)
                for path in partial._write_results(project):
                    warn(f"The {frames} frames tracked so far are in {path}.")


def _given(path: Path | None) -> list[Path]:
    return [path] if path else []


def _with_planned_tracks(project: Project, legs: list[Leg]) -> Project:
    """The project with an empty track for each that the legs will add, to foresee file names."""
    planned = dict.fromkeys(
        ((leg.target, leg.spec.name) for leg in legs), Trajectory(project.frame_count)
    )
    return replace(project, trajectories=planned | project.trajectories)


def _can_draw_while_tracking(project: Project, legs: list[Leg]) -> bool:
    """That is best, since every frame still has its particles, but each must be final as it comes."""
    marked = any(target.stretches for target in project.targets)
    followed = {leg.target for leg in legs}
    left_out = any(target.keyframes and target.id not in followed for target in project.targets)
    backwards = any(leg.backwards for leg in legs)
    return bool(legs) and not (marked or left_out or backwards)


def _partial(path: Path | None) -> Path | None:
    return path and path.with_stem(f"{path.stem}.partial")


def _run(steps: Iterable[object], total: int, description: str) -> None:
    deque(with_progress(steps, total, description), maxlen=0)


def _summarise(project: Project, written: list[Path]) -> None:
    rows = [
        [f"{target.name}: {tracker}", *(str(trajectory.has_status(s).sum()) for s in Status)]
        for target, tracker, trajectory in project.tracks()
    ]
    print_table(["Frames", *Status], rows)
    for path in written:
        print(f"Wrote {path}")
