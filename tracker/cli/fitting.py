"""`--fit`: reading what is asked for, fitting it, and keeping it in the project."""

from dataclasses import replace

from tracker.base.errors import InputError
from tracker.base.limits import MAX_MEASURES
from tracker.base.settings import require_known
from tracker.base.text import parse_numbers
from tracker.cli.console import warn
from tracker.cli.output_flags import OutputFlags
from tracker.measurement.fit_models import SHAPES
from tracker.measurement.fits import Fit
from tracker.measurement.kept_fits import KeptFit, fit_title, fits_among, work_out
from tracker.measurement.series import MOTION
from tracker.project.edits import require_frames
from tracker.project.parts import FitRequest
from tracker.project.project import Project

_GAUGE_FLAGS = {"distance": "--distance A,B", "angle": "--angle-of A,B,C"}


class Fitting:
    """The fits of one command: the project's own, and those that `--fit` adds."""

    def __init__(self, flags: OutputFlags, project: Project) -> None:
        """The flags are checked as far as they can be before anything is tracked."""
        self._asked = _requests(flags, project)
        self._outcomes: dict[FitRequest, KeptFit] = {}

    def add_to(self, project: Project) -> None:
        """Fit the present results. The project gains those of `--fit` that can be made."""
        asked = [request for group in self._asked for request in group]
        requests = list(dict.fromkeys([*project.fits, *asked]))
        self._outcomes = {each.request: each for each in work_out(project, requests)}
        held = set(project.fits)
        project.fits += tuple(
            request for request, each in self._outcomes.items() if each.fit and request not in held
        )

    def made(self) -> list[Fit]:
        """A fit that cannot be made is a warning, unless no curve of a `--fit` can be fitted."""
        for group in self._asked:
            outcomes = [self._outcomes[request] for request in group]
            if outcomes and not fits_among(outcomes):
                raise InputError(outcomes[0].refusal)
        for request, name, _, refusal in self._outcomes.values():
            if refusal:
                warn(f"No fit of {fit_title(name, request)}. {refusal}")
        return fits_among(list(self._outcomes.values()))


def with_savable_fits(project: Project) -> Project:
    """A `--fit` to hundreds of targets makes more fits than a project's file holds."""
    if len(project.fits) > MAX_MEASURES:
        warn(f"A project holds at most {MAX_MEASURES} fits, so only the first of them are saved.")
    return replace(project, fits=project.fits[:MAX_MEASURES])


def _requests(flags: OutputFlags, project: Project) -> list[list[FitRequest]]:
    """For each `--fit`, a request for every target, or for every distance or angle."""
    if not flags.fits and (flags.fit_range or (flags.fits_out and not project.fits)):
        raise InputError("Say what to fit as well, as in --fit position_y:parabola.")
    frames = None
    if flags.fit_range:
        first, last = parse_numbers(flags.fit_range, 2, "--fit-range FIRST,LAST")
        if first > last or first % 1 or last % 1:
            raise InputError("--fit-range is two frame numbers; give the earlier one first.")
        require_frames(project, int(first))
        frames = int(first), min(int(last), project.frame_count - 1)
    requests = []
    for text in flags.fits or []:
        quantity, colon, shape = text.partition(":")
        if not colon:
            raise InputError(f"--fit {text} is incomplete; write it as in position_y:parabola.")
        require_known(quantity, [*MOTION, *_GAUGE_FLAGS], "quantity")
        require_known(shape, SHAPES, "shape to fit")
        fitted: list[tuple[int, ...]] = [(target.id,) for target in project.targets]
        if quantity in _GAUGE_FLAGS:
            fitted = [gauge.targets for gauge in project.gauges if gauge.kind == quantity]
            if not fitted:
                raise InputError(f"There is no {quantity} to fit; add {_GAUGE_FLAGS[quantity]}.")
        requests.append(
            [
                FitRequest(targets=ids, quantity=quantity, shape=shape, frames=frames)
                for ids in fitted
            ]
        )
    return requests
