"""A comparison over several seeds on a project: what is run, scored, kept and exported."""

import json
import multiprocessing
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext

import numpy as np
import pytest

import clips
from tracker import InputError, create_tracker, open_video
from tracker.evaluation import repeats
from tracker.evaluation.scores import score
from tracker.evaluation.traces import MOST_AT_ONCE, dealt
from tracker.formats.formats import export_trajectories
from tracker.formats.report import export_report
from tracker.parallel import watched
from tracker.project import edits, starting
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import Setup
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.repeats.notes import method_of, warnings_of, why_out_of_date
from tracker.project.repeats.standings import Standings
from tracker.project.repeats.trial import trials_of
from tracker.project.running import run_legs
from tracker.project.sweeps import Sweep
from tracker.tracking.boxes import Box
from tracker.video.file import VideoFile

TRUTH = np.array([clips.true_box(frame) for frame in range(clips.FRAMES)])


@pytest.fixture
def project(clip):
    with open_video(clip) as video:
        project = Project.of(video)
    project.setup = Setup(trackers=("pf", "pf-de"), preset="classic")
    project.truth = TRUTH
    box(project, 0, edits.add_target(project, "face"))
    return project


@pytest.fixture
def compare(monkeypatch):
    """With a thread in place of the processes, which are slow to start."""

    def here(count, prepare, *arguments):
        prepare(*arguments)
        return nullcontext(pool)

    def run(project, seeds=2, sweep=None, against="truth", cores=1):
        trial = trials_of(project, 1)[against]
        *progress, comparison = repeats.compare(project, trial, seeds, sweep, cores)
        assert progress[-1].done == progress[-1].total > 0
        return comparison

    monkeypatch.setattr(watched, "local_processes", here)
    with ThreadPoolExecutor(1) as pool:
        yield run


def box(project, frame, target=1):
    edits.set_keyframe(project, target, frame, Box(*TRUTH[frame].tolist()))


def track(project):
    with open_video(project.video_path) as video:
        list(run_legs(video, project, plan_all(project)))


def alone(project, name, seed, frames=range(clips.FRAMES), picture=None, **settings):
    """The boxes that the library's tracker gives, a frame at a time."""
    tracker = create_tracker(name, "classic", seed, **settings)
    with open_video(project.video_path) as video:
        first, *later = (video[frame].image for frame in frames)
    if picture is None:
        estimates = [tracker.init(first, project.target(1).keyframes[frames[0]])]
    else:
        estimates = [tracker.init_from_template(first, picture)]
    estimates += map(tracker.update, later)
    return np.array([each.box or [np.nan] * 4 for each in estimates])


def test_each_seed_scores_as_it_does_alone_from_one_decoding(project, compare, monkeypatch):
    read, decoded = VideoFile._read, []
    with monkeypatch.context() as patch:
        patch.setattr(VideoFile, "_read", lambda own, n: decoded.append(n) or read(own, n))
        comparison = compare(project, seeds=3)
    assert decoded.count(clips.FRAMES - 1) == 1
    assert not project.trajectories

    plain, hybrid, control = comparison.entries
    # DE scores the particles, the swarm's start, and a trial for each member in each of 5 rounds.
    assert [each.evaluations for each in comparison.entries] == [52, 7 * 52, 7 * 52]
    assert control.label == "PF at equal cost"
    for entry, particles in ((plain, 52), (hybrid, 52), (control, 364)):
        runs = [alone(project, entry.tracker, seed, particles=particles) for seed in range(3)]
        assert entry.auc == pytest.approx([score(run, TRUTH).auc for run in runs], abs=1e-6)
        offsets = np.array(runs)[..., :2] - TRUTH[:, :2]
        assert entry.errors_px == pytest.approx(np.hypot(*offsets.T).mean(axis=1), abs=0.01)


def test_keyframes_are_the_reference_and_are_kept_from_the_trackers(project, compare):
    project.truth = None
    with pytest.raises(InputError, match="box face on a few more"):
        trials_of(project, 1)
    box(project, 20)
    edits.set_keyframe(project, 1, 39, Box(5, 110, 36, 44))  # where no tracker will be by itself
    project.comparison = comparison = compare(project, against="keyframes")
    assert comparison.frames == (20, 39)
    on_20 = score(alone(project, "pf-de", 0)[[20]], TRUTH[[20]]).auc
    assert comparison.entries[1].auc[0] == pytest.approx(on_20 / 2, abs=1e-6)
    assert "against your keyframes on 2 frames" in method_of(project, comparison)


def test_only_a_corrected_track_is_a_reference(project, compare):
    track(project)
    assert list(trials_of(project, 1)) == ["truth"]
    box(project, 20)
    track(project)
    comparison = compare(project, against="track")
    reference = project.trajectories[1, "pf"].boxes
    expected = score(alone(project, "pf-de", 1)[1:], reference[1:]).auc
    assert comparison.entries[1].auc[1] == pytest.approx(expected, abs=1e-6)
    assert "corrected track on 39 frames; it favours PF," in method_of(project, comparison)


def test_from_a_picture_in_both_directions_within_the_range(project, compare):
    edits.change_target(project, 1, keyframes={})
    picture = starting.cut_out(clips.scene(20), Box(*TRUTH[20]))
    starting.set_template(project, 1, picture, 20)
    project.setup = project.setup.changed(
        trackers=("pf-de", "camshift"), direction="both", range=(10, 30)
    )
    comparison = compare(project)
    back, on = (
        alone(project, "pf-de", 1, way, picture) for way in (range(20, 9, -1), range(20, 31))
    )
    expected = score(np.vstack([back[:0:-1], on]), TRUTH[10:31]).auc
    assert comparison.entries[0].auc[1] == pytest.approx(expected, abs=1e-6)
    assert comparison.entries[1].auc == (0, 0)
    (warning,) = warnings_of(project, comparison)
    assert warning.startswith("CamShift is scored as lost")


def test_a_sweep_replaces_a_trackers_own_value_on_any_number_of_cores(project, compare):
    project.setup = project.setup.changed(settings={"pf-de.generations": 9, "particles": 10})
    one, three = (compare(project, 2, Sweep.parse("generations", "1, 3"), cores=n) for n in (1, 3))
    assert [each.auc for each in one.entries] == [each.auc for each in three.entries]
    standings = Standings.of(one.entries)
    assert [each.evaluations for each in standings.entries] == [10, 30, 30, 10, 50, 50]
    assert standings.verdicts()[1].startswith("With rounds = 3: ")


@pytest.mark.parametrize(("runs", "workers", "batches"), [(50, 2, 2), (3, 8, 3), (200, 3, 9)])
def test_batches_are_few_even_and_bounded(runs, workers, batches):
    found = dealt(range(runs), workers)
    sizes = [len(batch) for batch in found]
    assert sorted(run for batch in found for run in batch) == list(range(runs))
    assert len(found) == batches
    assert max(sizes) <= min(MOST_AT_ONCE, min(sizes) + 1)


def test_closing_it_ends_its_processes(project):
    before = set(multiprocessing.active_children())
    with closing(repeats.compare(project, trials_of(project, 1)["truth"], 1000, cores=1)) as steps:
        next(steps)
        (worker,) = set(multiprocessing.active_children()) - before
    assert worker.exitcode not in (None, 0)


def set_up(**values):
    return lambda project: setattr(project, "setup", project.setup.changed(**values))


def test_it_is_saved_and_says_when_it_is_out_of_date(project, compare, tmp_path):
    project.comparison = compare(project, sweep=Sweep.parse("particles", "8"))
    save_project(project, tmp_path / "a.swarmtrack")
    for edit, reason in [
        (set_up(seed=5, settings={"particles": 99}), None),
        (lambda project: box(project, 20), None),
        (set_up(settings={"pf-de.generations": 2}), "PF + DE ran with generations = 5, not 2"),
        (set_up(preset="fast"), "PF ran with preset = classic, not fast"),
        (set_up(step=2), "PF ran with step = 1, not 2"),
        (set_up(trackers=("pf",)), "PF + DE is no longer among the trackers"),
        (set_up(range=(0, 9)), "the start or the frames to track have changed"),
        (
            lambda project: edits.set_keyframe(project, 1, 0, Box(31, 50, 36, 44)),
            "the start or the frames to track have changed",
        ),
        (
            lambda project: setattr(project, "truth", TRUTH + 1),
            "the boxes that it was scored against have changed",
        ),
        (lambda project: setattr(project, "truth", None), "the boxes that it rests on are gone"),
        (lambda project: edits.remove_target(project, 1), "its target has been removed"),
    ]:
        opened = load_project(tmp_path / "a.swarmtrack")
        assert opened.comparison == project.comparison
        edit(opened)
        assert why_out_of_date(opened, opened.comparison) == reason

    for damage in [
        lambda stored: stored["entries"][0]["auc"].pop(),
        lambda stored: stored["entries"][0].update(tracker="none"),
        lambda stored: stored["entries"].append(stored["entries"][0]),
        lambda stored: stored["frames"].__setitem__(0, 40),
        lambda stored: stored["basis"].update(reference="track"),
    ]:
        document = json.loads((tmp_path / "a.swarmtrack").read_text())
        damage(document["comparison"])
        (tmp_path / "b.swarmtrack").write_text(json.dumps(document))
        with pytest.raises(InputError, match="is damaged"):
            load_project(tmp_path / "b.swarmtrack")


def test_the_report_and_the_workbook_hold_it(project, compare, tmp_path):
    track(project)
    project.comparison = compare(project)
    edits.change_target(project, 1, name="<face>")
    project.setup = project.setup.changed(settings={"levels": 4})
    with open_video(project.video_path) as video:
        export_report(video, project, tmp_path / "a.html", project.truth)
    export_trajectories(project, tmp_path / "a.xlsx")
    page = (tmp_path / "a.html").read_text("utf-8")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        _, _, scores, errors, verdict, means, pairs, seeds, mean_errors = (
            book.read(f"xl/worksheets/sheet{number}.xml").decode() for number in range(1, 10)
        )

    auc = score(alone(project, "pf-de", 0), TRUTH).auc
    assert f"<td>{auc:.3f}</td></tr>" in page
    assert f"<v>{round(auc, 4)}</v>" in scores
    (sentence,) = Standings(project.comparison.entries).verdicts()
    for text in (page, verdict):
        assert sentence in text
        assert "The comparison is out of date: PF ran with levels = 3, not 4." in text
    assert 'alt="Error over time"' in page
    assert "<face>" not in page
    sheets = (errors, means, pairs, seeds, mean_errors)
    assert [sheet.count("<row ") - 1 for sheet in sheets] == [2 * 40, 3, 3, 3 * 2, 3 * 40]
    assert means.count("levels = 3, not 4") == 3


@pytest.mark.parametrize(
    ("trackers", "is_sound"),
    [(("pf", "csrt"), True), (("pf", "pf@fast"), False)],
)
def test_a_comparison_of_format_3_is_out_of_date_unless_it_was_classic(
    project, compare, tmp_path, trackers, is_sound
):
    project.setup = project.setup.changed(trackers=trackers, range=(0, 4))
    project.comparison = compare(project)
    save_project(project, tmp_path / "a")
    assert why_out_of_date(project, load_project(tmp_path / "a").comparison) is None
    document = json.loads((tmp_path / "a").read_text("utf-8")) | {"version": 3}
    del document["comparison"]["runs_interfered"]
    (tmp_path / "a").write_text(json.dumps(document))
    save_project(load_project(tmp_path / "a"), tmp_path / "a")
    assert (why_out_of_date(project, load_project(tmp_path / "a").comparison) is None) == is_sound


def test_the_interval_of_an_auc_stays_between_0_and_1(project, compare):
    entries = [
        each.changed(auc=aucs)
        for each, aucs in zip(compare(project).entries, [(0.1, 0.9), (0.9, 0.1)], strict=False)
    ]
    assert [each.interval[:3] for each in entries] == [(0.5, 0, 1)] * 2
    assert Standings(entries).differences()[0].interval[:3] == (0, -1, 1)
