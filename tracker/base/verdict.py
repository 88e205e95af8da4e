"""Is a difference real? Means with 95% intervals, paired differences, and a sentence on them.

Samples come by label, as arrays of one length. Those at one index share a seed, a video or a run,
so whatever is common to them drops out of their difference.
"""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

COVERAGE = 0.95
_MOST_DECIMALS = 6


class Interval(NamedTuple):
    """A mean, its 95% interval and its standard error. One sample leaves all but the mean NaN."""

    mean: float
    low: float
    high: float
    standard_error: float

    @property
    def has_bounds(self) -> bool:
        return not math.isnan(self.low)

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0

    def within(self, least: float, most: float) -> "Interval":
        """For a quantity that cannot pass these limits, of which Student's interval knows nothing."""
        low, high = np.clip([self.low, self.high], least, most).tolist()
        return self._replace(low=low, high=high)

    def text(self, decimals: int | None = None) -> str:
        """As in "0.33 (0.29 to 0.37)". By default no bound is rounded to zero or to the mean."""
        style = self._style() if decimals is None else f"z.{decimals}f"
        mean, low, high = (format(number, style).replace("-", "−") for number in self[:3])
        return f"{mean} ({low} to {high})" if self.has_bounds else mean

    def _style(self) -> str:
        # Two digits of the mean, and one of each bound and of the margin.
        sizes = [abs(self.mean) / 10, abs(self.low), abs(self.high), self.high - self.mean]
        smallest = min((size for size in sizes if 1e-12 < size < math.inf), default=1.0)
        decimals = max(0, -math.floor(math.log10(smallest) + 1e-9))
        return f"z.{decimals}f" if decimals <= _MOST_DECIMALS and abs(self.mean) < 1e6 else ".3g"


class Pair(NamedTuple):
    """Two labels, and the mean of a minus b."""

    a: str
    b: str
    difference: Interval


def mean_interval(samples: ArrayLike) -> Interval:
    """Student's t interval for the mean of independent samples (n,)."""
    from scipy.special import stdtrit  # slow to import

    values = np.asarray(samples, dtype=float)
    if len(values) < 2 or not np.isfinite(values).all():
        return Interval(sum(values.tolist()) / len(values), math.nan, math.nan, math.nan)
    mean = float(values.mean())
    standard_error = float(values.std(ddof=1)) / math.sqrt(len(values))
    margin = float(stdtrit(len(values) - 1, (1 + COVERAGE) / 2)) * standard_error
    return Interval(mean, mean - margin, mean + margin, standard_error)


def paired_difference(a: ArrayLike, b: ArrayLike) -> Interval:
    """The mean of a minus b, both (n,)."""
    return mean_interval([x - y for x, y in zip(_floats(a), _floats(b), strict=True)])


def paired_differences(samples: Mapping[str, ArrayLike]) -> list[Pair]:
    """Every pair of labels once, the earlier as a. No interval is widened for their number."""
    return [
        Pair(a, b, paired_difference(samples[a], samples[b])) for a, b in combinations(samples, 2)
    ]


def verdict(
    samples: Mapping[str, ArrayLike],
    *,
    higher_is_better: bool = True,
    unit: str = "seed",
    most_lead: float = math.inf,
) -> str:
    """One sentence on the label with the best mean against each other. `unit` names a sample.

    It beats another only if the interval of their paired difference excludes zero. No interval
    passes `most_lead`, the largest difference that there can be.
    """
    sign = 1 if higher_is_better else -1
    merits = {label: sign * np.asarray(own, dtype=float) for label, own in samples.items()}
    failed = [label for label, own in merits.items() if not np.isfinite(own).all()]
    merits = {label: own for label, own in merits.items() if label not in failed}
    clauses = _clauses(merits, unit, most_lead) if merits else []
    if failed:
        clauses.append(f"{_listed(failed)} gave no finite result on at least one {unit}")
    return "; ".join(clauses or ["There is nothing to compare"]) + "."


def _clauses(merits: Mapping[str, np.ndarray], unit: str, most_lead: float) -> list[str]:
    leader = max(merits, key=lambda label: merits[label].mean())
    if len(merits) == 1:
        return [f"{leader} has nothing to be compared with"]
    twins = [label for label, own in merits.items() if np.array_equal(own, merits[leader])]
    leads = {
        label: paired_difference(merits[leader], own).within(-most_lead, most_lead)
        for label, own in merits.items()
        if label not in twins
    }
    if len(merits[leader]) == 1:
        return [_on_one_sample(twins, leads, unit)]
    if not leads:
        return [f"{_listed(twins)} give the same result on every {unit}"]

    beaten = [label for label, lead in leads.items() if lead.excludes_zero]
    beaten.sort(key=lambda label: -leads[label].mean)
    close = _listed([label for label in leads if label not in beaten], "or")
    if beaten:
        margins = [f"{label} by {leads[label].text()}" for label in beaten]
        clauses = [f"{leader} beats {_listed(margins)}"]
        if close:
            clauses.append(f"it cannot be told from {close}")
    else:
        clauses = [f"{leader} cannot be told from {close} on {len(merits[leader])} {unit}s"]
    if len(twins) > 1:
        clauses.append(f"it gives the same result as {_listed(twins[1:])} on every {unit}")
    return clauses


def _on_one_sample(leaders: list[str], leads: Mapping[str, Interval], unit: str) -> str:
    standing = f"{leaders[0]} leads" if len(leaders) == 1 else f"{_listed(leaders)} tie"
    if leads:
        second = min(leads, key=lambda label: leads[label].mean)
        standing += f", {leads[second].text()} ahead of {second}"
    return f"{standing}, but one {unit} cannot show whether that is chance"


def _listed(items: list[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _floats(samples: ArrayLike) -> list[float]:
    """Python's own, whose arithmetic gives NaN without a warning."""
    return list(np.asarray(samples, dtype=float).tolist())
