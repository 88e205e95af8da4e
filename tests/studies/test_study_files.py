import csv

import numpy as np
import pytest
from matplotlib.figure import Figure

from tracker.studies.error_plots import cumulative, draw_boxes


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_study_can_be_repeated_from_its_summary(cli, tmp_path):
    flags = ["--method", "pf", "--method", "pf-de", "--runs", 3, "--particles", 12]
    settings = ["--set", "steps=5", "--set", "pf-de.mutation=0.3", "--set", "pf.resampler=residual"]
    cli("simulate", "growth", *flags, *settings, "--seed", 7, "--out", tmp_path / "a")
    first = rows(tmp_path / "a" / "summary.csv")[0]
    keys = list(first)
    assert keys[:4] + keys[10:13] == [
        *("method", "particles", "runs", "error_mean"),
        *("p_value", "benchmark", "seed"),
    ]
    stored = [word for key in keys[13:] for word in ("--set", f"{key}={first[key]}")]
    again = [first["benchmark"], "--seed", first["seed"], *flags, *stored]
    assert cli("simulate", *again, "--out", tmp_path / "b")[0] == 0

    runs = rows(tmp_path / "a" / "runs.csv")
    assert runs == rows(tmp_path / "b" / "runs.csv")
    assert list(runs[0])[:3] == ["run", "pf", "pf-de"]
    wanted = {"seed": "7", "steps": "5", "pf-de.mutation": "0.3", "pf.resampler=residual": "1"}
    assert runs[2].items() >= (wanted | {"pf.particles": "12"}).items()


@pytest.mark.parametrize(("worst", "scale"), [(9.0, "linear"), (1e25, "log")])
def test_the_box_plot_shows_the_worst_run_and_counts_those_it_cannot(worst, scale):
    usual = np.linspace(1, 2, 20)
    axes = Figure().add_subplot()
    draw_boxes(axes, ["a", "b"], [np.append(usual, worst), np.append(usual, [np.nan, np.inf])])
    assert max(x for line in axes.lines for x in line.get_xdata()) == worst
    assert (axes.get_xscale(), axes.get_xlim()[1] > worst) == (scale, True)
    assert not any("$" in label.get_text() for label in axes.get_xticklabels())
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b\n(2 not finite)"]


def test_the_cumulative_curve_ends_on_the_worst_run_and_counts_every_run():
    errors, shares = cumulative(np.array([3, np.nan, 1, 50]))
    assert (errors.tolist(), shares.tolist()) == ([1, 3, 50], [0.25, 0.5, 0.75])
    errors, shares = cumulative(np.arange(1.0, 5001))
    assert errors[-1] == 5000
    np.testing.assert_allclose(shares, errors / 5000)
