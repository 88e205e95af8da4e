"""Running every entrant with every seed on every sequence, and gathering each one's passes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tracker.evaluation.passes import Pass
from tracker.evaluation.scores import Score, mean_score
from tracker.evaluation.sequences import Sequence
from tracker.evaluation.traces import dealt, mean_of
from tracker.project.kept_repeats import Entry
from tracker.project.origin import Origin
from tracker.project.repeats.standings import Standings
from tracker.project.sweeps import Entrant, distinct_runs
from tracker.tracking.registry import TrackerSpec


@dataclass(frozen=True)
class Summary:
    """One entrant's passes. Sequences weigh equally, and so do seeds."""

    entrant: Entrant
    passes: list[Pass]
    seeds: int  # those asked for; a tracker that takes none has one pass on each sequence

    @property
    def name(self) -> str:
        return self.entrant.spec.name

    @cached_property
    def overall(self) -> Score:
        return mean_score([each.score for each in self.passes])

    @property
    def by_sequence(self) -> dict[str, "Summary"]:
        return self._by(lambda each: each.sequence)

    @property
    def by_seed(self) -> dict[int, "Summary"]:
        return self._by(lambda each: each.spec.seed)

    @property
    def unit(self) -> str:
        """What its AUCs are samples of. Seeds on one video say nothing of other videos."""
        return "video" if len(self.by_sequence) > 1 else "seed"

    @property
    def aucs(self) -> list[float]:
        """For each video, its mean over the seeds; on one video, each seed's."""
        if self.unit == "video":
            return [own.overall.auc for own in self.by_sequence.values()]
        by_seed = self.by_seed
        return [by_seed[run.seed].overall.auc for run in self.entrant.runs(self.seeds)]

    @property
    def evaluations(self) -> float | None:
        """Of the likelihood, in a frame."""
        return mean_of([each.evaluations for each in self.passes if each.evaluations is not None])

    @property
    def fps(self) -> float:
        seconds = sum(each.seconds for each in self.passes)
        return sum(each.updates for each in self.passes) / seconds if seconds else 0.0

    def _by(self, key: Callable[[Pass], Any]) -> dict[Any, "Summary"]:
        groups = defaultdict(list)
        for each in self.passes:
            groups[key(each)].append(each)
        return {name: Summary(self.entrant, own, self.seeds) for name, own in groups.items()}


def batches_for(
    entrants: list[Entrant], seeds: int, sequences: list[Sequence], workers: int | None
) -> list[tuple[Sequence, Iterable[TrackerSpec]]]:
    """Arguments for `run_passes`. Workers of an unknown number get one run at a time."""
    runs = distinct_runs(entrants, seeds)
    sharing = math.ceil(workers / len(sequences)) if workers else len(runs)
    batches = dealt(runs, max(1, sharing))
    return [(sequence, batch) for sequence in sequences for batch in batches]


def summarise(entrants: list[Entrant], seeds: int, passes: Iterable[Pass]) -> list[Summary]:
    """A summary for each entrant, from the passes of `batches_for` in their order."""
    by_run = defaultdict(list)
    for each in passes:
        by_run[each.spec.key].append(each)
    summaries = []
    for entrant in entrants:
        runs = distinct_runs([entrant], seeds)
        summaries.append(Summary(entrant, [p for run in runs for p in by_run[run.key]], seeds))
    return summaries


def standings_of(summaries: list[Summary]) -> Standings:
    entries = [
        Entry(
            tracker=each.name,
            setting=each.entrant.setting,
            is_control=each.entrant.is_control,
            origin=Origin.of(each.entrant.spec, step=1),
            auc=tuple(each.aucs),
            success=each.overall.success.tolist(),
            evaluations=each.evaluations,
            ms=1000 / each.fps if each.fps else None,
        )
        for each in summaries
    ]
    return Standings.of(entries, summaries[0].unit)
