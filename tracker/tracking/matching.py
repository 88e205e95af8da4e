"""Who went where: the probabilities of a one-to-one matching, by belief propagation.

One routine matches hypotheses to detections, and targets to objects.
Source: Williams and Lau, "Approximate evaluation of marginal association probabilities".
"""

import numpy as np

from tracker.base.arrays import Array

_ROUNDS = 10


def vacancies(odds: Array) -> Array:
    """For odds (rows, columns) of each pairing over a row's going without: the same shape.

    Each is the chance that no other row has that column. So a row's probabilities are in the ratio
    of its odds × vacancies, with 1 for going without.
    """
    vacant = np.ones_like(odds)
    for _ in range(_ROUNDS if len(odds) > 1 else 0):
        open_odds = odds * vacant
        bids = odds / (1 + np.maximum(open_odds.sum(axis=1, keepdims=True) - open_odds, 0))
        vacant = 1 / (1 + np.maximum(bids.sum(axis=0) - bids, 0))
    return vacant


def shares(odds: Array) -> Array:
    """The probability of each pairing. What a row lacks of 1 is that of its going without."""
    open_odds = odds * vacancies(odds)
    return open_odds / (1 + open_odds.sum(axis=1, keepdims=True))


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
