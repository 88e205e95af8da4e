"""A comparison's verdicts and tables, which the command line, the window and the report share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple, Self

from tracker.base.verdict import Interval, paired_difference, verdict
from tracker.project.kept_repeats import Entry
from tracker.project.sweeps import is_hybrid

MEAN_COLUMNS = ("setting", "tracker", "particles", "evaluations", "auc", "auc_se", "low", "high")
PAIR_COLUMNS = ("setting", "a", "b", "difference", "low", "high")
_DECIMALS_SHOWN = 3
_DECIMALS_KEPT = 4


class Difference(NamedTuple):
    """The mean AUC of a minus b, paired."""

    a: Entry
    b: Entry
    interval: Interval

    @property
    def label(self) -> str:
        return f"{self.a.label} over {self.b.label}"


class Shown(NamedTuple):
    """A table for people."""

    header: list[str]
    rows: list[tuple[str, list[str]]]  # each a colour and its cells


@dataclass(frozen=True)
class Standings:
    """Entries whose AUCs pair up by `unit`: "seed" or "video"."""

    entries: Sequence[Entry]
    unit: str = "seed"

    @classmethod
    def of(cls, entries: Sequence[Entry], unit: str = "seed") -> Self:
        """With the entries of each setting together."""
        settings = cls(entries).settings
        return cls(sorted(entries, key=lambda entry: settings.index(entry.setting)), unit)

    @property
    def settings(self) -> list[str]:
        """The sweep's, or one empty one."""
        return list(dict.fromkeys(entry.setting for entry in self.entries))

    def at(self, setting: str) -> "Standings":
        return Standings([each for each in self.entries if each.setting == setting], self.unit)

    def without_controls(self) -> "Standings":
        return Standings([each for each in self.entries if not each.is_control], self.unit)

    def differences(self) -> list[Difference]:
        """Between every two entries at one setting, the earlier as a."""
        found = []
        for setting in self.settings:
            found += [_difference(a, b) for a, b in combinations(self.at(setting).entries, 2)]
        return found

    def gains(self) -> list[Difference]:
        """The same, each with the better as a."""
        return [
            each if each.interval.mean >= 0 else _difference(each.b, each.a)
            for each in self.differences()
        ]

    def verdict(self, setting: str) -> str:
        """A sentence on the chosen trackers, then one on each control against its best hybrid."""
        entries = self.at(setting).entries
        contests = [[entry for entry in entries if not entry.is_control]]
        for control in (entry for entry in entries if entry.is_control):
            if hybrids := [entry for entry in entries if _is_controlled_by(entry, control)]:
                contests.append([max(hybrids, key=lambda entry: entry.interval.mean), control])
        telling = [contest for contest in contests if len(contest) > 1] or contests
        opening = setting and f"With {setting_in_words(setting)}: "
        return opening + " ".join(
            verdict({entry.label: entry.auc for entry in contest}, unit=self.unit, most_lead=1)
            for contest in telling
        )

    def verdicts(self) -> list[str]:
        """One for each setting."""
        return [self.verdict(setting) for setting in self.settings]

    def shown_means(self, with_times: bool = True) -> Shown:
        """Without times, the same seeds give the same table."""
        header = ["Tracker", "AUC", "95% interval", "Evals", *["ms/frame"] * with_times]
        rows = []
        for entry in self.entries:
            costs = [_cell(entry.evaluations, ".0f"), *[_cell(entry.ms, ".2f")] * with_times]
            rows.append((entry, [entry.label, *_cells(entry.interval), *costs]))
        return self._shown(header, rows)

    def shown_gains(self) -> Shown:
        header = ["Tracker", "Over", "Gain in AUC", "95% interval"]
        rows = [(a, [a.label, b.label, *_cells(interval)]) for a, b, interval in self.gains()]
        return self._shown(header, rows)

    def mean_rows(self) -> list[list[Any]]:
        """Under MEAN_COLUMNS."""
        rows = []
        for entry in self.entries:
            mean, low, high, standard_error = entry.interval
            names = [entry.setting, name_of(entry)]
            figures = (entry.evaluations, mean, standard_error, low, high)
            rows.append([*names, entry.origin.settings.get("particles"), *map(kept, figures)])
        return rows

    def pair_rows(self) -> list[list[Any]]:
        """Under PAIR_COLUMNS."""
        return [
            [a.setting, name_of(a), name_of(b), *map(kept, interval[:3])]
            for a, b, interval in self.differences()
        ]

    def _shown(self, header: list[str], rows: list[tuple[Entry, list[str]]]) -> Shown:
        """With a sweep, the second column is its value."""
        key, _, _ = self.settings[0].partition("=")
        if key:
            header.insert(1, setting_title(key))
            for entry, cells in rows:
                cells.insert(1, entry.setting.partition("=")[2])
        return Shown(header, [(entry.colour, cells) for entry, cells in rows])


def setting_title(key: str) -> str:
    """As the window names it."""
    owner, _, plain = key.rpartition(".")
    title = "Rounds" if plain == "generations" else plain.replace("_", " ").capitalize()
    return f"{title} of {owner}" if owner else title


def setting_in_words(setting: str) -> str:
    """As in "rounds = 5"."""
    key, _, value = setting.partition("=")
    return f"{setting_title(key).lower()} = {value}"


def name_of(entry: Entry) -> str:
    """For files. The control's differs from the plain filter's."""
    return entry.tracker + (" at equal cost" if entry.is_control else "")


def kept(figure: float | None) -> float | None:
    """As files hold it. None stands for NaN too."""
    return None if figure is None or math.isnan(figure) else round(figure, _DECIMALS_KEPT) + 0.0


def _difference(a: Entry, b: Entry) -> Difference:
    return Difference(a, b, paired_difference(a.auc, b.auc).within(-1, 1))


def _is_controlled_by(entry: Entry, control: Entry) -> bool:
    same_preset = entry.origin.settings.get("preset") == control.origin.settings.get("preset")
    return is_hybrid(entry.tracker) and same_preset


def _cells(interval: Interval) -> list[str]:
    mean, _, bounds = interval.text(_DECIMALS_SHOWN).partition(" ")
    return [mean, bounds.strip("()") or "–"]


def _cell(figure: float | None, style: str) -> str:
    return "–" if figure is None else format(figure, style)
