"""Running a project's legs with a progress bar, and writing the files that were asked for."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, check_writable
from tracker.base.settings import require_known
from tracker.cli import printing, videos
from tracker.cli.console import run_with_progress, warn, with_progress
from tracker.cli.fitting import Fitting, with_savable_fits
from tracker.cli.output_flags import OutputFlags, given
from tracker.project.cuts import note_cut, scan_for_cuts
from tracker.project.export import dataset, masks, measurements, movies
from tracker.project.export.dataset_layouts import LAYOUTS
from tracker.project.export.drawing import Look
from tracker.project.export.formats import FORMATS, check_export, choose_format, export_trajectories
from tracker.project.files.storage import save_project
from tracker.project.hiding.bare_faces import FacesByFrame
from tracker.project.measuring.fits import Fit
from tracker.project.measuring.flattening import flattening
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.project.scene import Layers
from tracker.project.staleness import Staleness
from tracker.project.trajectory import Details, Trajectory
from tracker.project.untracked import with_keyframes
from tracker.running.legs import Leg, frames_to_visit
from tracker.tracking.estimate import HORIZON
from tracker.video.source import Frame, Video
from tracker.video.writer import check_video_name

_DETAIL_BYTES = 32 * 2**20


class Outputs:
    """The files that a command was asked for. Call `check` first, and then `produce`."""

    def __init__(self, flags: OutputFlags) -> None:
        self._flags = flags
        self._inputs: list[Path] = []  # as given to `check`

    @property
    def _not_for_tables(self) -> list[Path]:
        """The files that a table must not replace, under whatever name it gives a track."""
        return [*self._inputs, *self._flags.extras, *given(self._flags.save)]

    @property
    def _dataset(self) -> dataset.DatasetOptions:
        flags = self._flags
        name = flags.dataset_format or "coco"
        require_known(name, LAYOUTS, "format of data set")
        return dataset.DatasetOptions.pick({"format": name, "every": flags.dataset_every})

    def check(self, *inputs: Path, project_file: Path | None = None) -> None:
        """Refuse a bad destination now, not after the run. Only --save may be `project_file`."""
        flags = self._flags
        exports = [*given(flags.table), *flags.extras]
        if not (exports or flags.save or flags.fits or flags.summary or flags.folders):
            raise InputError("Nothing would be written; give --out FILE for the trajectory.")
        self._inputs = [*inputs, *given(project_file)]
        check_all_writable(exports, self._inputs)
        if flags.save:
            check_writable(flags.save, *inputs, *exports)
        if flags.table:
            choose_format(flags.table, flags.table_format)
        if (flags.dataset_format or flags.dataset_every > 1) and not flags.dataset_out:
            raise InputError("The other --dataset flags are for a data set; add --dataset-out DIR.")
        if flags.dataset_out:
            dataset.check_dataset(flags.dataset_out, self._dataset, self._not_for_tables)
        for path in flags.videos:
            check_video_name(path)
        for path in flags.measurement_tables:
            measurements.check_table_name(path)
        for path in flags.figures:
            from tracker.base.figures import figure_format  # Matplotlib is slow to load

            figure_format(path)

    def produce(
        self,
        project: Project,
        video: Video | None,
        legs: list[Leg],
        faces: FacesByFrame | None = None,
    ) -> None:
        """Track the legs, if there are any, and write every file. `faces` are those of a scan."""
        flags = self._flags
        videos.choose_targets(flags, project)
        self._check_against(_with_planned_tracks(project, legs), will_run=bool(legs))
        fitting = Fitting(flags, project)
        arrows = {"velocity": flags.arrows, "acceleration": flags.arrows}
        layers = Layers(whole_trail=flags.whole_trail, **arrows)
        look = Look(layers, flags.side_by_side, project.truth)
        # A run on every frame finds the cuts among those frames by itself.
        if video and (flags.need_video or (legs and project.setup.step > 1)):
            _find_all_cuts(project, video)

        written = self._track_and_save(project, video, legs, look, fitting)
        fits = fitting.made()
        warn(*Staleness(project).notes())
        self._warn_about_speeds(project, video)
        self._write_measurements(project, fits)
        if video:
            self._write_from_video(project, video, look, faces)
            warn(*video.warnings)

        printing.print_summary(with_keyframes(project), in_full=flags.summary)
        printing.print_zone_times(project)
        for fit in fits:
            printing.print_fit(fit)
        for path in [*written, *flags.extras, *flags.folders]:
            print(f"Wrote {path}")

    def _check_against(self, planned: Project, will_run: bool) -> None:
        """The checks that need the project, as it will be after the run."""
        flags = self._flags
        if flags.table:
            check_export(planned, flags.table, flags.table_format, self._not_for_tables)
        if flags.series_out:
            measurements.require_gauges(planned)
        if flags.zones_out or flags.visits_out:
            measurements.require_zones(planned)
        if flags.masks_out:
            masks.checked_mask_paths(planned, flags.masks_out, self._not_for_tables, will_run)
        videos.check(flags, planned)

    def _track_and_save(
        self, project: Project, video: Video | None, legs: list[Leg], look: Look, fitting: Fitting
    ) -> list[Path]:
        """Also write the annotated video. Returns the trajectory's files and the project's."""
        flags = self._flags
        with ExitStack() as stack:
            add = None
            drawn = project if legs else with_keyframes(project)
            if (
                video and flags.video_out
            ):  # opened first, so that an encoder's failure shows at once
                writer = movies.annotated_writer(
                    video, drawn, flags.video_out, look, not flags.mute
                )
                add = stack.enter_context(writer)
            at_once = _can_draw_while_tracking(project, legs) and not flags.arrows
            if video and legs:
                if flags.gif or flags.report or add:
                    project.details = Details(_DETAIL_BYTES)
                with self._rescuing(project):
                    self._track(project, video, legs, add if at_once else None)
                    fitting.add_to(project)
            else:
                fitting.add_to(project)
            written = self._write_results(project)
            if video and add and not at_once:
                # Only now that the project is saved, and in place, since the writer holds it.
                drawn.trajectories = with_keyframes(drawn).trajectories
                indices = movies.movie_frames(drawn)
                run_with_progress(
                    map(add, video.frames(indices)), len(indices), "Writing the video"
                )
        return written

    def _write_results(self, project: Project) -> list[Path]:
        flags = self._flags
        if flags.save:
            save_project(with_savable_fits(project), flags.save)
        tables = []
        if flags.table:
            tables = export_trajectories(
                project, flags.table, flags.table_format, flags.decimal_comma, self._not_for_tables
            )
        return [*tables, *given(flags.save)]

    def _warn_about_speeds(self, project: Project, video: Video | None) -> None:
        flags = self._flags
        has_speeds = (
            flags.table and FORMATS[choose_format(flags.table, flags.table_format)].measures
        )
        if not (has_speeds or flags.plots or flags.report or flags.summary_out or project.fits):
            return
        warn(*video.speed_warnings if video else [])
        if warning := flattening(project, with_keyframes(project).tracks()):
            warn(f"{warning}; give a smaller --smoothing, or --smoothing auto.")

    def _write_measurements(self, project: Project, fits: list[Fit]) -> None:
        flags = self._flags
        if flags.fits_out:
            measurements.export_fits(fits, flags.fits_out, flags.decimal_comma)
        if flags.series_out:
            measurements.export_gauges(project, flags.series_out, flags.decimal_comma)
        if flags.zones_out:
            measurements.export_zones(project, flags.zones_out, flags.decimal_comma)
        if flags.visits_out:
            measurements.export_visits(project, flags.visits_out, flags.decimal_comma)
        if flags.summary_out:
            measurements.export_summary(project, flags.summary_out, flags.decimal_comma)
        if flags.masks_out:
            steps = masks.export_masks(project, flags.masks_out)
            run_with_progress(steps, project.frame_count, "Writing the masks")
        if flags.plots:
            from tracker.project.export.plots import export_plots

            export_plots(project, flags.plots, truth=project.truth, fits=fits)
        if flags.path_plot:
            from tracker.project.export.maps import export_path_plot

            export_path_plot(project, flags.path_plot)

    def _write_from_video(
        self, project: Project, video: Video, look: Look, faces: FacesByFrame | None
    ) -> None:
        flags = self._flags
        videos.write(flags, project, video, faces)
        if flags.dataset_out:
            frames = dataset.choose_frames(project, flags.dataset_every)
            steps = dataset.export_dataset(video, project, flags.dataset_out, self._dataset)
            run_with_progress(steps, len(frames.chosen), "Writing the data set")
            print(frames)
        if flags.gif:
            total = len(movies.movie_frames(project, gif=True))
            run_with_progress(
                movies.export_gif(video, project, flags.gif, look), total, "Writing the GIF"
            )
        if flags.heat_map:
            from tracker.project.export.maps import export_heat_map

            export_heat_map(video, project, flags.heat_map)
        if flags.report:
            from tracker.project.export.report import export_report

            export_report(video, project, flags.report, project.truth)

    def _track(
        self, project: Project, video: Video, legs: list[Leg], draw: Callable[[Frame], None] | None
    ) -> None:
        """Each frame is drawn once it is too old to be revised, from a reader of its own."""
        first, last = project.frame_range
        waiting: deque[int] = deque()
        with closing(run_legs(video, project, legs)) as results, video.another() as reader:
            for result in with_progress(results, frames_to_visit(legs), "Tracking"):
                warn(*failures_in(result))
                if draw and first <= result.frame.index <= last:
                    waiting.append(result.frame.index)
                    if len(waiting) > HORIZON:
                        draw(next(reader.frames([waiting.popleft()])))
            if draw:
                drawn = map(draw, reader.frames(waiting))
                run_with_progress(drawn, len(waiting), "Writing the video")

    @contextmanager
    def _rescuing(self, project: Project) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, InputError, OSError):
            self._rescue(project)
            raise

    def _rescue(self, project: Project) -> None:
        """Keep what was tracked beside the output, which stays as it was."""
        flags = self._flags
        partial = Outputs(
            OutputFlags(
                table=_partial(flags.table),
                table_format=flags.table_format,
                decimal_comma=flags.decimal_comma,
                save=_partial(flags.save),
            )
        )
        if frames := len(project.tracked_frames()):
            with suppress(InputError):  # the first error is the one to report
                partial.check(*self._inputs)
                for path in partial._write_results(project):
                    warn(f"The {frames} frames tracked so far are in {path}.")


def _find_all_cuts(project: Project, video: Video) -> None:
    if not project.has_all_cuts:
        for cut in with_progress(scan_for_cuts(video), len(video), "Finding cuts"):
            note_cut(project, cut)
        project.has_all_cuts = True


def _with_planned_tracks(project: Project, legs: list[Leg]) -> Project:
    """The project with an empty track for each that the legs will add, to foresee file names."""
    planned = dict.fromkeys(
        ((leg.target, leg.spec.name) for leg in legs), Trajectory(project.frame_count)
    )
    return replace(project, trajectories=planned | project.trajectories)


def _can_draw_while_tracking(project: Project, legs: list[Leg]) -> bool:
    """That is best, since every frame still has its particles, but it needs one pass forwards."""
    marked = any(target.stretches for target in project.targets)
    followed = {leg.target for leg in legs}
    left_out = any(
        target.id not in followed and (target.keyframes or project.tracks(target.id))
        for target in project.targets
    )
    backwards = any(leg.backwards for leg in legs)
    skips_frames = project.setup.step > 1
    return bool(legs) and not (marked or left_out or backwards or skips_frames)


def _partial(path: Path | None) -> Path | None:
    return path and path.with_stem(f"{path.stem}.partial")
