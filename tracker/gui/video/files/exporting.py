"""The Export menu.

Whatever draws figures is imported on the worker that uses it, since matplotlib is slow to load.
"""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QWidget

from tracker.formats import dataset
from tracker.formats.dataset_frames import Frames, choose_frames
from tracker.formats.formats import FORMATS, export_trajectories, require_results
from tracker.formats.masks import checked_mask_paths, export_masks
from tracker.formats.measurements import (
    export_gauges,
    export_kept_fits,
    export_summary,
    export_visits,
    export_zones,
)
from tracker.formats.readable_table import readable_table
from tracker.formats.tables import write_delimited
from tracker.gui.common.banner import Banner
from tracker.gui.common.decimal_commas import DecimalCommas, wants_decimal_commas
from tracker.gui.common.icons import icon
from tracker.gui.common.takeaway.menus import ShownMenu
from tracker.gui.common.widgets import action, commit_typing, fill_menu, label
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps, in_one_step
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.gui.video.files.strip_dialog import StripDialog
from tracker.gui.video.files.strobe_dialog import ask_about_strobe
from tracker.gui.video.files.video_exports import VideoExports
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.quantity_choice import quantity_menu
from tracker.gui.video.state.session import Session
from tracker.measurement.kept_fits import fits_among, work_out
from tracker.project.outlines import has_outlines
from tracker.project.project import Project

_FIGURE_SUFFIXES = (".png", ".svg")


class ExportMenu(QMenu):
    """Tables, other tools' formats, videos and figures. A measurement is listed once it exists."""

    def __init__(
        self,
        session: Session,
        stage: Stage,
        finders: FinderChoice,
        banner: Banner,
        parent: QWidget,
    ) -> None:
        super().__init__("&Export", parent)
        self.setIcon(icon("export"))
        self._session = session
        self._banner = banner
        self._window = parent
        self.jobs = ExportJobs(session, banner, parent)
        self.comma = DecimalCommas(self)
        self.tables = {
            name: action(self, f"{each.title}…", partial(self._table, name))
            for name, each in FORMATS.items()
        }
        self.tables["csv"].setShortcut("Ctrl+E")
        spreadsheets = [self.tables["csv"], self.tables["xlsx"]]
        for_other_tools = [each for each in self.tables.values() if each not in spreadsheets]
        self._gauges = action(self, "Distances and angles…", self._export_gauges)
        self._zones = action(self, "Time in each zone…", self._export_zones)
        self._fit = action(self, "The fits' coefficients…", self._export_fit)
        self._visits = action(self, "Each visit to a zone…", self._export_visits)
        summary = action(self, "Summary of each target…", self._export_summary)
        measurements = [summary, self._gauges, self._zones, self._visits, self._fit]
        labels = action(self, "&Data set, as COCO or YOLO…", self._ask_about_dataset)
        self._masks = action(self, "Outlines, as a folder of &masks…", self._export_masks)
        copy = action(self, "&Copy the table", self._copy, "Ctrl+Shift+C")
        self.videos = VideoExports(session, stage, finders, self.jobs, parent)
        self.figures = QMenu("&Figure, as PNG or SVG", self)
        self.figures.addAction(action(self, "Plots over time…", self._plots))
        self.figures.addAction(action(self, "Path, y against x…", self._path_plot))
        self.figures.addAction(action(self, "Heat map…", self._heat_map))
        self.quantities = quantity_menu(session, self)
        fill_menu(self, [*spreadsheets, *measurements, copy, self.quantities, self.comma, None])
        fill_menu(self, [*for_other_tools, labels, self._masks, None, *self.videos.entries, None])
        strip = action(self, "&Strip of frames…", self._strip)
        strobe = action(self, "Stro&be picture…", self._ask_about_strobe)
        fill_menu(self, [strip, strobe, self.figures, action(self, "HTML &report…", self._report)])
        self.addMenu(ShownMenu(parent, lambda: banner))
        self.aboutToShow.connect(self._offer_measurements)

    def _offer_measurements(self) -> None:
        project = self._session.project
        self._gauges.setVisible(bool(project.gauges))
        self._zones.setVisible(bool(project.zones))
        self._visits.setVisible(bool(project.zones))
        self._fit.setVisible(bool(project.fits))
        self._masks.setVisible(has_outlines(project))

    def _copy(self) -> None:
        decimal_comma = wants_decimal_commas()

        def text_of(project: Project) -> str:
            text = io.StringIO()
            write_delimited(text, *readable_table(project), decimal_comma, tabs=True)
            return text.getvalue()

        self.jobs.copy(text_of)

    def _table(self, name: str) -> None:
        write = partial(export_trajectories, wanted=name, decimal_comma=wants_decimal_commas())
        chosen = FORMATS[name]
        self.jobs.start(
            Export(
                chosen.title,
                [chosen.suffix],
                in_one_step(write),
                table_format=name,
                measures=chosen.measures,
            )
        )

    def _export_masks(self) -> None:
        self.jobs.start(
            Export(
                "Masks",
                [],
                export_masks,
                "masks",
                lambda project: project.frame_count,
                folder_files=checked_mask_paths,
            )
        )

    def _ask_about_dataset(self) -> None:
        commit_typing()
        words = (
            "Frames with their labels. Several videos add up in one folder. A doubtful frame is "
            "left out until you accept it (Y), and so is one on which a target was never tracked, "
            "until you track it there or mark it absent."
        )
        dialog = OptionsDialog(self._window, "Data set", dataset.DatasetOptions).explain(words)
        project = self.jobs.snapshot()
        count = label(role="muted", wrap=True)
        dialog.parts.addWidget(count)

        def chosen() -> tuple[dataset.DatasetOptions, Frames]:
            options = dataset.DatasetOptions.pick(dialog.form.values)
            return options, choose_frames(project, options.every)

        def show_count() -> None:
            count.setText(str(chosen()[1]))

        def submit() -> None:
            options, frames = chosen()
            dialog.accept()
            self._export_dataset(project, options, frames)

        show_count()
        dialog.form.edited.connect(show_count)
        dialog.submitted.connect(submit)
        dialog.open()

    def _export_dataset(
        self, project: Project, options: dataset.DatasetOptions, frames: Frames
    ) -> None:
        def write(project: Project, folder: Path) -> Steps:
            with self._session.video.another() as video:
                yield from dataset.export_dataset(video, project, folder, options)

        def check(project: Project, folder: Path, in_use: list[Path]) -> list[Path]:
            return dataset.check_dataset(folder, options, in_use, project)

        export = Export(
            "Data set",
            [],
            write,
            count_steps=lambda project: len(frames.chosen),
            afterword=f" {frames}",
            footage="plain",
            folder_files=check,
        )
        self.jobs.start(export, project)

    def _export_summary(self) -> None:
        self._measurements("Summary", "summary", export_summary)

    def _export_visits(self) -> None:
        self._measurements("Visits to zones", "visits", export_visits)

    def _export_gauges(self) -> None:
        self._measurements("Distances and angles", "distances", export_gauges)

    def _export_zones(self) -> None:
        self._measurements("Time in each zone", "zones", export_zones)

    def _export_fit(self) -> None:
        self._measurements("The fits", "fits", export_kept_fits)

    def _measurements(self, title: str, name_ending: str, write: Callable[..., None]) -> None:
        steps = in_one_step(partial(write, decimal_comma=wants_decimal_commas()))
        self.jobs.start(Export(title, [".csv", ".xlsx"], steps, name_ending, measures=True))

    def _strip(self) -> None:
        commit_typing()
        with self._banner.catching():
            require_results(self._session.project)
            StripDialog(self._window, self._session, self.jobs).open()

    def _ask_about_strobe(self) -> None:
        commit_typing()
        with self._banner.catching():
            require_results(self._session.project)
            ask_about_strobe(self._window, self._session, self.jobs)

    def _plots(self) -> None:
        def write(project: Project, path: Path) -> None:
            from tracker.formats.plots import export_plots

            fits = fits_among(work_out(project, project.fits))
            export_plots(project, path, fits)

        self.jobs.start(
            Export("Plots", _FIGURE_SUFFIXES, in_one_step(write), "plots", measures=True)
        )

    def _path_plot(self) -> None:
        def write(project: Project, path: Path) -> None:
            from tracker.formats.maps import export_path_plot

            export_path_plot(project, path)

        self.jobs.start(Export("Path", _FIGURE_SUFFIXES, in_one_step(write), "path", measures=True))

    def _heat_map(self) -> None:
        target_id = self._session.target.id

        def write(project: Project, path: Path) -> None:
            from tracker.formats.maps import export_heat_map

            with self._session.video.another() as video:
                export_heat_map(video, project, path, target_id)

        self.jobs.start(
            Export(
                "Heat map",
                _FIGURE_SUFFIXES,
                in_one_step(write),
                "heat",
                footage="plain",
                measures=True,
            )
        )

    def _report(self) -> None:
        def write(project: Project, path: Path) -> None:
            from tracker.formats.report import export_report

            with self._session.video.another() as video:
                export_report(video, project, path, project.truth)

        self.jobs.start(
            Export("Report", [".html"], in_one_step(write), footage="plain", measures=True)
        )
