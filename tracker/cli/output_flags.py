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
    blur_out: Annotated[
        Path | None, _file("--blur-out", "The video with the targets blurred, MP4.", _VIDEOS)
    ] = None
    blur_margin: Annotated[
        float | None,
        options.option(
            "--blur-margin", "SHARE", "Added on each side of a box; 0.5 if not given.", _VIDEOS
        ),
    ] = None
    crop_out: Annotated[
        Path | None,
        _file("--crop-out", "A steady crop that follows the first target, MP4.", _VIDEOS),
    ] = None
    crop_shape: Annotated[
        str | None,
        options.option("--crop-shape", "W:H", "The crop's shape; 9:16 if not given.", _VIDEOS),
    ] = None
    crop_zoom: Annotated[
        float, options.option("--crop-zoom", "Z", "1 is the largest crop that fits.", _VIDEOS)
    ] = 1.0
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
    path_plot: Annotated[
        Path | None, _file("--path-plot", "y against x, PNG or SVG.", _MEASUREMENTS)
    ] = None
    heat_map: Annotated[
        Path | None, _file("--heat-map", "Where the time was spent, PNG or SVG.", _MEASUREMENTS)
    ] = None

    @property
    def need_video(self) -> bool:
        return bool(self.videos or self.gif or self.report or self.heat_map)

    @property
    def videos(self) -> list[Path]:
        return given(self.video_out, self.blur_out, self.crop_out)

    @property
    def figures(self) -> list[Path]:
        return given(self.plots, self.path_plot, self.heat_map)

    @property
    def measurement_tables(self) -> list[Path]:
        return given(self.fits_out, self.series_out, self.zones_out)

    @property
    def extras(self) -> list[Path]:
        """Every file but the trajectory and the project."""
        return [
            *self.videos,
            *given(self.gif),
            *self.figures,
            *given(self.report),
            *self.measurement_tables,
        ]


def given(*paths: Path | None) -> list[Path]:
    """Those of the paths that were given."""
    return [path for path in paths if path]
