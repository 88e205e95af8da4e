"""The fits that a project keeps, worked out from its present results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.measurement.curves import Curve, gauge_curve, gauge_name, motion_curve
from tracker.measurement.fit_models import NOTATIONS
from tracker.measurement.fits import Fit, fit_curve
from tracker.measurement.series import MOTION
from tracker.project.parts import FitRequest, Gauge
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.untracked import with_keyframes


class KeptFit(NamedTuple):
    """A request, and either its fit or why there is none."""

    request: FitRequest
    name: str  # of the curve
    fit: Fit | None
    refusal: str | None


def work_out(project: Project, requests: Sequence[FitRequest]) -> list[KeptFit]:
    """One that cannot be made does not stop the others."""
    if not requests:
        return []
    project = with_keyframes(project)
    targets = {target.id: target for target in project.targets}
    tracks = {track.target.id: track for track in project.main_tracks()}
    outcomes = []
    for request in requests:
        # A project of these targets alone, so that thousands of others cost nothing.
        own = project.only([tracks[each] for each in request.targets if each in tracks])
        own = replace(own, targets=tuple(targets[each] for each in request.targets))
        name = curve_name(own, request)
        try:
            fit = fit_curve(requested_curve(own, request), request.shape, request.frames)
            outcomes.append(KeptFit(request, name, fit, None))
        except InputError as refusal:
            outcomes.append(KeptFit(request, name, None, str(refusal)))
    return outcomes


def fits_among(outcomes: Sequence[KeptFit]) -> list[Fit]:
    """Those that could be made."""
    return [each.fit for each in outcomes if each.fit]


def requested_curve(project: Project, request: FitRequest) -> Curve:
    """Raises an InputError if the project has no such curve."""
    require_known(request.quantity, NOTATIONS, "quantity")
    if gauge := gauge_of(project, request):
        return gauge_curve(project, gauge)
    if request.quantity not in MOTION or len(request.targets) > 1:
        raise InputError(f"These targets have no {request.quantity} to fit; remove the fit.")
    return motion_curve(project, request.targets[0], request.quantity)


def gauge_of(project: Project, request: FitRequest) -> Gauge | None:
    """The project's distance or angle that is fitted, if one is."""
    wanted = request.targets, request.quantity
    return next((each for each in project.gauges if (each.targets, each.kind) == wanted), None)


def curve_name(project: Project, request: FitRequest) -> str:
    """Such as "Position y of ball"."""
    if gauge := gauge_of(project, request):
        return gauge_name(project, gauge)
    quantity = MOTION[request.quantity].name if request.quantity in MOTION else request.quantity
    return f"{quantity} of {', '.join(project.target(each).name for each in request.targets)}"


def fit_title(name: str, request: FitRequest) -> str:
    """Such as "Position y of ball: parabola, frames 3 to 20", from the curve's name."""
    return f"{name}: {request.shape}, {Span(*request.frames) if request.frames else 'all frames'}"
