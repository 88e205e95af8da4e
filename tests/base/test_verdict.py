import math

import numpy as np
import pytest
from scipy import stats

from tracker.base.verdict import mean_interval, paired_difference, paired_differences, verdict


def test_the_paired_interval_is_that_of_scipys_paired_test():
    a, b = np.random.default_rng(0).normal(size=(2, 7))
    found = paired_difference(a, b)
    assert found[1:3] == pytest.approx(tuple(stats.ttest_rel(a, b).confidence_interval(0.95)))
    assert found.standard_error == pytest.approx(stats.sem(a - b))


@pytest.mark.parametrize("count", [2, 5, 30])
def test_intervals_cover_a_known_difference_95_times_in_100(count):
    rng = np.random.default_rng(count)
    shared = rng.normal(0, 10, (2000, count))
    a, b = shared + rng.normal([[[0.3]], [[0.0]]], 0.1, (2, 2000, count))
    found = [paired_difference(*pair) for pair in zip(a, b, strict=True)]
    assert np.mean([each.low <= 0.3 <= each.high for each in found]) == pytest.approx(
        0.95, abs=0.015
    )
    assert np.median([each.standard_error for each in found]) < 0.2  # what they share drops out


def test_every_pair_comes_once_as_a_minus_b():
    pairs = paired_differences({"A": [1, 1], "B": [3, 3], "C": [7, 7]})
    found = [(a, b, difference.mean) for a, b, difference in pairs]
    assert found == [("A", "B", -2), ("A", "C", -6), ("B", "C", -4)]


def test_samples_that_do_not_pair_are_refused():
    with pytest.raises(ValueError, match="shorter"):
        paired_difference([1, 2, 3], [1])


# With three samples the margin is 4.303 s / √3.
@pytest.mark.parametrize(
    ("samples", "sentence"),
    [
        (
            {"A": [0.3, 0.4, 0.5], "B": [0.61, 0.73, 0.85], "C": [0.7, 0.7, 0.7]},
            "B beats A by 0.33 (0.28 to 0.38); it cannot be told from C.",
        ),
        ({"A": [1, 2], "B": [2, 1], "C": [0, 2]}, "A cannot be told from B or C on 2 seeds."),
        ({"A": [1, 2], "B": [1, 2]}, "A and B give the same result on every seed."),
        (
            {"A": [5, 6], "B": [5, 6], "C": [2, 3]},
            "A beats C by 3.0 (3.0 to 3.0); it gives the same result as B on every seed.",
        ),
        (
            {"A": [0.2], "B": [0.7], "C": [0.6]},
            "B leads, 0.10 ahead of C, but one seed cannot show whether that is chance.",
        ),
        ({"A": [1], "B": [1]}, "A and B tie, but one seed cannot show whether that is chance."),
        ({"A": [1, 2]}, "A has nothing to be compared with."),
        ({}, "There is nothing to compare."),
        (
            {"A": [math.inf, 2], "B": [1, 2], "C": [2, 1]},
            "B cannot be told from C on 2 seeds; A gave no finite result on at least one seed.",
        ),
    ],
)
def test_the_sentence(samples, sentence):
    assert verdict(samples) == sentence
    negated = {label: -np.array(own) for label, own in samples.items()}
    assert verdict(negated, higher_is_better=False, unit="run") == sentence.replace("seed", "run")


def test_a_bound_beside_zero_is_not_rounded_to_it():
    assert mean_interval([0.5 - 0.039, 0.5 + 0.039]).text() == "0.500 (0.004 to 0.996)"
    assert mean_interval([-0.25]).text(3) == "−0.250"
