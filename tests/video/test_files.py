import shutil
import sys
import wave
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clips import encode, number_in, numbered, texture
from tracker import InputError, open_video
from tracker.video import backwards, source
from tracker.video.timestamps import repair_times
from tracker.video.writer import write_video

COUNTING = [numbered(number) for number in range(90)]


def test_frames_are_indexed_like_a_list(clip):
    video = open_video(clip)
    assert video[-1].index == len(video) - 1
    with pytest.raises(IndexError):
        video[len(video)]


@pytest.mark.parametrize("spool_frames", [0, 25, 1000])
def test_backwards_in_memory_and_through_a_file(tmp_path, monkeypatch, spool_frames):
    monkeypatch.setattr(backwards, "MEMORY_BYTES", 4 * COUNTING[0].nbytes)
    monkeypatch.setattr(backwards, "SPOOL_BYTES", spool_frames * COUNTING[0].nbytes)
    path = encode(tmp_path / "a.mp4", COUNTING, options={"x264-params": "keyint=70:scenecut=0"})
    frames = backwards.frames_backwards(open_video(path), np.arange(3, 90, 2))
    assert [(f.index, number_in(f.image)) for f in frames] == [(n, n) for n in range(89, 2, -2)]


def test_uneven_times_that_start_late(tmp_path):
    times = 1.5 + np.cumsum(np.random.default_rng(0).uniform(0.01, 0.09, 30))
    video = open_video(encode(tmp_path / "a.mp4", COUNTING[:30], times))
    np.testing.assert_allclose([frame.time_s for frame in video], times - times[0], atol=2e-5)


def test_five_minutes_on_a_millisecond_clock(tmp_path):
    images = [np.zeros((16, 16, 3), np.uint8)] * 18_000
    video = open_video(encode(tmp_path / "a.mkv", images, codec="mpeg4", fps=60))
    assert len(video) == 18_000
    assert video.times_s[-1] == pytest.approx(17_999 / 60, abs=0.001)


def test_a_clock_that_starts_again(tmp_path):
    parts = [
        encode(tmp_path / f"{n}.ts", COUNTING[n : n + 30], codec="mpeg2video") for n in (0, 30)
    ]
    (tmp_path / "joined.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    video = open_video(tmp_path / "joined.ts")
    np.testing.assert_allclose(video.times_s, np.arange(60) / 25, atol=1e-6)
    assert [number_in(frame.image) for frame in video.frames([45, 15, 59, 31])] == [45, 15, 59, 31]
    assert "from frame 30; 25 frames a second is assumed" in video.warnings[0]


@given(st.lists(st.none() | st.integers(0, 60).map(lambda n: n / 8), min_size=1, max_size=40))
def test_repaired_times_always_rise_from_zero(stamps):
    times, _ = repair_times(stamps, 0.04)
    assert (len(times), times[0]) == (len(stamps), 0)
    assert (np.diff(times) > 0).all()


@pytest.mark.parametrize("claimed", [0, 7, 5000, -3])
def test_the_headers_frame_count_is_ignored(tmp_path, claimed):
    path = encode(tmp_path / "a.avi", COUNTING[:30], codec="mpeg4")
    data = bytearray(path.read_bytes())
    for tag, offset in ((b"avih", 24), (b"strh", 40)):
        at = data.index(tag) + offset
        data[at : at + 4] = claimed.to_bytes(4, "little", signed=True)
    path.write_bytes(data)
    video = open_video(path)
    assert [number_in(frame.image) for frame in video] == list(range(30))
    assert video.warnings == []


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", [0, 1, 2, 3])
def test_phone_clips_are_upright(tmp_path, turns, mirrored):
    stored = texture(0, 96, 64, grain=24)

    def tag(stream):
        stream.set_display_rotation(90 * turns, hflip=mirrored)
        stream.codec_context.sample_aspect_ratio = Fraction(4, 3)

    video = open_video(encode(tmp_path / "a.mp4", [stored] * 2, prepare=tag))
    shown = np.rot90(stored, turns)[:, :: -1 if mirrored else 1]
    assert (video.height, video.width) == shown.shape[:2]
    assert np.abs(video[1].image.astype(int) - shown).mean() < 8
    assert video.pixel_aspect == pytest.approx(3 / 4 if turns % 2 else 4 / 3)


def test_things_that_are_not_videos(tmp_path, clip):
    (tmp_path / "empty.mp4").touch()
    for name in ("text.mp4", "notes.txt"):
        (tmp_path / name).write_text("Not a video at all.\n" * 200)
    with wave.open(str(tmp_path / "sound.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16_000))
    shutil.copy(clip, tmp_path / "clip.mp4")
    (tmp_path / "list.ffconcat").write_text("ffconcat version 1.0\nfile clip.mp4\n")
    encode(tmp_path / "part.ts", COUNTING[:25])
    playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\npart.ts\n#EXT-X-ENDLIST\n"
    (tmp_path / "list.m3u8").write_text(playlist)
    (tmp_path / "folder").mkdir()
    causes = {
        **dict.fromkeys(["text.mp4", "notes.txt", "list.ffconcat", "list.m3u8"], "not a video"),
        **{"empty.mp4": "is empty", "sound.wav": "no video stream", "folder": "no images"},
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            open_video(tmp_path / name)
    with pytest.raises(InputError, match="no file"):
        open_video(f"file:{clip}")


def test_a_frame_beyond_the_limit_is_refused(clip, monkeypatch):
    monkeypatch.setattr(source, "MAX_FRAME_SIDE", 200)
    with pytest.raises(InputError, match="over the limit"):
        open_video(clip)


def test_drawing_on_a_frame_does_not_spoil_the_cache(clip):
    video = open_video(clip)
    video[3].image[:] = 0
    assert video[3].image.any()


def test_the_cache_is_bounded():
    cache = source.FrameCache(3 * COUNTING[0].nbytes)
    for index, image in enumerate(COUNTING):
        cache.put(index, image)
    assert [index for index in range(90) if cache.get(index) is not None] == [87, 88, 89]


def test_writing_keeps_an_odd_size_the_colours_and_the_times(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path.relative_to(tmp_path) / (
        "é 動画 %03d" + ("" if sys.platform == "win32" else ":a") + ".mp4"
    )
    image, times = texture(0, 161, 121, grain=30), [0, 0.03, 0.11, 0.125]
    with write_video(path, (161, 121), 25, pixel_aspect=1.5) as add:
        for time_s in times:
            add(image, time_s)
    video = open_video(path)
    assert (video.width, video.height, video.pixel_aspect) == (162, 122, 1.5)
    assert np.abs(video[2].image[:121, :161].astype(int) - image).mean() < 5
    np.testing.assert_allclose(video.times_s, times, atol=1e-4)


def test_an_encoder_failure_shows_before_any_frame_and_spares_the_old_file(tmp_path):
    path = tmp_path / "out.mp4"
    path.write_text("earlier")
    with pytest.raises(InputError, match="Cannot encode"), write_video(path, (40_000, 40_000), 25):
        pytest.fail("the encoder opened")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def write_noise(path):
    with write_video(path, (160, 120), 25) as add:
        for frame in range(30):
            add(texture(frame, 160, 120, grain=2), frame / 25)


def test_the_index_is_written_before_the_pictures(tmp_path):
    write_noise(tmp_path / "a.mp4")
    data = (tmp_path / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


@pytest.mark.parametrize("room", [0, 0.5, 0.9999])
def test_a_disk_that_fills_at_any_point_is_explained_and_spares_the_old_file(tmp_path, room):
    resource = pytest.importorskip("resource")
    path = tmp_path / "out.mp4"
    write_noise(path)
    earlier = path.read_bytes()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * len(earlier)), usual[1]))
    try:
        with pytest.raises(InputError, match=r"Cannot write .*out.mp4 \(file too large\); "):
            write_noise(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [earlier]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi"])
def test_tags_in_an_old_code_page_do_not_keep_a_file_shut(tmp_path, name):
    def tag(stream):
        stream.container.metadata["title"] = "Caf? noir"
        stream.metadata.update(title="Caf? noir", handler_name="Caf? noir")

    path = encode(tmp_path / name, COUNTING[:5], prepare=tag)
    assert path.read_bytes().count(b"Caf? noir") >= 2
    path.write_bytes(path.read_bytes().replace(b"Caf? noir", "Café noir".encode("cp1252")))
    with open_video(path) as video:
        assert [number_in(frame.image) for frame in video] == list(range(5))
