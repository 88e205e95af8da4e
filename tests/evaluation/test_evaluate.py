import json
import shutil

import cv2
import numpy as np
import pytest

import clips
from tracker.evaluation.scores import score
from tracker.evaluation.sequences import find_sequences

TRUTH = np.tile([0.0, 0, 100, 100], (4, 1))


def test_scores_worked_by_hand():
    assert score(TRUTH, TRUTH).auc == pytest.approx(20 / 21)
    boxes = np.array([[0, 0, 100, 100], [20, 0, 100, 100], [np.nan] * 4, [200, 0, 100, 100]])
    result = score(boxes, TRUTH)  # IoU 1, 2/3, 2/3 again, 0
    assert result.auc == pytest.approx((20 + 14 + 14) / 21 / 4)
    assert (result.precision, result.lost) == (0.75, 0.25)


def test_frames_without_a_target_are_left_out():
    gapped = np.vstack([TRUTH, [np.nan] * 4])
    assert (score(gapped, gapped).auc, score(gapped, gapped).lost) == (pytest.approx(20 / 21), 0)


def write_boxes(path, frames, first_pixel=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    offset = np.array([first_pixel, first_pixel, 0, 0])
    np.savetxt(path, [clips.true_box(frame) + offset for frame in frames], "%.2f", ",")


def write_images(folder, count, first=1):
    folder.mkdir(parents=True, exist_ok=True)
    for frame in range(count):
        cv2.imwrite(str(folder / f"{first + frame:04}.png"), clips.scene(frame))


@pytest.fixture
def benchmarks(tmp_path, clip):
    root = tmp_path / "data"
    write_boxes(root / "Plain" / "groundtruth_rect.txt", range(20))
    shutil.copy(clip, root / "Plain" / "video.mp4")
    write_images(root / "OTB" / "Pair" / "img", 6, first=247)
    (root / "OTB" / "Pair" / "groundtruth_rect.1.txt").touch()
    write_boxes(root / "OTB" / "Pair" / "groundtruth_rect.2.txt", range(6))
    write_images(root / "VOT" / "ball" / "color", 6)
    write_boxes(root / "VOT" / "ball" / "groundtruth.txt", range(6), 0)
    got = root / "GOT" / "val" / "GOT-10k_Val_000001"
    write_images(got, 6)
    write_boxes(got / "groundtruth.txt", [0, 1, 2, 3, 30, 30], 0)
    (got / "absence.label").write_text("0\n0\n0\n0\n1\n1\n")
    return root


def test_every_layout_and_the_same_bytes_on_any_number_of_jobs(benchmarks, tmp_path, cli):
    for jobs in (1, 2):
        flags = ["--tracker", "pf-de", "--tracker", "kcf", "--seeds", 2, "--jobs", jobs]
        code, out, err = cli("evaluate", benchmarks, *flags, "--out", tmp_path / str(jobs))
        assert code == 0
        assert "pf-de" in out
        assert "Plain has boxes for frames 0 to 19 only" in err
    for name in ("results.json", "table.csv", "success.png", "precision.png"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    ours = json.loads((tmp_path / "1" / "results.json").read_text())["trackers"]["pf-de"]
    assert set(ours["sequences"]) == {"Plain", "Pair-2", "ball", "GOT-10k_Val_000001"}
    assert min(each["auc"] for each in ours["sequences"].values()) > 0.6
    assert list(ours["seeds"]) == ["0", "1"]


def test_otbs_david_starts_at_its_300th_image(tmp_path):
    write_boxes(tmp_path / "David" / "groundtruth_rect.txt", range(2))
    (david,) = find_sequences(tmp_path)
    assert (david.frames(770, 471), david.frames(471, 471)) == (range(299, 770), range(471))


def test_too_many_boxes_are_refused_before_the_run(benchmarks, tmp_path, cli):
    write_boxes(benchmarks / "VOT" / "ball" / "groundtruth.txt", range(9))
    code, _, err = cli("evaluate", benchmarks, "--out", tmp_path / "out")
    assert (code, "9 boxes for 6 frames" in err, (tmp_path / "out").exists()) == (2, True, False)
