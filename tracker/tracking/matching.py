"""Who went where: the probabilities of a one-to-one matching, by belief propagation.

One routine matches hypotheses to detections, and targets to objects.
Source: Williams and Lau, "Approximate evaluation of marginal association probabilities".
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel

_ROUNDS = 10


@kernel
def vacancies(odds: Array) -> Array:
    """For odds (rows, columns) of each pairing over a row's going without: the same shape.

    Each is the chance that no other row has that column. So a row's probabilities are in the ratio
    of its odds × vacancies, with 1 for going without.
    """
    rows, columns = odds.shape
    vacant = np.ones((rows, columns))
    bids = np.empty((rows, columns))
    for _ in range(_ROUNDS if rows > 1 else 0):
        for row in range(rows):
            total = _open_total(odds[row], vacant[row])
            for column in range(columns):
                others = total - odds[row, column] * vacant[row, column]
                bids[row, column] = odds[row, column] / (1 + max(others, 0))
        for column in range(columns):
            total = bids[:, column].sum()
            for row in range(rows):
                vacant[row, column] = 1 / (1 + max(total - bids[row, column], 0))
    return vacant


@kernel
def shares(odds: Array) -> Array:
    """The probability of each pairing. What a row lacks of 1 is that of its going without."""
    chances = vacancies(odds)
    for row in range(len(odds)):
        total = 1 + _open_total(odds[row], chances[row])
        for column in range(odds.shape[1]):
            chances[row, column] *= odds[row, column] / total
    return chances


@kernel
def _open_total(odds: Array, vacant: Array) -> float:
    total = 0.0
    for column in range(len(odds)):
        total += odds[column] * vacant[column]
    return total


def likeliest_pairs(probabilities: Array, least: float) -> dict[int, int]:
    """Each row's column, taken in order of probability, down to `least`."""
    pairs: dict[int, int] = {}
    for place in np.argsort(-probabilities, axis=None).tolist():
        row, column = divmod(place, probabilities.shape[1])
        if probabilities[row, column] < least:
            break
        if row not in pairs and column not in pairs.values():
            pairs[row] = column
    return pairs
