"""The flags that say what a command writes and prints."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from tracker.cli import options

_OUTPUTS = "Outputs"
_VIDEOS = "Videos"
_MEASUREMENTS = "Measurements"


def _file(flag: str, text: str, panel: str) -> Any:
    return options.option(flag, "FILE", text, panel)


def _switch(flag: str, text: str, panel: str) -> Any:
    return options.option(flag, None, text, panel)


@dataclass(frozen=True)
class OutputFlags:
    """`outputs.Outputs` acts on these."""

    table: options.Out = None
    table_format: options.Format = None
    decimal_comma: Annotated[
        bool, _switch("--decimal-comma", "CSV with semicolons and decimal commas.", _OUTPUTS)
    ] = False
    plots: Annotated[Path | None, _file("--plots", "Plots over time, PNG or SVG.", _OUTPUTS)] = None
    report: Annotated[Path | None, _file("--report", "A comparison report, HTML.", _OUTPUTS)] = None
    summary: Annotated[
        bool, _switch("--summary", "Print times, scores, and where trackers disagree.", _OUTPUTS)
    ] = False
    save: options.Save = None
    masks_out: Annotated[
        Path | None,
        options.option("--masks-out", "DIR", "The outlines, an indexed PNG a frame.", _OUTPUTS),
    ] = None
    dataset_out: Annotated[
        Path | None, options.option("--dataset-out", "DIR", "Frames with their labels.", _OUTPUTS)
    ] = None
    dataset_format: Annotated[
        str | None,
        options.option("--dataset-format", "F", "coco or yolo; coco if not given.", _OUTPUTS),
    ] = None
    dataset_every: Annotated[
        int, options.option("--dataset-every", "N", "Take every Nth frame.", _OUTPUTS, min=1)
    ] = 1

    video_out: Annotated[
        Path | None, _file("--video-out", "The annotated video, MP4.", _VIDEOS)
    ] = None
    gif: Annotated[Path | None, _file("--gif", "The first ten seconds as a GIF.", _VIDEOS)] = None
    side_by_side: Annotated[
        bool, _switch("--side-by-side", "A panel for each tracker.", _VIDEOS)
    ] = False
    whole_trail: Annotated[
        bool, _switch("--whole-trail", "Draw each trail from its start.", _VIDEOS)
    ] = False
    arrows: Annotated[
        bool, _switch("--arrows", "Draw each target's velocity and acceleration.", _VIDEOS)
    ] = False
    blur_out: Annotated[
        Path | None, _file("--blur-out", "The video with the targets covered, MP4.", _VIDEOS)
    ] = None
    blur_margin: Annotated[
        float | None,
        options.option(
            "--blur-margin", "SHARE", "Added on each side of a box; 0.5 if not given.", _VIDEOS
        ),
    ] = None
    cover: Annotated[
        str | None,
        options.option("--cover", "STYLE", "blur, mosaic or solid; blur if not given.", _VIDEOS),
    ] = None
    merge: Annotated[
        list[str] | None,
        options.option(
            "--merge", "A,B[,C…]", "Make one target of these, named A. Repeat for several.", _VIDEOS
        ),
    ] = None
    keep: Annotated[
        list[str] | None,
        options.option(
            "--keep", "NAME", "A target to leave uncovered. Repeat for several.", _VIDEOS
        ),
    ] = None
    keep_nobody: Annotated[
        bool, _switch("--keep-nobody", "Also cover those whom the project keeps.", _VIDEOS)
    ] = False
    finder: Annotated[
        str | None,
        options.option("--finder", "F", "yunet, or the cascade, which misses more faces.", _VIDEOS),
    ] = None
    crop_out: Annotated[
        Path | None,
        _file("--crop-out", "A steady crop that follows one target, MP4.", _VIDEOS),
    ] = None
    crop_shape: Annotated[
        str | None,
        options.option("--crop-shape", "W:H", "The crop's shape; 9:16 if not given.", _VIDEOS),
    ] = None
    crop_zoom: Annotated[
        float, options.option("--crop-zoom", "Z", "1 is the largest crop that fits.", _VIDEOS)
    ] = 1.0
    crop_size: Annotated[
        str | None,
        options.option("--crop-size", "WxH", "Resize the crop, as to 1080x1920.", _VIDEOS),
    ] = None
    crop_target: Annotated[
        list[str] | None,  # so that a second one can be refused
        options.option(
            "--crop-target", "NAME", "Whom to follow, if not the first who is kept.", _VIDEOS
        ),
    ] = None
    crop_elsewhere: Annotated[
        str | None,
        options.option(
            "--crop-elsewhere", "HOW", "Shots without the target: wide (default) or drop.", _VIDEOS
        ),
    ] = None
    crop_covered: Annotated[
        bool, _switch("--crop-covered", "Cover the targets in the crop.", _VIDEOS)
    ] = False
    mute: Annotated[bool, _switch("--mute", "Leave the sound out of the videos.", _VIDEOS)] = False

    fits: Annotated[
        list[str] | None,
        options.option(
            "--fit",
            "QUANTITY:SHAPE",
            "Fit a line, parabola or sine, as in position_y:parabola. --save keeps it.",
            _MEASUREMENTS,
        ),
    ] = None
    fit_range: Annotated[
        str | None, options.option("--fit-range", "FIRST,LAST", "The frames to fit.", _MEASUREMENTS)
    ] = None
    fits_out: Annotated[
        Path | None, _file("--fits-out", "The fitted coefficients, CSV or XLSX.", _MEASUREMENTS)
    ] = None
    series_out: Annotated[
        Path | None, _file("--series-out", "Distances and angles, CSV or XLSX.", _MEASUREMENTS)
    ] = None
    zones_out: Annotated[
        Path | None, _file("--zones-out", "The time in each zone, CSV or XLSX.", _MEASUREMENTS)
    ] = None
    visits_out: Annotated[
        Path | None, _file("--visits-out", "Each visit to a zone, CSV or XLSX.", _MEASUREMENTS)
    ] = None
    summary_out: Annotated[
        Path | None,
        _file("--summary-out", "Each target's distance and speeds, CSV or XLSX.", _MEASUREMENTS),
    ] = None
    path_plot: Annotated[
        Path | None, _file("--path-plot", "y against x, PNG or SVG.", _MEASUREMENTS)
    ] = None
    heat_map: Annotated[
        Path | None, _file("--heat-map", "Where the time was spent, PNG or SVG.", _MEASUREMENTS)
    ] = None
    strobe: Annotated[
        Path | None,
        _file("--strobe", "The targets at equal steps of time, PNG or JPEG.", _MEASUREMENTS),
    ] = None
    strobe_every: Annotated[
        int | None,
        options.option("--strobe-every", "N", "Frames between its images.", _MEASUREMENTS, min=1),
    ] = None

    @property
    def need_video(self) -> bool:
        return bool(self.pictures)

    @property
    def videos(self) -> list[Path]:
        return given(self.video_out, self.blur_out, self.crop_out)

    @property
    def pictures(self) -> list[Path]:
        """The outputs that show frames of the video."""
        return [
            *self.videos,
            *given(self.gif, self.report, self.heat_map, self.strobe, self.dataset_out),
        ]

    @property
    def hides(self) -> bool:
        """Whether it writes pictures, and was told to cover or to keep anyone."""
        about_keeping = self.keep or self.keep_nobody
        about_covers = self.crop_covered or self.cover or self.blur_margin is not None
        return bool(self.blur_out or (self.pictures and (about_keeping or about_covers)))

    @property
    def folders(self) -> list[Path]:
        return given(self.masks_out, self.dataset_out)

    @property
    def figures(self) -> list[Path]:
        return given(self.plots, self.path_plot, self.heat_map)

    @property
    def measurement_tables(self) -> list[Path]:
        return given(
            self.fits_out, self.series_out, self.zones_out, self.visits_out, self.summary_out
        )

    @property
    def extras(self) -> list[Path]:
        """Every file but the trajectory and the project."""
        return [
            *self.videos,
            *given(self.gif, self.strobe),
            *self.figures,
            *given(self.report),
            *self.measurement_tables,
        ]


def given(*paths: Path | None) -> list[Path]:
    """Those of the paths that were given."""
    return [path for path in paths if path]
