"""Running a project's legs with a progress bar, and writing the files that were asked for."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, check_writable
from tracker.base.settings import require_known
from tracker.cli import cropping, hiding, printing, rescue, surveying
from tracker.cli.attempts import Attempts
from tracker.cli.console import run_with_progress, warn, with_progress
from tracker.cli.fitting import Fitting, with_savable_fits
from tracker.cli.output_flags import OutputFlags, given
from tracker.formats import dataset, masks, measurements, movies
from tracker.formats.dataset_layouts import LAYOUTS
from tracker.formats.drawing import Look
from tracker.formats.formats import check_export, choose_format, export_trajectories
from tracker.formats.strobe import check_strobe_name, export_strobe
from tracker.measurement.fits import Fit
from tracker.project.cuts import find_all_cuts
from tracker.project.files.storage import save_project
from tracker.project.planning import plan_untracked
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.project.staleness import Staleness
from tracker.project.trajectory import Details, Trajectory
from tracker.project.untracked import with_keyframes
from tracker.redaction.covered import CoveredVideo
from tracker.rendering.scene import Layers
from tracker.running.legs import Leg, frames_to_visit
from tracker.tracking.estimate import HORIZON
from tracker.tracking.fallback import require_models
from tracker.video.source import Frame, Video
from tracker.video.writer import check_video_name

_DETAIL_BYTES = 32 * 2**20
_Movie = Generator[None, Frame | None, None]


class Outputs:
    """The files that a command was asked for. Call `check` first, and then `produce`."""

    def __init__(self, flags: OutputFlags) -> None:
        self._flags = flags
        self._inputs: list[Path] = []  # as given to `check`
        self._attempts = Attempts()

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
        hiding.check_flags(flags)
        cropping.check_flags(flags)
        if flags.strobe:
            check_strobe_name(flags.strobe)
        elif flags.strobe_every:
            raise InputError("--strobe-every is for a strobe picture; add --strobe FILE.")
        for path in flags.measurement_tables:
            measurements.check_table_name(path)
        for path in flags.figures:
            from tracker.base.figures import figure_format  # Matplotlib is slow to load

            figure_format(path)

    def check_against(self, project: Project, legs: list[Leg]) -> Fitting:
        """The checks that need the project, as it will be once the legs are tracked."""
        flags = self._flags
        hiding.choose_who_is_kept(flags, project)
        planned = _with_planned_tracks(project, legs)
        if flags.table:
            check_export(planned, flags.table, flags.table_format, self._not_for_tables)
        if flags.series_out:
            measurements.require_gauges(planned)
        if flags.zones_out or flags.visits_out:
            measurements.require_zones(planned)
        if flags.masks_out:
            masks.checked_mask_paths(planned, flags.masks_out, self._not_for_tables, bool(legs))
        if flags.dataset_out:
            dataset.check_dataset(flags.dataset_out, self._dataset, self._not_for_tables, planned)
        cropping.check_against(flags, planned)
        return Fitting(flags, project)

    @contextmanager
    def tracking(self, project: Project) -> Iterator[None]:
        """If the block is cut short, what it has tracked is kept beside the outputs."""
        try:
            yield
        except (KeyboardInterrupt, InputError, OSError):
            if len(project.tracked_frames()) or project.found_faces.by_frame:
                rescue.keep_partial(project, self._flags, self._not_for_tables)
            raise

    @contextmanager
    def keeping(self, project: Project) -> Iterator[None]:
        """For the work after a run: if that fails or is stopped, the run need not be made again."""
        try:
            yield
        except (KeyboardInterrupt, InputError, OSError) as error:
            if isinstance(error, InputError) and not self._attempts.count:
                self._write_results(project)  # a flag was refused, which only results could judge
            if self._flags.save not in self._attempts.written:
                rescue.keep_whole(project, self._flags, self._not_for_tables)
            raise

    def produce(self, project: Project, video: Video | None, legs: list[Leg]) -> None:
        """Track the legs, if there are any, and write every file."""
        flags = self._flags
        if flags.hides and not legs and (legs := plan_untracked(project)):
            require_models(project.setup.specs())
        fitting = self.check_against(project, legs)
        arrows = {"velocity": flags.arrows, "acceleration": flags.arrows}
        layers = Layers(whole_trail=flags.whole_trail, **arrows)
        look = Look(layers, flags.side_by_side, project.truth)
        if video and flags.hides:
            with self.tracking(project):
                hiding.find_faces(flags, project, video)
        # A run on every frame finds the cuts among those frames by itself.
        if video and (flags.need_video or (legs and project.setup.step > 1)):
            _find_all_cuts(project, video)
        surveyed = video if surveying.measures(flags, project) else None
        opened = project.copy()
        if surveyed:
            surveying.follow_camera(project, surveyed)

        with ExitStack() as stack:
            movie = None
            drawn = project if legs else with_keyframes(project)
            if video and flags.video_out:
                movie = stack.enter_context(closing(self._movie(video, drawn, look)))
                next(movie)  # it is opened first, so that an encoder's failure shows at once
            at_once = _can_draw_while_tracking(project, legs) and not (flags.arrows or flags.hides)
            undrawn: Iterable[int] = ()
            if video and legs:
                with self.tracking(project):
                    undrawn = self._track(project, video, legs, movie if at_once else None)
                stack.enter_context(self.keeping(project))
            if surveyed:
                surveying.finish(project, surveyed, opened)
            fitting.add_to(project)
            self._write_results(project)
            shown = hiding.covered(flags, project, video) if video and flags.hides else video
            if shown and movie:
                if not at_once:  # in place, since the writer holds it
                    drawn.trajectories = with_keyframes(drawn).trajectories
                    undrawn = movies.movie_frames(drawn)
                self._finish_movie(movie, shown, list(undrawn))
            self._write_the_rest(project, video, shown, look, fitting)
            self._attempts.require_all()

    def _movie(self, video: Video, project: Project, look: Look) -> _Movie:
        """The annotated video. Send it each frame, and then None."""
        path, has_sound = self._flags.video_out, not self._flags.mute
        assert path
        with ExitStack() as stack:
            add = stack.enter_context(
                movies.annotated_writer(video, project, path, look, has_sound)
            )
            with self._attempts.writing(path), stack.pop_all():
                while frame := (yield):
                    add(frame)
        while True:  # after a failure the run goes on without it
            yield

    def _finish_movie(self, movie: _Movie, video: Video, frames: list[int]) -> None:
        run_with_progress(map(movie.send, video.frames(frames)), len(frames), "Writing the video")
        movie.send(None)

    def _track(
        self, project: Project, video: Video, legs: list[Leg], movie: _Movie | None
    ) -> deque[int]:
        """Each frame is drawn once it is too old to be revised. Returns those still to be drawn."""
        flags = self._flags
        if flags.gif or flags.report or flags.video_out:
            project.details = Details(_DETAIL_BYTES)
        first, last = project.frame_range
        waiting: deque[int] = deque()
        with closing(run_legs(video, project, legs)) as results, video.another() as reader:
            for result in with_progress(results, frames_to_visit(legs), "Tracking"):
                warn(*failures_in(result))
                if movie and first <= result.frame.index <= last:
                    waiting.append(result.frame.index)
                    if len(waiting) > HORIZON:
                        movie.send(next(reader.frames([waiting.popleft()])))
        return waiting

    def _write_results(self, project: Project) -> None:
        flags = self._flags
        if flags.save:
            with self._attempts.writing(flags.save):
                save_project(with_savable_fits(project), flags.save)
        if flags.table:
            with self._attempts.writing() as written:
                written += export_trajectories(
                    project,
                    flags.table,
                    flags.table_format,
                    flags.decimal_comma,
                    self._not_for_tables,
                )

    def _write_the_rest(
        self,
        project: Project,
        video: Video | None,
        shown: Video | None,
        look: Look,
        fitting: Fitting,
    ) -> None:
        """`shown` is the video as the pictures are to show it."""
        flags = self._flags
        fits: list[Fit] = []
        with self._attempts.writing(*given(flags.fits_out)):
            fits = fitting.made()
            if flags.fits_out:
                measurements.export_fits(fits, flags.fits_out, flags.decimal_comma)
        warn(*Staleness(project).notes())
        if surveying.measures(flags, project):
            surveying.warn_about_measurements(project)
        self._write_measurements(project, fits)
        if isinstance(shown, CoveredVideo):
            hiding.write(flags, project, shown, self._attempts)
        if video and shown:
            cropping.write(flags, project, video, shown, self._attempts)
            self._write_from_video(project, shown, look)
            warn(*video.warnings)
        printing.print_summary(with_keyframes(project), in_full=flags.summary)
        printing.print_zone_times(project)
        for fit in fits:
            printing.print_fit(fit)

    def _write_measurements(self, project: Project, fits: list[Fit]) -> None:
        flags, writing = self._flags, self._attempts.writing
        tables = (
            (flags.series_out, measurements.export_gauges),
            (flags.zones_out, measurements.export_zones),
            (flags.visits_out, measurements.export_visits),
            (flags.summary_out, measurements.export_summary),
        )
        for path, export in tables:
            if path:
                with writing(path):
                    export(project, path, flags.decimal_comma)
        if flags.masks_out:
            with writing(flags.masks_out):
                steps = masks.export_masks(project, flags.masks_out)
                run_with_progress(steps, project.frame_count, "Writing the masks")
        if flags.plots:
            from tracker.formats.plots import export_plots

            with writing(flags.plots):
                export_plots(project, flags.plots, fits)
        if flags.path_plot:
            from tracker.formats.maps import export_path_plot

            with writing(flags.path_plot):
                export_path_plot(project, flags.path_plot)

    def _write_from_video(self, project: Project, video: Video, look: Look) -> None:
        flags, writing = self._flags, self._attempts.writing
        if flags.dataset_out:
            with writing(flags.dataset_out):
                frames = dataset.choose_frames(project, flags.dataset_every)
                steps = dataset.export_dataset(video, project, flags.dataset_out, self._dataset)
                run_with_progress(steps, len(frames.chosen), "Writing the data set")
                print(frames)
        if flags.gif:
            with writing(flags.gif):
                total = len(movies.movie_frames(project, gif=True))
                steps = movies.export_gif(video, project, flags.gif, look)
                run_with_progress(steps, total, "Writing the GIF")
        if flags.heat_map:
            from tracker.formats.maps import export_heat_map

            with writing(flags.heat_map):
                export_heat_map(video, project, flags.heat_map)
        if flags.strobe:
            with writing(flags.strobe):
                drawing = export_strobe(video, project, flags.strobe, flags.strobe_every)
                run_with_progress(drawing, project.frame_count, "Drawing the strobe picture")
        if flags.report:
            from tracker.formats.report import export_report

            with writing(flags.report):
                export_report(video, project, flags.report, project.truth)


def _find_all_cuts(project: Project, video: Video) -> None:
    if not project.has_all_cuts:
        run_with_progress(find_all_cuts(video, project), len(video), "Finding cuts")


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
