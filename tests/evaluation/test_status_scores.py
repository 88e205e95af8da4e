"""The figures beyond OTB's, on a pass that is worked by hand."""

import csv
import json
import time

import numpy as np
import pytest

import clips
from tracker import Estimate, InputError, Status
from tracker.evaluation import traces
from tracker.evaluation.passes import run_pass
from tracker.evaluation.scores import mean_score, score
from tracker.evaluation.sequences import find_sequences
from tracker.project.importing.truth import truth_for
from tracker.tracking.boxes import Box
from tracker.tracking.interface import Tracker
from tracker.tracking.registry import TrackerSpec

NONE = (np.nan,) * 4
TARGET = (0, 0, 40, 40)
PASS = [  # the truth, the box and the status
    (TARGET, TARGET, Status.MANUAL),  # IoU 1; a hit
    (TARGET, (10, 0, 40, 40), Status.TRACKED),  # IoU 0.6; 10 px off, just a hit
    (TARGET, NONE, Status.LOST),  # wrongly lost; for AUC the IoU is still 0.6
    (TARGET, (0, 0, 80, 40), Status.UNCERTAIN),  # IoU 0.5, just right; 20 px off
    (TARGET, (0, 0, 4, 40), Status.TRACKED),  # IoU 0.1, just not wrong; 18 px off
    (TARGET, (99, 0, 40, 40), Status.TRACKED),  # IoU 0; sure but wrong
    (TARGET, (99, 0, 40, 40), Status.UNCERTAIN),  # IoU 0; wrong, but not sure
    (NONE, TARGET, Status.TRACKED),  # on an absent target; sure but wrong
    (NONE, NONE, Status.LOST),
    (NONE, NONE, Status.LOST),
]
FIGURES = {
    "auc": (20 + 12 + 12 + 10 + 2) / 21 / 7,
    "precision": 5 / 7,
    "lost": 1 / 7,
    "f_score": 2 * (1 + 0.6 + 0.5 + 0.1) / (7 + 7),
    "hits": 2 / 7,
    "sure_but_wrong": 2 / 10,
    "wrongly_lost": 1 / 10,
}
COUNTS = {
    "tracked": {"frames": 4, "right": 1, "wrong": 2},
    "uncertain": {"frames": 2, "right": 1, "wrong": 1},
    "lost": {"frames": 3, "right": 0, "wrong": 0},
    "manual": {"frames": 1, "right": 1, "wrong": 0},
}
LATE = 3  # frames before the target first shows


class Scripted(Tracker):
    """Says of each numbered picture what PASS does."""

    def _start(self, image, box):
        assert clips.number_in(image) == LATE
        assert tuple(box) == TARGET
        return Estimate.drawn(box)

    def _follow(self, moment):
        time.sleep(0.01)
        _, box, status = PASS[clips.number_in(moment.image) - LATE]
        return Estimate(None if status is Status.LOST else Box(*box), 1.0, status)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The pass as a sequence whose first rows are NaN."""
    monkeypatch.setattr(TrackerSpec, "build", lambda spec: Scripted())
    monkeypatch.setattr(traces, "_compile_once", lambda *_: None)
    folder = tmp_path / "late"
    folder.mkdir()
    clips.encode(folder / "video.mp4", [clips.numbered(n) for n in range(LATE + len(PASS))])
    truth = [NONE] * LATE + [truth for truth, _, _ in PASS]
    np.savetxt(folder / "groundtruth.txt", truth, "%g", ",")
    return folder


def test_evaluate_starts_at_the_first_true_box_and_reports_every_figure(folder, tmp_path, cli):
    code, printed, _ = cli("evaluate", folder, "--out", tmp_path)
    assert code == 0
    assert "F-score Hits Sure but wrong Wrongly lost" in " ".join(printed.split())
    assert printed.split()[-8:-1] == ["0.381", "0.714", "14.3%", "0.314", "0.286", "20.0%", "10.0%"]

    overall = json.loads((tmp_path / "results.json").read_text())["trackers"]["pf-de"]
    parts = [overall, overall["seeds"]["0"], overall["sequences"]["late"]]
    table = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert list(table[0]) == ["sequence", "tracker", *FIGURES, "corrections", "setting", "auc_se"]
    for each in (*parts, *table):
        assert {key: float(each[key]) for key in FIGURES} == pytest.approx(FIGURES, abs=1e-4)
    assert [each["statuses"] for each in parts] == [COUNTS] * 3


def test_the_f_score_counts_boxes_and_visible_frames_apart():
    truth = np.array([TARGET, TARGET, TARGET, NONE])
    boxes = np.array([TARGET, NONE, NONE, NONE])
    assert score(boxes, truth).f_score == 2 * 1 / (1 + 3)


def test_passes_weigh_equally_and_their_counts_add_up():
    truth, boxes, statuses = zip(*PASS, strict=True)
    perfect = np.array([TARGET] * 2)
    both = mean_score([score(np.array(boxes), np.array(truth), statuses), score(perfect, perfect)])
    assert (both.sure_but_wrong, both.wrongly_lost) == pytest.approx((0.1, 0.05))
    assert (both.f_score, both.hits) == pytest.approx(((4.4 / 14 + 1) / 2, (2 / 7 + 1) / 2))
    assert both.statuses[Status.TRACKED] == (6, 3, 2)


def test_waiting_is_not_timed(folder):
    (sequence,) = find_sequences(folder)
    result = run_pass(sequence, TrackerSpec())
    assert result.updates == len(PASS) - 1
    assert result.seconds < 0.005 * result.updates


def test_either_of_lasots_flags_marks_an_absence(folder):
    np.savetxt(folder / "groundtruth.txt", [TARGET] * 5, "%g", ",")
    (folder / "full_occlusion.txt").write_text("1,0,1,0,0")
    (folder / "out_of_view.txt").write_text("0,0,1,1,0\n")
    expected = [NONE, TARGET, NONE, NONE, TARGET]
    (sequence,) = find_sequences(folder)
    np.testing.assert_array_equal(sequence.truth(), expected)
    np.testing.assert_array_equal(truth_for(folder / "groundtruth.txt", 5), expected)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("0,1", "2 flags for 13 boxes"), ("0,x", "Flag 2 .* 0 or 1"), ("1," * 13, "every frame")],
)
def test_flags_that_cannot_be_used_are_refused_before_the_run(folder, flags, cause):
    (folder / "out_of_view.txt").write_text(flags)
    (sequence,) = find_sequences(folder)
    with pytest.raises(InputError, match=cause):
        sequence.check()


def test_got10ks_label_marks_an_absence(folder):
    np.savetxt(folder / "groundtruth.txt", [TARGET] * 3, "%g", ",")
    (folder / "absence.label").write_text("0\n1\n0\n")
    (sequence,) = find_sequences(folder)
    np.testing.assert_array_equal(sequence.truth(), [TARGET, NONE, TARGET])
