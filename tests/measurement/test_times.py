"""Repeated pictures, converted rates, capture tags and jumps, on clips whose motion is known."""

import csv
import json
import shutil
from dataclasses import replace
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

import runs
from clips import backdrop, encode, paste
from projects import made_up
from tracker import open_video
from tracker.formats.strobe import export_strobe
from tracker.measurement import survey
from tracker.measurement.curves import motion_curve
from tracker.measurement.fits import fit_curve
from tracker.measurement.summary import summaries
from tracker.project.cuts import toggle_cut
from tracker.project.files.storage import load_project, save_project
from tracker.project.project import Project
from tracker.project.timing import real_times

BACKDROP = backdrop(width=240, height=48)
STALLED = np.maximum.accumulate(
    np.where(np.isin(np.arange(48), [7, 15, 16, 21, 30, 31, 32, 47]), 0, np.arange(48))
)


def pictures(lefts, size=16):
    return [paste(BACKDROP, (left, 15, size, size)) for left in lefts]


def clip_of(path, lefts, fps=30, **options):
    return encode(path, pictures(lefts), fps=fps, options={"crf": "24", "g": "12"}, **options)


def converted(source, path, fps):
    """By FFmpeg's fps filter, and compressed again."""
    with av.open(source) as container:
        graph = av.filter.Graph()
        buffer = graph.add_buffer(template=container.streams.video[0])
        graph.link_nodes(buffer, graph.add("fps", str(fps)), graph.add("buffersink")).configure()
        for frame in [*container.decode(video=0), None]:
            graph.push(frame)
        images = []
        with pytest.raises(av.EOFError):
            while True:
                images.append(graph.pull().to_ndarray(format="bgr24"))
    return encode(path, images, fps=fps, options={"crf": "24", "g": "12"})


def column(path, name):
    return np.array([row[name] or "nan" for row in csv.DictReader(path.open())], float)


def tracked(cli, path, *flags, left=5):
    """The table, and what was said."""
    table = path.with_suffix(".csv")
    code, _, errors = cli("track", path, "--box", f"{left},15,16,16", "--out", table, *flags)
    assert code == 0
    return table, errors


def with_path(lefts, images=None):
    """A surveyed project whose boxes are the true ones."""
    video = runs.Pictures(images or pictures(lefts))
    project = made_up([(left, 15, 16, 16) for left in lefts], times=video.times_s)
    assert survey.is_due(project)
    assert len(list(survey.survey(video, project))) == len(lefts)
    assert not survey.is_due(project)
    return project


@pytest.mark.parametrize(
    ("shot", "stored"), [(25, 30), (24, 30), (24, 25), (30, 60), (25, Fraction(30000, 1001))]
)
def test_a_converted_clip_has_its_true_times(tmp_path, cli, shot, stored):
    source = clip_of(tmp_path / "source.mp4", 5 + 5 * np.arange(30), shot)
    table, errors = tracked(cli, converted(source, tmp_path / "a.mp4", stored))
    shown = np.round((column(table, "x") - 5) / 5)
    assert len(shown) == len(open_video(tmp_path / "a.mp4")) > 30
    assert column(table, "real_time_s") == pytest.approx(shown / shot, abs=1e-6)
    assert column(table, "speed") == pytest.approx(5 * shot, rel=0.03)
    assert errors.count(f"a.mp4 was converted from {shot} to {float(stored):.4g}") == 1


def test_a_clip_that_was_converted_to_a_lower_rate_has_its_true_times(tmp_path, cli):
    source = clip_of(tmp_path / "source.mp4", 5 + 5 * np.arange(30))
    table, errors = tracked(cli, converted(source, tmp_path / "a.mp4", 25))
    shown = np.round((column(table, "x") - 5) / 5)
    assert column(table, "real_time_s") == pytest.approx(shown / 30, abs=1e-6)
    assert column(table, "speed") == pytest.approx(150, rel=0.03)
    assert "a.mp4 was converted from 30 to 25" in errors


def thrown(times_s, fps, noise=0.3):
    """It leaves at 1,500 pixels a second, and slows down."""
    points = np.column_stack([900 * times_s, 1200 * times_s - 700 * times_s**2])
    points += np.random.default_rng(0).normal(0, noise, points.shape)
    return made_up([(x, y, 30, 30) for x, y in points], times=np.arange(len(points)) / fps)


@pytest.mark.parametrize("phase", [0.1, 0.5, 0.9])
@pytest.mark.parametrize(("shot", "stored"), [(30, 25), (30, 24), (60, 50), (30, 20)])
def test_dropped_pictures_are_placed_by_their_beat(shot, stored, phase):
    times_s = np.floor(np.arange(stored) * shot / stored + phase) / shot
    project = thrown(times_s, stored)
    assert real_times(project) == pytest.approx(times_s)
    assert summaries(project)[0].max_speed == pytest.approx(1500, rel=0.02)
    project.calibration = project.calibration.changed(capture_rate=stored)
    assert real_times(project) == pytest.approx(times_s)


@pytest.mark.parametrize("slips", [[7], [7, 12], [3, 7, 14, 17, 23]])
def test_double_steps_with_no_steady_beat_change_no_times(slips):
    project = thrown(np.cumsum(1 + np.isin(np.arange(27), slips)) / 25, 25)
    assert (real_times(project) == project.times_s).all()


def test_pictures_dropped_at_no_beat_leave_the_top_speed_about_right():
    shown = np.cumsum(1 + np.isin(np.arange(25), [3, 7, 13, 16, 22])) - 1
    assert summaries(thrown(shown / 30, 25))[0].max_speed == pytest.approx(1500, rel=0.1)


def test_a_top_speed_that_leaves_out_much_of_a_sure_track_says_so():
    project = thrown(np.cumsum(1 + np.isin(np.arange(20), [3, 10])) / 25, 25)
    (note,) = survey.notes(project)
    assert "top speed may be too low" in note and "60% for ball" in note


@pytest.mark.parametrize(("given", "rate"), [(25, 20), (24.975, 19.98), (20, 20), (240, 240)])
def test_a_converted_files_own_rate_means_real_time_and_any_other_counts_pictures(given, rate):
    shown = np.arange(40) * 4 // 5
    project = with_path(5 + 4 * shown)
    project.calibration = project.calibration.changed(capture_rate=given)
    assert real_times(project) == pytest.approx(shown / rate)


def test_a_strobes_step_is_in_frames_of_the_converted_file(tmp_path):
    lefts = 5 + 6 * (np.arange(40) * 4 // 5)
    project = with_path(lefts)
    project.calibration = project.calibration.changed(camera="still")
    list(export_strobe(runs.Pictures(pictures(lefts)), project, tmp_path / "a.png", every=10))
    changed = cv2.absdiff(cv2.imread(str(tmp_path / "a.png"))[24:31, :240], BACKDROP[24:31])
    changed = changed.max(axis=(0, 2))
    images = [changed[left + 4 : left + 12].mean() > 20 for left in range(53, 180, 24)]
    assert images == [True, False] * 3


@pytest.mark.parametrize("is_converted", [False, True])
@pytest.mark.parametrize(
    ("flags", "frame"),
    [("--step 3", 0), ("--backwards", 46), ("--both-ways", 20), ("--range 16,40", 16)],
)
def test_repeats_are_allowed_for_however_the_clip_is_tracked(
    tmp_path, cli, is_converted, flags, frame
):
    shown, rate = (np.arange(48) * 5 // 6, 25) if is_converted else (STALLED, 30)
    path = clip_of(tmp_path / "a.mp4", 5 + 4 * shown)
    table, _ = tracked(cli, path, *flags.split(), "--frame", frame, left=5 + 4 * shown[frame])
    frames = column(table, "frame").astype(int)
    assert column(table, "real_time_s") == pytest.approx(shown[frames] / rate, abs=1e-6)
    assert column(table, "speed") == pytest.approx(4 * rate, rel=0.04)


def test_a_run_notes_the_repeats_and_the_project_keeps_them(tmp_path):
    images = pictures(5 + 4 * STALLED)
    project = runs.boxed(images, (5, 15, 16, 16))
    runs.run(images, project)
    assert not survey.is_due(project)
    save_project(project, tmp_path / "a.swarmtrack")
    project = load_project(tmp_path / "a.swarmtrack")
    assert not survey.is_due(project)
    assert "repeats a picture on 8 frames" in survey.notes(project)[0]
    fit = fit_curve(motion_curve(project, 1, "position_x"), "line")
    assert len(fit.times_s) == 40
    assert fit.coefficient("slope").value == pytest.approx(100, rel=0.002)
    (summary,) = summaries(project)
    assert (summary.mean_speed, summary.max_speed) == pytest.approx((100, 100), rel=0.02)


def test_a_survey_on_a_copy_counts_once_it_is_adopted():
    video = runs.Pictures(pictures(5 + 4 * STALLED))
    project = made_up([(5 + 4 * n, 15, 16, 16) for n in STALLED], times=video.times_s)
    project.calibration = project.calibration.changed(camera="moving")
    surveyed = project.copy()
    assert len(list(survey.survey(video, surveyed))) <= len(video)  # one pass, with the camera's
    assert survey.is_due(project) and not survey.notes(project)
    survey.adopt_survey(project, surveyed)
    assert not survey.is_due(project)
    assert real_times(project) == pytest.approx(STALLED / 25)


FRAMES = np.arange(60)
BEATS = {
    "a stall at a steady beat": (FRAMES - (FRAMES % 6 == 5), 25),
    "a rate of no standard": (np.floor(FRAMES * 0.72), 18),
    "ten pictures a second": (FRAMES * 2 // 5, 10),
}


@pytest.mark.parametrize("beat", BEATS)
def test_any_beat_is_allowed_for(beat):
    shown, rate = BEATS[beat]
    assert real_times(with_path(5 + 3 * shown)) == pytest.approx(shown / rate)


def test_an_edit_after_a_conversion_starts_a_new_beat():
    shown = np.append(np.arange(63) * 4 // 5, 50 + (np.arange(50) * 4 + 1) // 5)
    speeds = motion_curve(with_path(5 + 2 * shown), 1, "speed").values
    assert np.delete(speeds, range(52, 74)) == pytest.approx(40, rel=0.01)


def test_the_whole_picture_shows_a_conversion_while_the_target_is_followed():
    shown, scenery = np.arange(40) * 4 // 5, backdrop(width=400, height=48)
    images = [paste(scenery[:, 5 * n : 5 * n + 240], (50, 15, 16, 16)) for n in shown]
    assert real_times(with_path([50] * 40, images)) == pytest.approx(shown / 20)


SCENES = {
    "swinging": 100 + 60 * np.cos(np.pi * (FRAMES + 0.5) / 12),
    "pausing": 5 + 4.0 * np.cumsum((FRAMES // 10 != 2) & (FRAMES // 3 != 15)),
    "stopping at random": 5 + 3.0 * np.cumsum(np.random.default_rng(0).random(60) > 0.2),
    "slowing to a stop": 5 + 3 * (FRAMES + 0.5 - np.sin((FRAMES + 0.5) * np.pi / 6) * 6 / np.pi),
    "creeping on whole pixels": 5.0 + FRAMES * 4 // 5,
    "ticking": 5 + 20.0 * (FRAMES // 10),
}


@pytest.mark.parametrize("scene", SCENES)
def test_a_scenes_own_pauses_are_not_repeats(scene):
    project = with_path(SCENES[scene])
    assert survey.notes(project) == []
    assert (real_times(project) == project.times_s).all()


def tagged(path, tag, fps=30):
    def add_tag(stream):
        stream.container.metadata["com.android.capture.fps"] = tag

    muxer = {"movflags": "use_metadata_tags"}
    return clip_of(path, 5 + 4 * np.arange(12), fps, prepare=add_tag, muxer=muxer)


def test_a_slow_motion_tag_is_the_capture_rate_unless_one_is_given(tmp_path, cli):
    path = tagged(tmp_path / "a.mp4", "120.000000")
    assert json.loads(cli("info", path, "--json")[1])["capture_rate"] == 120
    table, errors = tracked(cli, path)
    assert column(table, "real_time_s") == pytest.approx(np.arange(12) / 120)
    assert "shot at 120 frames a second" in errors
    table, errors = tracked(cli, path, "--capture-rate", 30)
    assert column(table, "real_time_s") == pytest.approx(np.arange(12) / 30)
    assert "shot at" not in errors


@pytest.mark.parametrize(
    ("tag", "fps", "rate"),
    [("120", 120, 120), ("30", 24, 24), ("fast", 30, 30), ("nan", 30, 30), ("0.5", 30, 0.5)],
)
def test_a_tag_counts_only_where_the_timestamps_are_not_real(tmp_path, tag, fps, rate):
    project = Project.of(open_video(tagged(tmp_path / "a.mp4", tag, fps)))
    assert real_times(project) == pytest.approx(np.arange(12) / rate)
    assert bool(survey.notes(project)) == (rate != fps)


def test_an_older_project_keeps_its_times_until_its_video_is_at_hand(tmp_path, cli):
    path, saved = tagged(tmp_path / "a.mp4", "120"), tmp_path / "a.swarmtrack"
    table, _ = tracked(cli, path, "--save", saved)
    document = json.loads(saved.read_text("utf-8"))
    del document["tagged_rate"], document["differences"]
    saved.write_text(json.dumps(document | {"version": 3}), "utf-8")
    moved = shutil.move(path, tmp_path / "b.mp4")
    assert cli("export", saved, "--out", table)[0] == 0
    assert column(table, "real_time_s")[-1] == pytest.approx(11 / 30)
    _, _, errors = cli("export", saved, "--out", table, "--video", moved)
    assert column(table, "real_time_s")[-1] == pytest.approx(11 / 120)
    assert "the mean speed (px/s) of target 1 was 1" in " ".join(errors.split())
    assert sum(line.lstrip().startswith("• the") for line in errors.splitlines()) == 2


@pytest.mark.parametrize("skipped", [3, 12, -10])
def test_a_jump_in_time_is_no_speed(skipped):
    images = pictures(5 + 4 * (np.arange(30) + skipped * (np.arange(30) >= 15)))
    project = runs.boxed(images, (5, 15, 16, 16))
    runs.run(images, project)
    assert np.nanmax(np.abs(motion_curve(project, 1, "speed").values - 100)) < 5
    assert np.nanmax(np.abs(motion_curve(project, 1, "acceleration_x").values)) < 100
    (summary,) = summaries(project)
    assert (summary.mean_speed, summary.max_speed) == pytest.approx((100, 100), rel=0.03)


def test_a_jump_is_named_and_the_user_can_say_that_it_is_real():
    project = with_path([5 + 2 * n + 60 * (n >= 10) for n in range(20)])
    assert "ball on frame 10" in survey.notes(project)[0]
    assert summaries(project)[0].distance == pytest.approx(36)
    toggle_cut(project, 10)
    toggle_cut(project, 10)
    assert summaries(project)[0].distance >= 98


@pytest.mark.parametrize(
    "steps",
    [[30] * 6 + [-5] + [-25] * 6, [0] * 6 + list(60 * 0.75 ** np.arange(8)), [2] * 6 + [40]],
    ids=["bounce", "smash", "kick"],
)
def test_a_bounce_or_a_hit_is_no_jump(steps):
    project = made_up([(left, 15, 6, 6) for left in np.cumsum([5, *steps])])
    assert survey.notes(project) == []
    (summary,) = summaries(project)
    assert summary.distance == pytest.approx(np.abs(steps).sum(), rel=0.05)
    assert [summary] == summaries(replace(project, is_measured_as_stored=True))
