"""Who takes part in a comparison: each tracker at each value of a setting, and a control."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from pydantic import Field

from tracker.base.errors import InputError
from tracker.base.limits import MAX_TRACKER_PARTICLES
from tracker.base.settings import Settings
from tracker.base.text import refuse_unclear
from tracker.hybrids import HYBRIDS
from tracker.project.parts import Name, Setup
from tracker.tracking.registry import BASELINES, TrackerSpec, share_settings, split_name

MAX_SEEDS = 1000
MAX_VALUES = 50
_PLAIN = "pf"


class Sweep(Settings):
    """One setting, as `KEY` or `NAME.KEY`, and the values that it takes in turn."""

    key: Name
    values: tuple[Name, ...] = Field(min_length=1, max_length=MAX_VALUES)

    @classmethod
    def parse(cls, key: str, listed: str) -> Self:
        """`listed` is as `0.1,0.2` or, with decimal commas, `0,1;0,2`."""
        parts = re.split(r"[;\s]+" if ";" in listed else r"[,\s]+", listed)
        grouped = re.findall(r"(?<![\d.])[1-9]\d{0,2},0\d\d(?![\d.])", listed)  # no value is 0xx
        refuse_unclear(parts if ";" in listed else grouped)
        values = list(dict.fromkeys(part.replace(",", ".") for part in parts if part))
        if not 0 < len(values) <= MAX_VALUES:
            raise InputError(
                f"There are {len(values)} values to try; "
                f"list from 1 to {MAX_VALUES}, with commas between them."
            )
        return cls.pick({"key": key.strip(), "values": values})

    def setups(self, setup: Setup) -> dict[str, Setup]:
        """By names such as `particles=52`. A value replaces any that one tracker has of its own."""
        others = {
            key: value for key, value in setup.settings.items() if not key.endswith(f".{self.key}")
        }
        setups = {}
        for value in self.values:
            swept = {self.key: value}
            share_settings(setup.trackers, setup.preset, 0, swept)  # refuses a key that none has
            setups[f"{self.key}={value}"] = setup.changed(settings=others | swept)
        return setups


@dataclass(frozen=True, eq=False)
class Entrant:
    """One tracker at one value of the sweep."""

    setting: str  # as in `particles=52`; empty without a sweep
    spec: TrackerSpec  # with seed 0
    is_control: bool = False  # a plain filter, given as many evaluations as the hybrids

    def runs(self, seeds: int) -> list[TrackerSpec]:
        """One for each seed. OpenCV's trackers take none, so theirs are all the same."""
        is_seeded = self.spec.name not in BASELINES
        return [replace(self.spec, seed=seed if is_seeded else 0) for seed in range(seeds)]


def entrants_of(setup: Setup, sweep: Sweep | None) -> list[Entrant]:
    """Value by value, and for each in the order of the trackers."""
    setup = setup.changed(seed=0)
    setups = sweep.setups(setup) if sweep else {"": setup}
    return [Entrant(setting, spec) for setting, own in setups.items() for spec in own.specs()]


def is_hybrid(name: str) -> bool:
    """Whether the tracker of this name has an optimiser."""
    method, _ = split_name(name)
    return method in HYBRIDS and HYBRIDS[method].optimiser is not None


def controls_for(evaluations: Mapping[Entrant, float | None]) -> list[Entrant]:
    """For each value and preset, the costliest hybrid with particles in place of its optimiser.

    `evaluations` are of the likelihood, in a frame. A plain filter makes one for each particle.
    """
    costs = {each: cost for each, cost in evaluations.items() if cost and is_hybrid(each.spec.name)}
    controls = []
    for group in dict.fromkeys((each.setting, each.spec.preset) for each in costs):
        hybrids = [each for each in costs if (each.setting, each.spec.preset) == group]
        costliest = max(hybrids, key=costs.__getitem__)
        spec = costliest.spec
        plain = TrackerSpec(_PLAIN + spec.name.removeprefix(spec.method), spec.preset)
        settings = {key: value for key, value in spec.settings.items() if key in plain.describe()}
        settings["particles"] = min(round(costs[costliest]), MAX_TRACKER_PARTICLES)
        controls.append(Entrant(costliest.setting, replace(plain, settings=settings), True))
    return controls


def distinct_runs(entrants: list[Entrant], seeds: int) -> list[TrackerSpec]:
    """All the entrants' runs, with none twice."""
    return list({run.key: run for each in entrants for run in each.runs(seeds)}.values())
