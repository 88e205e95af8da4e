"""A study's results for people: a table with intervals, which method is better, and why."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tracker.base.verdict import Interval, mean_interval, paired_difference, verdict
from tracker.simulation.method_spec import MethodSpec
from tracker.studies.monte_carlo import Study
from tracker.studies.report import MethodResult, plain_of

TERMS = (
    "Brackets hold 95% intervals. In an average step, ESS is the effective sample size, Distinct the "
    "different particles after resampling, and Evaluations those of the likelihood."
)
_PLAIN_BELOW = 1e6  # a filter that has diverged has its error written with an exponent


class Findings(NamedTuple):
    """All as text. The table has a row for each method."""

    verdict: str
    reason: str  # empty unless a swarm differs from the plain filter
    header: list[str]
    rows: list[list[str]]
    about: str  # what was run, and what an error is


def findings_of(study: Study, results: Sequence[MethodResult]) -> Findings:
    errors = {own.method.row.label: own.errors for own in results}
    decimals = _decimals([*map(mean_interval, errors.values())])
    rows = [_cells(study, own, plain_of(results), decimals) for own in results]
    about = (
        f"{study.runs:,} run{'s' * (study.runs > 1)} of {study.name} with seed {study.seed}. "
        f"A run's error is the {study.benchmark.error_meaning}."
    )
    return Findings(
        verdict(errors, higher_is_better=False, unit="run"),
        _reason(study, results),
        list(rows[0]),
        [list(row.values()) for row in rows],
        about,
    )


def swarm_form(method: MethodSpec) -> str | None:
    """`free` or `tethered`, for a method that has both forms."""
    return method.describe().get("swarm")


def _decimals(means: Sequence[Interval]) -> int:
    """For the whole table: two digits of the narrowest margin, or else three of the least error."""
    sizes = [each.high - each.mean if each.has_bounds else each.mean / 10 for each in means]
    smallest = min((size for size in sizes if 1e-9 < size < math.inf), default=1.0)
    return max(0, 1 - math.floor(math.log10(smallest)))


def _cells(
    study: Study, own: MethodResult, plain: MethodResult | None, decimals: int
) -> dict[str, str]:
    """By heading."""

    def text(interval: Interval) -> str:
        return interval.text(decimals if abs(interval.mean) < _PLAIN_BELOW else None)

    form = swarm_form(own.method)
    cells = {
        "Method": own.method.row.label + (f", {form}" if form else ""),
        "Particles": str(own.method.count),
        "Mean error": text(mean_interval(own.errors)),
    }
    if plain:
        difference = paired_difference(own.errors, plain.errors)
        cells["Minus PF's"] = "–" if own is plain else text(difference)
    cells |= {
        "ESS": f"{own.ess:.1f}",
        "Distinct": f"{own.distinct:.1f}",
        "Evaluations": f"{own.evaluations:.0f}",
        "Seconds": f"{own.seconds:.2f}",
    }
    shares = study.benchmark.own_figures(own.errors)
    return cells | {key.capitalize(): f"{share:.1%}" for key, share in shares.items()}


def _reason(study: Study, results: Sequence[MethodResult]) -> str:
    """It speaks only of swarms that ran, and whose difference from the plain filter is real."""
    plain = plain_of(results)
    if plain is None:
        return ""
    swarms = [own for own in results if own.method.describe().get("generations")]
    differences = [(own, paired_difference(own.errors, plain.errors)) for own in swarms]
    worse = [own for own, gap in differences if gap.low > 0 and swarm_form(own.method) == "free"]
    better = [own for own, gap in differences if gap.high < 0]
    sentences = []
    if worse:
        example = study.benchmark.unobserved
        sentences.append(
            f"PF beats {_named(worse)}: a free swarm, as in the papers, moves particles by the "
            "likelihood alone, and so loses what the prediction knew"
            + (f", such as {example}." if example else ".")
        )
    if better:
        ratios = sorted(own.evaluations / plain.evaluations for own in better)
        cost = " to ".join(dict.fromkeys(f"{each:.1f}" for each in (ratios[0], ratios[-1])))
        sentences.append(
            f"PF loses to {_named(better)}, whose search for likelier particles takes {cost} "
            "times its evaluations."
        )
    return " ".join(sentences)


def _named(results: Sequence[MethodResult]) -> str:
    *others, last = (own.method.row.label for own in results)
    return f"{', '.join(others)} and {last}" if others else last
