"""`evaluate --seeds` and `--vary`: the intervals, the pairs and the verdict."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import clips
from tracker import open_video
from tracker.evaluation import replay, report
from tracker.evaluation.passes import Pass, run_pass, run_passes
from tracker.evaluation.scores import score
from tracker.evaluation.sequences import find_sequences
from tracker.evaluation.summaries import standings_of, summarise
from tracker.project.parts import Setup
from tracker.project.sweeps import entrants_of
from tracker.tracking.registry import TrackerSpec
from tracker.video.file import VideoFile

TRUTH = np.array([clips.true_box(frame) for frame in range(clips.FRAMES)])
BOTH = ["--tracker", "pf", "--tracker", "pf-de", "--preset", "classic"]


def write_sequence(folder, clip, truth=TRUTH):
    folder.mkdir(parents=True)
    shutil.copy(clip, folder / "video.mp4")
    np.savetxt(folder / "groundtruth.txt", truth, "%.2f", ",")
    return folder


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_on_one_video_a_sweep_pairs_over_seeds(cli, clip, tmp_path):
    folder = write_sequence(tmp_path / "one", clip)
    flags = ["--tracker", "camshift", "--seeds", 3, "--vary", "particles=8,20"]
    code, out, _ = cli("evaluate", folder, *BOTH, *flags, "--out", tmp_path)
    assert code == 0
    (sequence,) = find_sequences(folder)
    plain, hybrid = (
        [
            run_pass(
                sequence, TrackerSpec(name, "classic", seed, {"particles": 20}), False
            ).score.auc
            for seed in range(3)
        ]
        for name in ("pf", "pf-de")
    )

    pairs = rows_of(tmp_path / "pairs.csv")
    assert list(pairs[0]) == ["setting", "a", "b", "difference", "low", "high", "difference_se"]
    assert [each["setting"] for each in pairs] == ["particles=8"] * 3 + ["particles=20"] * 3
    _, a, b, *figures = pairs[3].values()
    expected = (
        np.mean(plain) - np.mean(hybrid),
        *stats.ttest_rel(plain, hybrid).confidence_interval(),
        stats.sem(np.subtract(plain, hybrid)),
    )
    assert (a, b) == ("pf", "pf-de")
    assert list(map(float, figures)) == pytest.approx(expected, abs=1e-4)

    table = rows_of(tmp_path / "table.csv")
    assert list(table[0]) == ["sequence", "tracker", *report.COLUMNS, "setting", "auc_se"]
    errors = {(row["setting"], row["tracker"]): float(row["auc_se"]) for row in table}
    assert errors["particles=20", "pf-de"] == pytest.approx(stats.sem(hybrid), abs=1e-4)
    assert errors["particles=20", "camshift"] == 0
    own = json.loads((tmp_path / "results.json").read_text())["trackers"]["pf-de"]
    assert own["settings"]["particles"] == 8
    assert own["sweep"]["particles=20"]["auc"] == pytest.approx(np.mean(hybrid), abs=1e-4)
    control = rows_of(tmp_path / "means.csv")[-1]
    assert list(control.values())[:4] == ["particles=20", "pf at equal cost", "140", "140.0"]
    assert "\nWith particles = 20: " in out


def test_on_several_videos_it_pairs_over_videos(cli, clip, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_plot", lambda *_: None)
    monkeypatch.setattr(report, "_CHARTS", {})
    for count in (6, 12, 18):
        write_sequence(tmp_path / "data" / str(count), clip, TRUTH[:count])
    _, out, _ = cli("evaluate", tmp_path / "data", *BOTH, "--seeds", 2, "--out", tmp_path)
    table = rows_of(tmp_path / "table.csv")
    plain, hybrid = np.reshape([float(row["auc"]) for row in table], (2, 4))[:, :3]
    (pair,) = rows_of(tmp_path / "pairs.csv")
    expected = tuple(stats.ttest_rel(plain, hybrid).confidence_interval())
    assert (float(pair["low"]), float(pair["high"])) == pytest.approx(expected, abs=1e-3)
    assert float(table[3]["auc_se"]) == pytest.approx(stats.sem(plain), abs=1e-3)
    assert "Over 3 videos" in out

    _, out, _ = cli("evaluate", tmp_path / "data" / "18", *BOTH, "--out", tmp_path)
    assert [rows_of(tmp_path / "pairs.csv")[0][key] for key in ("setting", "low")] == ["", ""]
    assert "one seed cannot show whether that is chance" in out


def test_intervals_over_videos_cover_a_known_gain_95_times_in_100():
    """Videos differ far more than seeds do, so treating every run as a sample would fall short."""
    rng = np.random.default_rng(0)
    entrants = entrants_of(Setup(trackers=("pf-de", "pf"), preset="classic"), None)
    blank = score(TRUTH, TRUTH)
    covered = []
    for _ in range(300):
        levels = rng.uniform(0.3, 0.6, 4) + np.array([[0.1], [0]]) + rng.normal(0, 0.03, (2, 4))
        passes = [
            Pass(str(video), run, replace(blank, success=np.full(21, auc)), 1, 1.0, [])
            for entrant, own in zip(entrants, levels, strict=True)
            for run in entrant.runs(3)
            for video, auc in enumerate(own + rng.normal(0, 0.005, 4))
        ]
        (gain,) = standings_of(summarise(entrants, 3, passes)).differences()
        covered.append(gain.interval.low <= 0.1 <= gain.interval.high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.035)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--vary", "particles"], "lacks a key or values"),
        (["--vary", "particles="], "0 values"),
        (["--vary", "partcles=1,2"], "did you mean particles"),
        (["--vary", "particles=20,many"], "particles cannot be 'many'"),
        (["--vary", "particles=20,2"], "pf-de needs 4 particles"),
        (["--vary", "particles=9", "--vary", "levels=2"], "Only one setting"),
    ],
)
def test_a_bad_sweep_is_refused_before_the_run(cli, tmp_path, flags, complaint):
    code, _, err = cli("evaluate", tmp_path, *BOTH, *flags, "--out", tmp_path / "out")
    assert (code, complaint in err, (tmp_path / "out").exists()) == (2, True, False), err


def test_runs_and_their_corrections_share_one_decoding(clip, tmp_path, monkeypatch):
    elsewhere = TRUTH.copy()
    elsewhere[5:] = 190, 110, 36, 44
    (sequence,) = find_sequences(write_sequence(tmp_path / "one", clip, elsewhere))
    specs = [TrackerSpec("pf", "classic", seed) for seed in range(3)]
    singly = [run_pass(sequence, spec).score for spec in specs]
    read, decoded = VideoFile._read, []
    monkeypatch.setattr(VideoFile, "_read", lambda own, n: decoded.append(n) or read(own, n))
    together = [each.score for each in run_passes(sequence, specs)]
    assert [(s.auc, s.corrections) for s in together] == [(s.auc, s.corrections) for s in singly]
    assert together[0].corrections > 0
    assert decoded == list(range(clips.FRAMES))

    monkeypatch.setattr(replay, "MEMORY_BYTES", 2 * clips.WIDTH * clips.HEIGHT * 3)
    with replay.Replay(open_video(clip)) as video:
        decoded.clear()
        list(video.frames([0, 1, 2, 0, 1, 2]))
    assert decoded == [0, 1, 2, 2]


@pytest.mark.parametrize("values", ["500,1,000", "500;1,000"])
def test_a_value_with_a_thousands_mark_is_refused(cli, tmp_path, values):
    code, _, err = cli("evaluate", tmp_path, "--vary", f"particles={values}", "--out", tmp_path)
    assert (code, "1,000 reads two ways" in err) == (2, True)
