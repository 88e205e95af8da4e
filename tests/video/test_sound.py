"""Exported video keeps its sound."""

import av
import numpy as np
import pytest

import clips
from sounds import FLASH, FPS, beep_and_end_s, flash_and_beep
from tracker import open_video
from tracker.video.excerpt import write_excerpt


def copy_frames(source, path, frames):
    with open_video(source) as video:
        with write_excerpt(video, path, (video.width, video.height)) as add:
            for frame in video.frames(frames):
                add(frame, frame.image)
        return video.warnings


SOURCES = {
    "a.mp4": {},
    "late clock.mkv": {"codec": "flac", "start_s": 7, "layout": "stereo"},
    "late sound.mkv": {"codec": "pcm_s16le", "rate": 22_050, "sound_s": (1.9, 3)},
    "hole.mkv": {"codec": "flac", "hole_s": (1.7, 2.0)},
    "surround.mkv": {"codec": "flac", "rate": 96_000, "layout": "5.1"},
}


@pytest.mark.parametrize("first", [0, 40])
@pytest.mark.parametrize("name", SOURCES)
def test_the_beep_stays_on_its_frame(tmp_path, name, first):
    source = flash_and_beep(tmp_path / name, **SOURCES[name])
    assert copy_frames(source, tmp_path / "out.mp4", range(first, 65)) == []
    beep_s, end_s = beep_and_end_s(tmp_path / "out.mp4")
    assert beep_s == pytest.approx((FLASH - first) / FPS, abs=0.003)
    assert end_s == pytest.approx((65 - first) / FPS, abs=0.03)
    with open_video(tmp_path / "out.mp4") as video:
        assert video[FLASH - first].image.min() > 200


def test_frames_after_the_sounds_end_are_silent_with_a_warning(tmp_path):
    source = flash_and_beep(tmp_path / "a.mkv", "flac", sound_s=(0, 0.5))
    (warning,) = copy_frames(source, tmp_path / "out.mp4", range(60, 65))
    assert "out.mp4 is silent" in warning
    with open_video(tmp_path / "out.mp4") as video:
        assert len(video) == 5


def test_a_silent_video_gains_no_sound(tmp_path, clip):
    assert copy_frames(clip, tmp_path / "out.mp4", range(3)) == []
    with av.open(tmp_path / "out.mp4") as file:
        assert not file.streams.audio


def test_every_video_of_a_tracked_range_has_the_sound_unless_muted(tmp_path, cli):
    source = flash_and_beep(tmp_path / "a.mp4")
    flags = ("--video-out", "--blur-out", "--crop-out")
    outputs = {flag: tmp_path / f"{flag[2:]}.mp4" for flag in flags}
    command = ["track", source, "--box", "9,9,20,20", "--preset", "classic", "--range", "50,60"]
    command += [part for pair in outputs.items() for part in pair]
    assert cli(*command)[0] == 0
    for path in outputs.values():
        assert beep_and_end_s(path)[0] == pytest.approx(5 / FPS, abs=0.003)
    assert cli(*command, "--mute")[0] == 0
    for path in outputs.values():
        with av.open(path) as file:
            assert not file.streams.audio


def test_with_a_step_the_video_still_has_every_frame_and_its_box(tmp_path, cli, clip):
    out = tmp_path / "out.mp4"
    flags = ["--preset", "fast", "--range", "0,6", "--step", 3, "--video-out", out]
    assert cli("track", clip, "--box", clips.BOX, *flags)[0] == 0
    with open_video(out) as video:
        assert len(video) == 7
        x, y, width, height = clips.true_box(4).round().astype(int)
        edge = video[4].image[y + height - 4 : y + height + 4, x + width // 2]
    assert np.abs(edge.astype(int) - (88, 209, 47)).max(axis=1).min() < 60
