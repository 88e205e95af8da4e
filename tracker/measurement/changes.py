"""Telling the user how an older project's numbers changed when its video was surveyed."""

import math

from tracker.measurement.kept_fits import fits_among, work_out
from tracker.measurement.summary import four_figures, summaries
from tracker.measurement.zones import zone_times
from tracker.project.project import Project

_NOTICED_SHARE = 0.005
_MOST_NAMED = 6
_OPENING = (
    "The measurements now allow for the camera's motion and each picture's time.\n"
    "These have changed since the project was saved:"
)


def what_changed(before: Project, after: Project) -> str | None:
    """None unless `before` had its stored numbers, and some differ now."""
    if not before.is_measured_as_stored:
        return None
    old, new = _figures(before), _figures(after)
    changes = [
        f"• {name} was {_shown(was)} and is {_shown(now)}"
        for name, was in old.items()
        if _differ(was, now := new.get(name, math.nan))
    ]
    if not changes:
        return None
    more = [f"• and {len(changes) - _MOST_NAMED} more"] * (len(changes) > _MOST_NAMED)
    return "\n".join([_OPENING, *changes[:_MOST_NAMED], *more])


def _figures(project: Project) -> dict[str, float]:
    unit, figures = project.calibration.shown_unit, {}
    for fit in fits_among(work_out(project, project.fits)):
        for each in fit.coefficients[::-1]:
            figures[f"{each.symbol} ({each.unit}) in the fit to {fit.curve.name}"] = each.value
    for summary in summaries(project):
        name = summary.target.name
        figures[f"the distance ({unit}) of {name}"] = summary.distance
        figures[f"the mean speed ({unit}/s) of {name}"] = summary.mean_speed
        figures[f"the top speed ({unit}/s) of {name}"] = summary.max_speed
    for stay in zone_times(project):
        figures[f"the time (s) of {stay.target.name} in {stay.zone.name}"] = stay.seconds
    return figures


def _differ(was: float, now: float) -> bool:
    both_empty = math.isnan(was) and math.isnan(now)
    return not (both_empty or math.isclose(was, now, rel_tol=_NOTICED_SHARE))


def _shown(value: float) -> str:
    return "empty" if math.isnan(value) else four_figures(value)
