"""From features to probabilities: the one table of coefficients, and Bayes' rule.

    odds that hypothesis i is the target, over none = (priorᵢ / prior₀)^memory × exp(Σ cₖ featureᵢₖ)

Successive frames show much the same, so their evidence is not independent. A memory below 1 allows
for that: weak evidence stays weak however long it lasts. scripts/fit_odds.py fits the table.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array

TABLE = Path(__file__).with_name("odds.json")


def term(name: str, features: dict[str, float]) -> float:
    """The value of a row of the table: a feature, or a product such as "a*b". A missing one is 0."""
    first, times, second = name.partition("*")
    return features.get(first, 0.0) * (features.get(second, 0.0) if times else 1.0)


class Odds(NamedTuple):
    """One preset's column of the table."""

    memory: float
    coefficients: dict[str, float]  # by feature

    def score(self, features: dict[str, float]) -> float:
        """What one frame adds to the log odds."""
        return sum(weight * term(name, features) for name, weight in self.coefficients.items())

    def of(self, priors: Array, features: list[dict[str, float]]) -> Array:
        """(hypotheses,), from priors whose first is that of none."""
        scores = np.array([self.score(each) for each in features])
        return (priors[1:] / priors[0]) ** self.memory * np.exp(scores)


@cache
def odds_of(preset: str) -> Odds:
    column = json.loads(TABLE.read_text("utf-8"))[preset]
    return Odds(column.pop("memory"), column)
