import numpy as np
import pytest

from clips import backdrop, encode, paste
from tracker import open_video
from tracker.video.repeats import watch_for_repeats

BACKDROP = backdrop(width=240, height=64)


def clip_of(path, lefts, fps=30, noise=0, **options):
    """A target whose left edge is at each of `lefts` in turn."""
    rng = np.random.default_rng(0)
    images = [paste(BACKDROP, (left, 15, 28, 34)) for left in lefts]
    images = [np.clip(rng.normal(image, noise), 0, 255).astype(np.uint8) for image in images]
    return encode(path, images, fps=fps, options={"crf": "25", **options})


def converted(shot_fps, stored_fps, frames):
    """The left edges of a steady target, after a change of rate that repeats frames."""
    return 5 + 1.5 * (np.arange(frames) * shot_fps // stored_fps)


def warnings_after(video, indices):
    seen = [frame.index for frame in watch_for_repeats(video, video.frames(indices))]
    assert seen == list(indices)
    return video.speed_warnings


@pytest.mark.parametrize(
    ("shot", "stored", "frames"),
    [(25, 30, 40), (24, 30, 40), (24, 25, 130), (30, 60, 40), (24, 60, 40), (10, 60, 40)],
)
def test_a_converted_rate_is_named_once_in_either_direction(tmp_path, shot, stored, frames):
    path = clip_of(tmp_path / "a.mp4", converted(shot, stored, frames), stored)
    video = open_video(path)
    (warning,) = warnings_after(video, range(frames))
    assert f"about {shot} pictures a second are stored as {stored}" in warning
    assert warnings_after(video, range(7, frames)) == [warning]
    assert warnings_after(open_video(path), range(frames)[::-1]) == [warning]


SCENES = {
    "still": np.full(60, 50.0),
    "steady": 5 + 2.0 * np.arange(60),
    "swinging": 100 + 60 * np.cos(np.pi * (np.arange(100) + 0.5) / 12),
    "stopping at random": 5 + 2.0 * np.cumsum(np.random.default_rng(0).random(100) > 0.2),
    "ticking slowly": 5 + 9.0 * (np.arange(80) // 10),
    "blinking": np.where(np.arange(60) // 3 % 2, 50.0, -50.0),
}


@pytest.mark.parametrize("scene", SCENES)
def test_a_scenes_own_pauses_are_not_repeats(tmp_path, scene):
    video = open_video(clip_of(tmp_path / "a.mp4", SCENES[scene]))
    assert warnings_after(video, range(len(video))) == []


def test_keyframes_that_refresh_a_still_scenes_noise_are_not_motion(tmp_path):
    video = open_video(clip_of(tmp_path / "a.mp4", SCENES["still"], noise=8, g="4"))
    assert warnings_after(video, range(len(video))) == []


def test_track_and_batch_pass_the_warning_on(tmp_path, cli):
    path = clip_of(tmp_path / "a.mp4", converted(25, 30, 36))
    manifest = tmp_path / "list.csv"
    manifest.write_text("video,x,y,width,height\na.mp4,5,15,28,34\n")
    for command in (
        ["track", path, "--box", "5,15,28,34", "--out", tmp_path / "a.csv"],
        ["batch", manifest, "--out", tmp_path / "batch"],
    ):
        code, _, errors = cli(*command, "--tracker", "camshift")
        assert code == 0
        assert errors.count("a.mp4 repeats frames regularly") == 1
    boxes_only = "--box", "5,15,28,34", "--out", tmp_path / "a.xml", "--tracker", "camshift"
    assert "repeats" not in cli("track", path, *boxes_only)[2]
