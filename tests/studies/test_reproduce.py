import csv
import json

import numpy as np
import pytest
from scipy.stats import gamma

from tracker.simulation.builders import Reference
from tracker.simulation.methods import METHODS
from tracker.simulation.models.robot import Robot
from tracker.studies.papers import catalogue
from tracker.studies.papers.fairness import judge


@pytest.fixture(autouse=True)
def small_filters(monkeypatch):
    """The largest filters would take most of the time, and prove nothing more."""
    reference = METHODS["reference"]._replace(constants=(Reference(floor_particles=300),))
    monkeypatch.setitem(METHODS, "reference", reference)
    monkeypatch.setattr(Robot, "default_particles", 40)


def reproduced(cli, folder, paper):
    code, out, _ = cli("reproduce", paper, "--runs", 2, "--out", folder)
    assert code == 0
    rows = list(csv.DictReader((folder / "table.csv").read_text().splitlines()))
    for row in rows:
        assert (row["runs"], row["seed"]) == ("2", "0")
        assert list(json.loads(row["settings"])["methods"]) == [row["method"]]
    return out, rows


@pytest.mark.parametrize(
    ("paper", "title", "rows", "pictures"),
    [
        ("chapter", "Particle Filter", 4, 7),
        ("002", "Swarm Intelligence", 16, 2),
        ("ma", "Immune", 16, 5),
        ("zhao", "Rao-Blackwellized", 6, 2),
    ],
)
def test_reproduce(cli, tmp_path, paper, title, rows, pictures):
    out, table = reproduced(cli, tmp_path, paper)
    assert title in out.splitlines()[0]
    assert (len(table), len(list(tmp_path.glob("*.png")))) == (rows, pictures)
    assert min(float(table[2][column]) for column in ("measured", "pf_same_cost")) > 0
    for row in table:
        if row["se"]:
            wrong_model = row["case"] in ("steps", "robot")
            assert (bool(row["floor"]), bool(row["reference"])) == (not wrong_model, wrong_model)


def test_reproduce_klamargias_on_one_line_of_each_table(cli, tmp_path, monkeypatch):
    assert [len(table.cells) for table in catalogue.PAPERS["klamargias"].tables()] == [100, 100]
    header, *lines = catalogue.KLAMARGIAS_PRINTED.read_text().splitlines()
    (tmp_path / "printed.csv").write_text("\n".join([header, lines[0], lines[25]]))
    monkeypatch.setattr(catalogue, "KLAMARGIAS_PRINTED", tmp_path / "printed.csv")

    _, table = reproduced(cli, tmp_path, "klamargias")
    assert [float(row["printed"]) for row in table[:4]] == pytest.approx(
        [1.720, 2.164, 3.115, 3.008], abs=1e-3
    )
    assert [float(row["evaluations"]) for row in table] == [20, *[1040] * 3, 50, *[2600] * 3]
    assert len({row["measured"] for row in table}) == 8
    first = {key: float(table[0][key]) for key in ("paper_se", "variance")}
    assert first["paper_se"] == pytest.approx((first["variance"] / 100) ** 0.5)
    assert (tmp_path / "printed_and_measured.png").is_file()


@pytest.mark.parametrize("paper_runs", [1, 10])
def test_a_printed_figure_is_judged_by_the_spread_of_the_papers_own_mean(paper_runs):
    errors = np.random.default_rng(0).exponential(size=20_000)
    found = judge(0.5, paper_runs, errors)
    assert found.spread == pytest.approx(paper_runs**-0.5, rel=0.05)
    assert found.distance == pytest.approx(-0.5 * paper_runs**0.5, rel=0.05)
    exact_share = gamma(paper_runs, scale=1 / paper_runs).cdf(0.5)
    assert found.share_reaching == pytest.approx(exact_share, abs=0.01)
    assert judge(0.5, paper_runs, errors[:1]) is None
