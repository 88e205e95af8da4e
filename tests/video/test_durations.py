"""An export shows its last frame for as long as the source does."""

from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

import clips
from tracker import open_video
from tracker.video.excerpt import write_excerpt


def write_timed(path, edges_ms):
    """Frame i lasts from edge i to edge i + 1, and a tone lasts throughout."""
    durations_ms = dict(zip(edges_ms, np.diff(edges_ms).tolist(), strict=False))
    with av.open(path, "w") as output:
        options = {"bf": "0"} if path.suffix == ".mp4" else {}
        pictures = output.add_stream("libx264", rate=25, options=options)
        pictures.codec_context.width, pictures.codec_context.height = clips.WIDTH, clips.HEIGHT
        pictures.codec_context.time_base = Fraction(1, 1000)
        sound = output.add_stream("aac", rate=8000, layout="mono")
        packets = []
        for index, start_ms in enumerate(durations_ms):
            frame = av.VideoFrame.from_ndarray(clips.scene(index), format="bgr24")
            frame.pts = start_ms
            packets += pictures.encode(frame)
        for packet in [*packets, *pictures.encode(None)]:
            packet.duration = durations_ms[packet.pts]
            output.mux(packet)
        tone = np.sin(np.arange(8 * edges_ms[-1], dtype=np.float32))[None] / 4
        frame = av.AudioFrame.from_ndarray(tone, "fltp", "mono")
        frame.sample_rate = 8000
        frame.pts = 0
        output.mux([*sound.encode(frame), *sound.encode(None)])
    return path


def picture_and_sound_s(path):
    with av.open(path) as file:
        return [float(stream.duration * stream.time_base) for stream in file.streams]


ENDS_ON_A_STILL = [*range(0, 400, 40), 2000]


@pytest.mark.parametrize(
    ("name", "edges_ms", "count"),
    [
        ("a.mp4", ENDS_ON_A_STILL, 10),
        ("a.mkv", ENDS_ON_A_STILL, 10),
        ("range ends on a still.mp4", [*ENDS_ON_A_STILL, 2040, 2080], 10),
        ("still near the end.mkv", [*ENDS_ON_A_STILL, 2040, 2080], 12),
        ("opens on a still.mp4", [0, *range(2000, 2400, 40)], 10),
    ],
)
def test_picture_and_sound_end_with_the_last_frame(tmp_path, name, edges_ms, count):
    out = tmp_path / "out.mp4"
    with open_video(write_timed(tmp_path / name, edges_ms)) as video:
        with write_excerpt(video, out, (video.width, video.height)) as add:
            for frame in video.frames(range(count)):
                add(frame, frame.image)
        assert video.warnings == []
    assert picture_and_sound_s(out) == pytest.approx([edges_ms[count] / 1000] * 2, abs=0.03)


def test_every_export_keeps_a_closing_still(tmp_path, cli):
    source = write_timed(tmp_path / "a.mp4", ENDS_ON_A_STILL)
    videos = {flag: tmp_path / f"{flag}.mp4" for flag in ("video", "blur", "crop")}
    flags = [part for flag, path in videos.items() for part in (f"--{flag}-out", path)]
    flags += ["--gif", tmp_path / "a.gif"]
    assert cli("track", source, "--box", clips.BOX, "--preset", "classic", *flags)[0] == 0
    for path in videos.values():
        assert picture_and_sound_s(path) == pytest.approx([2, 2], abs=0.03)
    with Image.open(tmp_path / "a.gif") as gif:
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(gif)) == 2000


def test_a_file_that_is_cut_short_does_not_end_on_a_still(tmp_path):
    path = write_timed(tmp_path / "a.mkv", list(range(0, 1640, 40)))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 7 // 10])
    with open_video(path) as video:
        assert len(video) < 35
        assert video.end_s(len(video) - 1) - video.times_s[-1] < 0.1
