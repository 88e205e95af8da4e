"""A comparison report in one HTML file that loads nothing else."""

import io
from html import escape
from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.base.figures import drawing
from tracker.base.files import write_text
from tracker.formats import markup
from tracker.formats.comparison_section import comparison_section
from tracker.formats.drawing import Look, annotate
from tracker.formats.formats import require_results
from tracker.formats.plots import draw_plots, figure_size
from tracker.formats.scores import Scored, scored_tracks
from tracker.measurement.flattening import flattening
from tracker.measurement.kept_fits import KeptFit, fit_title, fits_among, work_out
from tracker.measurement.quantities import chosen_quantities
from tracker.measurement.series import QUANTITIES, Series
from tracker.measurement.summary import summaries, summary_titles
from tracker.project.origin import Origin
from tracker.project.project import Project
from tracker.project.repeats.charts import success_chart
from tracker.project.staleness import Staleness
from tracker.project.trajectory import with_status
from tracker.project.untracked import with_keyframes
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry
from tracker.video.source import Video

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse } th, td { padding: .3rem .8rem; border-bottom: 1px solid #ddd }
th, td { text-align: right } :is(th, td):nth-child(-n+2) { text-align: left }
.stills { display: grid; grid-template-columns: repeat(3, 1fr); gap: .6rem } figure { margin: 0 }
.charts { display: grid; grid-template-columns: 1fr 1fr; gap: 1rem; margin: 1rem 0 }
img { width: 100% } figcaption, dd { color: #555; font-size: 13px }
.warning { background: #fbeec6; padding: .4rem .8rem } h3 { font-size: 1em; margin-bottom: 0 }
"""
_STILLS = 6


def export_report(video: Video, project: Project, path: Path, truth: Array | None = None) -> None:
    """`truth` is that of the first target."""
    require_results(project)
    project = with_keyframes(project)
    scored = ["iou", "error"] if truth is not None else []
    averaged = ["confidence", "ess", "ms", *scored]
    titles = ["Target", "Tracker", *(status.title() for status in Status)]
    titles += [f"Mean {QUANTITIES[key].title(project).lower()}" for key in averaged]
    scores = scored_tracks(project, truth)
    aucs = {(track.target.id, track.tracker): f"{errors.auc:.3f}" for track, errors in scores}
    staleness = Staleness(project)
    rows = [markup.cells("th", [*titles, "AUC"] if aucs else titles)]
    for track in project.tracks():
        own_truth = truth if track.target.id == project.targets[0].id else None
        series = Series(project, track.trajectory, own_truth)
        names = [track.target.name, staleness.marked(tracker_entry(track.tracker).label, track)]
        auc = [aucs.get((track.target.id, track.tracker), "–")] if aucs else []
        rows.append(markup.cells("td", names + _figures_of(series, averaged) + auc))

    kept = work_out(project, project.fits)
    fits = fits_among(kept)
    plots = io.BytesIO()
    quantities = list(dict.fromkeys([*chosen_quantities(project), "confidence", *scored]))
    with drawing(plots, "png", figure_size(project, quantities, fits)) as figure:
        draw_plots(figure, project, quantities, truth, fits)
    settings = "".join(
        f"<dt>{escape(tracker_entry(tracker).label)}</dt>" + "".join(map(_settings_of, origins))
        for tracker, origins in project.origins_by_tracker().items()
    )
    name = escape(project.video_path.name)
    page = f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Swarmtrack: {name}</title><style>{_STYLE}</style>
<h1>{name}</h1>
<p>{video.width}×{video.height}, {len(video)} frames at {video.fps:.4g} a second.</p>
{"".join(map(markup.warning, staleness.notes()))}<table>{"".join(rows)}</table>
<h2>Summary</h2>{_summary_table(project)}
{_success_plot(scores, staleness)}{comparison_section(project)}
<h2>Frames</h2><div class="stills">{_stills(video, project, truth)}</div>
{"<h2>Fits</h2>" if kept else ""}{"".join(map(_fit_section, kept))}
<h2>Over time</h2>{_smoothing(project)}
{markup.picture(plots.getvalue(), "png", "Motion and confidence over time")}
<h2>Settings</h2><dl>{settings}</dl></html>
"""
    write_text(path, page)


def _summary_table(project: Project) -> str:
    rows = [markup.cells("td", each.cells()) for each in summaries(project)]
    return f"<table>{markup.cells('th', summary_titles(project))}{''.join(rows)}</table>"


def _success_plot(scores: list[Scored], staleness: Staleness) -> str:
    curves = []
    for track, errors in scores:
        entry = tracker_entry(track.tracker)
        curves.append((staleness.marked(entry.label, track), entry.colour, errors.success))
    return markup.charts({"Success plot of this run": success_chart(curves)}) if curves else ""


def _settings_of(origin: Origin) -> str:
    return (
        f"<dd>{escape(', '.join(f'{key} = {value}' for key, value in origin.values.items()))}</dd>"
    )


def _figures_of(series: Series, averaged: list[str]) -> list[str]:
    cells = [str(with_status(series.trajectory.held, status).sum()) for status in Status]
    for key in averaged:
        values = QUANTITIES[key].of_results(series)
        cells.append(f"{np.nanmean(values):.3g}" if np.isfinite(values).any() else "–")
    return cells


def _fit_section(kept: KeptFit) -> str:
    heading = f"<h3>{escape(fit_title(kept.name, kept.request))}</h3>"
    fit = kept.fit
    if not fit:
        return heading + markup.warning(f"This fit cannot be made. {kept.refusal}")
    summary = (
        f"{fit.equation}, through {len(fit.times_s)} samples on {fit.span}. "
        f"They miss it by {fit.rms:.3g} {fit.curve.unit} (root mean square). {fit.caution or ''}"
    )
    rows = [
        markup.cells("td", [c.meaning.capitalize(), c.symbol, str(c)]) for c in fit.coefficients
    ]
    return f"{heading}<p>{escape(summary)}</p><table>{''.join(rows)}</table>"


def _smoothing(project: Project) -> str:
    if warning := flattening(project, project.tracks()):
        return markup.warning(f"{warning}. Automatic smoothing avoids that.")
    reach = project.calibration.smoothing
    how = f"over {reach} samples on each side" if reach else "as much as the data allow"
    return f"<p>Velocities and accelerations are smoothed {how}.</p>"


def _stills(video: Video, project: Project, truth: Array | None) -> str:
    tracked = project.tracked_frames()
    chosen = np.unique(tracked[np.linspace(0, len(tracked) - 1, _STILLS).astype(int)])
    size = 640, max(1, round(640 * video.height / video.width / video.pixel_aspect))
    stills = []
    for frame in video.frames(chosen):
        image = cv2.resize(
            annotate(frame, project, Look(truth=truth)), size, interpolation=cv2.INTER_AREA
        )
        caption = f"Frame {frame.index}, {frame.time_s:.2f} s"
        stills.append(markup.figure(cv2.imencode(".jpg", image)[1].tobytes(), "jpeg", caption))
    return "".join(stills)
