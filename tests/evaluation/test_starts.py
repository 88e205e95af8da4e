"""`evaluate --starts several`, on runs that are worked by hand."""

import csv
import json

import numpy as np
import pytest

import clips
from tracker import Estimate, Status
from tracker.evaluation import report, traces
from tracker.evaluation.passes import run_pass
from tracker.evaluation.sequences import find_sequences
from tracker.evaluation.starts import Starts, several_starts
from tracker.tracking.boxes import Box
from tracker.tracking.interface import Tracker
from tracker.tracking.registry import TrackerSpec

HERE, THERE, NONE = (0, 0, 30, 30), (50, 0, 30, 30), (np.nan,) * 4
PERFECT = 20 / 21


@pytest.mark.parametrize(
    ("frames", "absent", "ends"),
    [
        (139, [], [(0, 138), (138, 0)]),
        (140, [], [(0, 139), (139, 0), (70, 139), (70, 0)]),
        (400, [], [(0, 249), (399, 150), (200, 399), (200, 0)]),
        (2000, [], [(0, 249), (699, 450), (350, 599), (350, 101)]),
        (10, [0, 1, 9], [(2, 9), (8, 0)]),
        (200, range(90, 120), [(0, 199), (199, 0), (85, 199), (85, 0)]),
        (900, range(600, 800), [(0, 249), (599, 350), (300, 549), (300, 51)]),
        (900, range(700), []),
    ],
)
def test_the_frames_of_the_runs(frames, absent, ends):
    truth = np.ones((frames, 4))
    truth[list(absent)] = np.nan
    expected = [np.linspace(first, last, abs(last - first) + 1).tolist() for first, last in ends]
    assert [list(run) for run in several_starts(truth)] == expected


class Stubborn(Tracker):
    """Keeps its first box, or moves it to `box`, and notes the numbers of the pictures."""

    def __init__(self, runs, box):
        self._runs, self._box = runs, box

    def _start(self, image, box):
        self._box = self._box or box
        self._seen = [clips.number_in(image)]
        self._runs.append(self._seen)
        return Estimate.drawn(box)

    def _follow(self, moment):
        self._seen.append(clips.number_in(moment.image))
        return Estimate(self._box, 1.0, Status.TRACKED)


@pytest.fixture
def runs(monkeypatch):
    """The frames that each tracker is shown. `pf` always says THERE."""
    runs = []
    boxes = {"pf": Box(*THERE)}
    monkeypatch.setattr(TrackerSpec, "build", lambda spec: Stubborn(runs, boxes.get(spec.name)))
    monkeypatch.setattr(traces, "_compile_once", lambda *_: None)
    monkeypatch.setattr(report, "_plot", lambda *_: None)
    monkeypatch.setattr(report, "_CHARTS", {})
    return runs


def write_sequence(folder, truth, picture=clips.numbered):
    folder.mkdir(parents=True)
    clips.encode(folder / "video.mp4", [picture(n) for n in range(len(truth))])
    np.savetxt(folder / "groundtruth.txt", truth, "%g", ",")
    return find_sequences(folder)[0]


def test_a_videos_score_is_the_mean_of_its_runs(runs, tmp_path):
    sequence = write_sequence(tmp_path / "one", [HERE] * 100 + [THERE] * 40)
    result = run_pass(sequence, TrackerSpec(), False, Starts.SEVERAL)
    frames = list(range(140))
    assert runs == [frames, frames[::-1], frames[70:], frames[70::-1]]
    assert result.score.auc == pytest.approx(PERFECT * (100 / 140 + 40 / 140 + 30 / 70 + 1) / 4)
    assert result.updates == 139 + 139 + 69 + 70


def test_the_user_corrects_each_run_in_its_own_direction(runs, tmp_path):
    sequence = write_sequence(tmp_path / "one", [HERE] * 15 + [THERE] * 5)
    score = run_pass(sequence, TrackerSpec(), starts=Starts.SEVERAL).score
    assert runs[2:] == [[5, 4, 3, 2, 1, 0]]  # forwards, the five wrong frames are too few
    assert score.corrections == 1000 * 1 / 40


def test_no_run_starts_from_a_sliver(runs, tmp_path):
    sequence = write_sequence(tmp_path / "one", [NONE, HERE, HERE, (94, 0, 30, 30), NONE])
    result = run_pass(sequence, TrackerSpec(), starts=Starts.SEVERAL)
    assert (runs, result.warnings) == ([[1, 2, 3, 4], [2, 1, 0]], [])
    assert result.score.auc == pytest.approx(PERFECT * (2 / 3 + 1) / 2)


def test_trackers_are_paired_by_video_with_a_standard_error(runs, tmp_path, cli):
    # pf-de is right on half the frames. pf is right on 10 - n and on the forward run's start.
    for n in (6, 8):
        write_sequence(tmp_path / "data" / str(n), [HERE] * n + [THERE] * (10 - n))
    flags = ["evaluate", tmp_path / "data", "--tracker", "pf-de", "--tracker", "pf"]
    code, out, _ = cli(*flags, "--starts", "several", "--out", tmp_path)
    assert code == 0
    (pair,) = csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines())
    figures = float(pair["difference"]), float(pair["difference_se"])
    assert figures == pytest.approx((0.15 * PERFECT, 0.1 * PERFECT), abs=1e-4)  # of 0.05 and 0.25
    assert "Standard error" in out
    assert "PF + DE PF 0.143 −1.000 to 1.000 0.095" in " ".join(out.split())
    assert json.loads((tmp_path / "results.json").read_text())["starts"] == "several"

    cli(*flags, "--out", tmp_path)
    results = json.loads((tmp_path / "results.json").read_text())
    assert results["starts"] == "first"
    assert results["trackers"]["pf-de"]["auc"] == pytest.approx(0.7 * PERFECT, abs=1e-4)


def test_a_video_whose_boxes_come_too_late_is_refused_before_the_run(tmp_path, cli):
    write_sequence(tmp_path / "late", [NONE] * 700 + [HERE] * 2)
    code, _, err = cli("evaluate", tmp_path, "--starts", "several", "--out", tmp_path / "out")
    assert (code, "first 700 frames" in err, (tmp_path / "out").exists()) == (2, True, False)


def test_seeds_a_sweep_and_its_control_on_any_number_of_jobs(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(report, "_plot", lambda *_: None)
    monkeypatch.setattr(report, "_CHARTS", {})
    write_sequence(tmp_path / "one", [clips.true_box(n) for n in range(8)], clips.scene)
    flags = ["--preset", "classic", "--starts", "several", "--seeds", 2, "--vary", "particles=8,20"]
    for jobs in (1, 2):
        out = tmp_path / str(jobs)
        assert cli("evaluate", tmp_path / "one", *flags, "--jobs", jobs, "--out", out)[0] == 0
    for name in ("results.json", "table.csv", "means.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    own = json.loads((out / "results.json").read_text())["trackers"]["pf-de"]
    assert [each["statuses"]["manual"]["frames"] for each in own["sweep"].values()] == [4, 4]

    control = list(csv.DictReader((out / "means.csv").read_text().splitlines()))[-1]
    (sequence,) = find_sequences(tmp_path / "one")
    specs = [TrackerSpec("pf", "classic", seed, {"particles": 140}) for seed in range(2)]
    aucs = [run_pass(sequence, spec, False, Starts.SEVERAL).score.auc for spec in specs]
    assert float(control["auc"]) == pytest.approx(np.mean(aucs), abs=1e-4)


def test_the_default_tracker_follows_a_target_both_ways(tmp_path):
    sequence = write_sequence(tmp_path / "one", [clips.true_box(n) for n in range(20)], clips.scene)
    result = run_pass(sequence, TrackerSpec(), starts=Starts.SEVERAL)
    assert (result.updates, result.score.hits, result.score.corrections) == (38, 1, 0)
