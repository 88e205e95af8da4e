"""Running a project's legs with a progress bar, and writing the files that were asked for."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import check_writable
from tracker.cli.console import print_table, warn, with_progress
from tracker.project.export import movies
from tracker.project.export.drawing import Look
from tracker.project.export.formats import choose_format, export_trajectories
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.project.storage import save_project
from tracker.project.trajectory import Details
from tracker.tracking.estimate import Status
from tracker.tracking.run import Leg, frames_to_visit
from tracker.video.source import Frame, Video

_DETAIL_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Outputs:
    table: Path | None = None
    table_format: str | None = None
    decimal_comma: bool = False
    video: Path | None = None
    side_by_side: bool = False
    gif: Path | None = None
    plots: Path | None = None
    report: Path | None = None
    project: Path | None = None

    @property
    def need_video(self) -> bool:
        return bool(self.video or self.gif or self.report)

    def check(self, *inputs: Path, project_file: Path | None = None) -> None:
        """Refuse a bad destination now, not after the run."""
        exports = [p for p in (self.table, self.video, self.gif, self.plots, self.report) if p]
        if not exports and not self.project:
            raise InputError("Nothing would be written; give --out FILE for the trajectory.")
        for place, path in enumerate(exports):
            check_writable(path, *inputs, *exports[:place], *filter(None, [project_file]))
        if self.project:
            check_writable(self.project, *inputs, *exports)
        if self.table:
            choose_format(self.table, self.table_format)
        if self.plots:
            from tracker.base.figures import figure_format

            figure_format(self.plots)

    def produce(self, project: Project, video: Video | None, legs: list[Leg]) -> None:
        look, written = Look(side_by_side=self.side_by_side), []
        with ExitStack() as stack:
            add = None
            if video and self.video:  # opened first, so that an encoder's failure shows at once
                add = stack.enter_context(movies.annotated_writer(video, project, self.video, look))
            # Drawn while tracking where possible, since every frame still has its particles then.
            marked = any(target.stretches for target in project.targets)
            at_once = bool(legs) and not marked and not any(leg.backwards for leg in legs)
            if video and legs:
                if self.gif or self.report or (add and not at_once):
                    project.details = Details(_DETAIL_BYTES)
                elif add:
                    project.details = Details(_DETAIL_BYTES // 8)
                self._track(project, video, legs, add if at_once else None)
            written += self._write_results(project)
            if video and add and not at_once:
                indices = movies.movie_frames(project)
                _run(map(add, video.frames(indices)), len(indices), "Writing the video")
        if video and self.gif:
            total = len(movies.movie_frames(project, gif=True))
            _run(movies.export_gif(video, project, self.gif, look), total, "Writing the GIF")
        if self.plots:
            from tracker.project.export.plots import export_plots

            export_plots(project, self.plots)
        if video and self.report:
            from tracker.project.export.report import export_report

            export_report(video, project, self.report)
        warn(*(video.warnings if video else []))
        _summarise(project, [*written, self.video, self.gif, self.plots, self.report])

    def _write_results(self, project: Project) -> list[Path]:
        if self.project:
            save_project(project, self.project)
        tables = []
        if self.table:
            tables = export_trajectories(project, self.table, self.table_format, self.decimal_comma)
        return [*tables, *filter(None, [self.project])]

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
                for path in partial._write_results(project):
                    warn(f"The {frames} frames tracked so far are in {path}.")


def _partial(path: Path | None) -> Path | None:
    return path and path.with_stem(f"{path.stem}.partial")


def _run(steps: Iterable[object], total: int, description: str) -> None:
    deque(with_progress(steps, total, description), maxlen=0)


def _summarise(project: Project, written: list[Path | None]) -> None:
    rows = [
        [f"{target.name}: {tracker}", *(str(trajectory.has_status(s).sum()) for s in Status)]
        for target, tracker, trajectory in project.tracks()
    ]
    print_table(["Frames", *Status], rows)
    for path in filter(None, written):
        print(f"Wrote {path}")
