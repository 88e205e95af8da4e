"""Exported video keeps its sound."""

from contextlib import closing

import av
import numpy as np
import pytest

import clips
from sounds import FLASH, FPS, beep_and_end_s, flash_and_beep
from tracker import open_video
from tracker.video.excerpt import write_excerpt
from tracker.video.sound import Sound


def copy_frames(source, path, frames, closes_gaps=False):
    with open_video(source) as video:
        size = video.width, video.height
        with write_excerpt(video, path, size, closes_gaps=closes_gaps) as add:
            for frame in video.frames(frames):
                add(frame, frame.image)
        return video.warnings


def samples_of(path):
    with av.open(path) as file:
        return np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])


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


@pytest.mark.parametrize("name", SOURCES)
def test_the_sound_skips_with_the_frames(tmp_path, name):
    source = flash_and_beep(tmp_path / name, **SOURCES[name])
    before = [*range(3, 30, 2), 50, 51, 54]
    copy_frames(source, tmp_path / "out.mp4", [*before, *range(FLASH, 65)], closes_gaps=True)
    beep_s, end_s = beep_and_end_s(tmp_path / "out.mp4")
    assert beep_s == pytest.approx(len(before) / FPS, abs=0.003)
    assert end_s == pytest.approx((len(before) + 10) / FPS, abs=0.03)


def test_the_sound_of_skipped_frames_is_not_heard(tmp_path):
    source = flash_and_beep(tmp_path / "a.mkv", "flac")
    copy_frames(source, tmp_path / "out.mp4", [*range(50, 54), *range(59, 65)], closes_gaps=True)
    assert np.abs(samples_of(tmp_path / "out.mp4")).max() < 0.01


def test_a_skip_may_pass_the_sounds_end(tmp_path):
    source = flash_and_beep(tmp_path / "a.mkv", "flac", sound_s=(0, 0.5))
    assert copy_frames(source, tmp_path / "out.mp4", [0, 1, 40, 60], closes_gaps=True) == []


def test_many_skips_neither_click_nor_drift(tmp_path):
    rate, pitch = 48_000, 100
    with av.open(tmp_path / "tone.wav", "w") as output:
        stream = output.add_stream("pcm_f32le", rate=rate, layout="mono")
        tone = np.cos(2 * np.pi * pitch * np.arange(6 * rate) / rate)[None] / 2
        frame = av.AudioFrame.from_ndarray(tone.astype(np.float32), "flt", "mono")
        frame.sample_rate = rate
        output.mux(stream.encode(frame))
    gap_s = 720.4 / rate  # a period and a half, and not a whole number of samples
    with closing(Sound(tmp_path / "tone.wav")) as sound, av.open(tmp_path / "a.mp4", "w") as output:
        sound.attach(output)
        sound.start_at(0)
        for count in range(1, 101):
            sound.copy_until(0.02 * count)
            sound.skip(gap_s)
        sound.copy_until(2.5)
        sound.finish()
    samples = samples_of(tmp_path / "a.mp4")
    assert np.abs(np.diff(samples[2000:115_000])).max() < 0.05
    after = np.arange(100_000, 115_000)
    wanted = np.cos(2 * np.pi * pitch * (after / rate + 100 * gap_s)) / 2
    assert np.abs(samples[after] - wanted).max() < 0.05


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
