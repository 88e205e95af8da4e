"""The table of fitted coefficients, for a file of its own and for the workbook."""

from collections.abc import Sequence
from typing import Any

from tracker.formats.tables import measured_cell
from tracker.measurement.fits import Fit
from tracker.measurement.kept_fits import KeptFit

FIT_COLUMNS = (
    *("quantity", "shape", "coefficient", "value", "uncertainty", "unit"),
    *("first_frame", "last_frame", "samples", "rms", "equation", "symbol", "meaning", "note"),
)


def coefficient_rows(fit: Fit) -> list[list[Any]]:
    """A row for each coefficient."""
    return [
        [
            fit.curve.name,
            fit.shape,
            coefficient.name,
            measured_cell(coefficient.value),
            measured_cell(coefficient.uncertainty),
            coefficient.unit,
            *fit.span,
            len(fit.times_s),
            measured_cell(fit.rms),
            fit.equation,
            coefficient.symbol,
            coefficient.meaning,
            fit.caution,
        ]
        for coefficient in fit.coefficients
    ]


def kept_fit_rows(kept: Sequence[KeptFit]) -> list[list[Any]]:
    """A fit that cannot be made has one row, whose note says why."""
    rows = []
    for request, name, fit, refusal in kept:
        if fit:
            rows += coefficient_rows(fit)
            continue
        first, last = request.frames or (None, None)
        cells = {"quantity": name, "shape": request.shape, "note": refusal}
        frames = {"first_frame": first, "last_frame": last}
        rows.append([(cells | frames).get(column) for column in FIT_COLUMNS])
    return rows
