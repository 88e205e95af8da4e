"""What runs when the default preset's model cannot be had."""

import csv
import json
import shutil

import pytest

import clips
from tracker import Got10kTracker, InputError, OpenCVTracker, create_tracker
from tracker.batch.manifest import Entry
from tracker.batch.running import Batch
from tracker.cli.options import setup_of
from tracker.parallel.workers import open_workers
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import Setup
from tracker.tracking.boxes import Box
from tracker.tracking.registry import PRESETS, TrackerSpec, setting_names

WARNING = "Tracking with the preset fast"
CURE = "models --fetch robust.*choose the preset fast"


@pytest.fixture
def built(hub, monkeypatch):
    """The hub refuses. Lists the presets that get built; a quick tracker stands in for each."""
    hub.status = 403
    presets = []
    build = TrackerSpec.build

    def stand_in(spec):
        presets.append(spec.preset)
        return build(TrackerSpec("camshift"))

    monkeypatch.setattr(TrackerSpec, "build", stand_in)
    return presets


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_track_falls_back_and_its_files_say_so(built, hub, cli, clip, tmp_path):
    out, saved = tmp_path / "a.csv", tmp_path / "a.swarmtrack"
    code, _, err = cli("track", clip, "--box", clips.BOX, "--out", out, "--save", saved)
    assert (code, err.count(WARNING), len(hub.requests)) == (0, 1, 1)
    assert set(built) == {"fast"}
    assert {(row["tracker"], row["preset"]) for row in table(out)[1:]} == {("pf-de", "fast")}
    assert load_project(saved).setup.preset == "fast"


def test_a_batch_falls_back_and_its_summary_says_so(built, cli, clip, tmp_path):
    (tmp_path / "list.csv").write_text(f"{clip},{clips.BOX}\n")
    code, _, err = cli("batch", tmp_path / "list.csv", "--out", tmp_path, "--format", "otb")
    assert (code, err.count(WARNING)) == (0, 1)
    assert "Tracked with fast" in table(tmp_path / "summary.csv")[0]["message"]
    assert set(built) == {"fast"}


def test_a_worker_without_the_model_fails_its_line(built, clip, tmp_path):
    entry = Entry(1, "clip", clip, Box(*clips.true_box(0)))
    with open_workers(1, None) as workers:
        (report,) = Batch([entry], Setup(), "csv", tmp_path).run(workers)
    assert report.status == "failed" and "ResNet-18" in report.message


def test_robust_is_refused_however_it_is_named(built):
    own = set(setting_names("pf", "robust")) - set(setting_names("pf", "fast"))
    default = PRESETS["robust"].settings()
    ways = [(None, "robust", None), (["pf", "pf-de@robust"], None, None)]
    ways += [(None, None, [f"{key}={getattr(default, key)}"]) for key in own]
    for names, preset, assignments in ways:
        with pytest.raises(InputError, match=CURE):
            setup_of(names, preset, 0, None, assignments)
    for arguments in (["pf", "robust"], ["pf@robust"]):
        with pytest.raises(InputError, match=CURE):
            create_tracker(*arguments)


def test_only_a_tracker_that_needs_the_model_asks_for_it(hub):
    setup_of(["csrt", "pf@classic"], None, 0, None, None)
    setup_of(None, "fast", 0, None, None)
    create_tracker("camshift", particles=5)
    assert hub.requests == []
    assert setup_of(["pf", "pf-de"], None, 0, None, None).preset == "robust"
    assert len(hub.requests) == 1


def test_a_saved_robust_project_exports_but_is_not_tracked_again(built, hub, cli, clip, tmp_path):
    saved, out = tmp_path / "a.swarmtrack", tmp_path / "a.csv"
    cli("track", clip, "--box", clips.BOX, "--preset", "fast", "--save", saved)
    project = load_project(saved)
    project.setup = project.setup.changed(preset="robust")
    save_project(project, saved)
    assert (cli("export", saved, "--out", out)[0], hub.requests) == (0, [])
    before = out.read_bytes()
    code, _, err = cli("export", saved, "--rerun", "--out", out)
    assert code == 2 and "models --fetch robust" in err
    assert out.read_bytes() == before


def test_the_library_warns_each_time_but_tries_the_network_once(built, hub):
    for make in (create_tracker, OpenCVTracker, Got10kTracker):
        with pytest.warns(UserWarning, match=WARNING):
            made = make()
    assert (built, len(hub.requests)) == (["fast"] * 3, 1)
    assert made.name == "swarmtrack-pf-de@fast"
    hub.status = 200
    create_tracker(preset="robust")
    assert Got10kTracker().name == "swarmtrack-pf-de"
    assert built[3:] == ["robust"] * 2


def test_evaluate_falls_back_and_says_so(built, cli, clip, tmp_path):
    sequence = tmp_path / "suite" / "one"
    sequence.mkdir(parents=True)
    shutil.copy(clip, sequence / "video.mp4")
    (sequence / "groundtruth_rect.txt").write_text(f"{clips.BOX}\n" * clips.FRAMES)
    code, _, err = cli("evaluate", sequence.parent, "--out", tmp_path / "scores")
    assert (code, err.count(WARNING)) == (0, 1)
    results = json.loads((tmp_path / "scores" / "results.json").read_text())
    assert results["trackers"]["pf-de"]["settings"]["preset"] == "fast"
