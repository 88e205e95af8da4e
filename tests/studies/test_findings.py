import json

import numpy as np
import pytest
from scipy.stats import ttest_rel

from tracker.studies.findings import findings_of
from tracker.studies.monte_carlo import Study
from tracker.studies.report import MethodResult, pair_rows

PLAIN = np.array([4.0, 5.0, 6.0])


def made_up(errors, benchmark="growth", **settings):
    """Every method but the first takes six times its evaluations."""
    study = Study.of(benchmark, list(errors), 10, len(PLAIN), settings=settings)
    results = [
        MethodResult(method, own, np.zeros(1), done=1, total_evaluations=60 if place else 10)
        for place, (method, own) in enumerate(zip(study.methods, errors.values(), strict=True))
    ]
    return study, results


def test_the_table_and_the_verdict_pair_the_runs():
    swarm = PLAIN + np.array([0.9, 1.0, 1.1])
    study, results = made_up({"pf": PLAIN, "pf-de": swarm})
    found = findings_of(study, results)
    # t = 4.303 with two degrees of freedom, so the margins are 2.484 and 0.248.
    assert found.rows[0][:4] == ["PF", "10", "5.0 (2.5 to 7.5)", "–"]
    assert found.rows[1][3] == "1.0 (0.8 to 1.2)"
    assert found.verdict == "PF beats PF + DE by 1.0 (0.8 to 1.2)."
    (pair,) = pair_rows(results)
    expected = ttest_rel(PLAIN, swarm).confidence_interval()
    assert (pair["low"], pair["high"]) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("gaps", "settings", "ending"),
    [
        ((0.9, 1, 1.1), {}, "such as the sign of x."),
        ((0.9, 1, 1.1), {"benchmark": "steps"}, "what the prediction knew."),
        ((0.9, 1, 1.1), {"benchmark": "radar", "swarm": "free"}, "such as the velocity."),
        ((-0.9, -1, -1.1), {}, "takes 6.0 times its evaluations."),
        ((0.9, 1, 1.1), {"swarm": "tethered"}, None),
        ((0.9, 1, 1.1), {"generations": 0}, None),
        ((-1, 1, 2), {}, None),
    ],
)
def test_a_reason_is_given_only_where_it_holds(gaps, settings, ending):
    reason = findings_of(*made_up({"pf": PLAIN, "pf-de": PLAIN + gaps}, **settings)).reason
    assert reason.endswith(ending) if ending else not reason


def test_simulate_gives_the_verdict(cli):
    command = "simulate", "growth", "--method", "pf", "--method", "pf-pso-full", "--runs", 20
    printed = cli(*command)[1]
    verdict = json.loads(cli(*command, "--json")[1])["verdict"]
    assert verdict.startswith("PF beats PF + full PSO by ")
    assert all(each in printed for each in (verdict, "root mean square", "swarm=tethered"))
