"""Jumping to a frame gives what reading up to it gives, and for no more work than is needed."""

import struct

import av
import numpy as np
import pytest

from clips import encode, number_in, numbered, texture
from tracker import open_video
from tracker.video.container import Container

FRAMES = 40
GOP = 9
# Tiny pictures share a packet of the container, and larger ones span several.
PICTURES = {
    "tiny": [numbered(number, 96, 32) for number in range(FRAMES)],
    "large": [
        np.vstack([numbered(number, 96, 48), texture(number, 96, 32, grain=2)])
        for number in range(FRAMES)
    ],
}
X264 = f"keyint={GOP}:scenecut=0:b-adapt=0"
ENCODERS = {
    "mpeg1": ("mpeg1video", {"bf": "2"}),
    "mpeg2": ("mpeg2video", {}),
    "mpeg2-b": ("mpeg2video", {"bf": "2"}),
    "mpeg4-b": ("mpeg4", {"bf": "2"}),
    "h264": ("libx264", {"x264-params": f"{X264}:bframes=0"}),
    "h264-open": ("libx264", {"x264-params": f"{X264}:open-gop=1"}),
    "hevc": ("libx265", {"x265-params": f"{X264}:log-level=none", "preset": "ultrafast"}),
    "vp9": ("libvpx-vp9", {"deadline": "realtime"}),
    "mjpeg": ("mjpeg", {}),
    "wmv2": ("wmv2", {}),
}
MPEG = ["mpeg1", "mpeg2", "mpeg2-b", "mpeg4-b", "h264", "h264-open"]
CODECS_IN = {
    "mp4": [*MPEG, "hevc", "vp9"],
    "mkv": [*MPEG, "hevc", "vp9", "mjpeg"],
    "avi": ["mpeg2-b", "mpeg4-b", "h264", "h264-open", "mjpeg", "wmv2"],
    "ts": [*MPEG, "hevc"],
    "mpg": MPEG,
    "vob": ["mpeg2", "mpeg2-b"],
    "mxf": ["mpeg2-b", "h264-open"],
    "flv": ["h264", "h264-open"],
    "wmv": ["wmv2", "h264-open"],
    "h264": ["h264", "h264-open"],
    "hevc": ["hevc"],
    "m2v": ["mpeg2", "mpeg2-b"],
    "mjpeg": ["mjpeg"],
}
MATRIX = [
    (ending, codec, size)
    for ending, codecs in CODECS_IN.items()
    for codec in codecs
    for size in (PICTURES if ending in ("mpg", "vob") else ["tiny"])
]


@pytest.fixture
def decoded(monkeypatch):
    """A list that gains an item for each packet that is decoded."""
    sizes = []
    decode = Container.decode

    def counted(self, packet):
        if packet is not None:
            sizes.append(packet.size)
        if not self.stream.codec_context.is_open:
            self.stream.codec_context.thread_count = (
                1  # threads read ahead by as much as there are cores
            )
        return decode(self, packet)

    monkeypatch.setattr(Container, "decode", counted)
    return sizes


@pytest.mark.parametrize(("ending", "codec", "size"), MATRIX)
def test_jumping_equals_reading(tmp_path, decoded, ending, codec, size):
    encoder, options = ENCODERS[codec]
    options = {"g": str(GOP), **options}
    path = encode(tmp_path / f"a.{ending}", PICTURES[size], codec=encoder, options=options)
    with open_video(path) as video:
        read = [frame.image for frame in video]
        assert [number_in(image) for image in read] == list(range(FRAMES))
        np.testing.assert_allclose(video.times_s, np.arange(FRAMES) / 25, atol=1e-3)
        for frame in video.frames(np.random.default_rng(0).permutation(FRAMES)):
            assert np.array_equal(frame.image, read[frame.index]), frame.index
        # Only a bare stream, or H.264 in a program stream, lacks timestamps.
        assert [each for each in video.warnings if "timestamps" not in each] == []

    decoded.clear()
    with video.another() as fresh:
        assert np.array_equal(fresh[-1].image, read[-1])
    assert len(decoded) < 2 * GOP


@pytest.mark.parametrize("late_s", [0.4, 60])
def test_a_seek_that_lands_late_is_noticed(tmp_path, monkeypatch, late_s):
    seek = Container.seek

    def seek_late(self, timestamp):
        return seek(self, timestamp + round(late_s / self.stream.time_base))

    monkeypatch.setattr(Container, "seek", seek_late)
    video = open_video(encode(tmp_path / "a.mp4", PICTURES["tiny"], options={"x264-params": X264}))
    order = [30, 10, 21, 38]
    assert [number_in(frame.image) for frame in video.frames(order)] == order


def test_joined_recordings_with_equal_keyframes_are_told_apart(tmp_path):
    options = {"g": str(GOP), "qmin": "3", "qmax": "3", "sc_threshold": "1000000000"}
    first = list(range(20))
    second = [number if number % GOP == 0 else number + 20 for number in first]
    data = b""
    for numbers in (first, second):
        images = [PICTURES["tiny"][number] for number in numbers]
        data += encode(tmp_path / "a.ts", images, codec="mpeg2video", options=options).read_bytes()
    (tmp_path / "a.ts").write_bytes(data)
    order = [31, 11, 39, 19]
    shown = [number_in(frame.image) for frame in open_video(tmp_path / "a.ts").frames(order)]
    assert shown == order


def flag_keyframes(path, wanted):
    """Rewrite an AVI's index, so that it flags the packets whose numbers are `wanted`."""
    data = bytearray(path.read_bytes())
    entries = data.rindex(b"idx1") + 8
    for number in range(FRAMES):
        struct.pack_into("<I", data, entries + 16 * number + 4, 0x10 if number in wanted else 0)
    path.write_bytes(data)


@pytest.mark.parametrize("flagged", [(), range(0, FRAMES, GOP), range(FRAMES)], ids=len)
@pytest.mark.parametrize("encoder", ["msvideo1", "wmv2"])  # the first never confirms a keyframe
def test_a_jump_costs_at_most_one_decoding_whatever_the_flags(tmp_path, decoded, encoder, flagged):
    path = encode(tmp_path / "a.avi", PICTURES["tiny"], codec=encoder, options={"g": "600"})
    flag_keyframes(path, flagged)
    video = open_video(path)
    read = [frame.image for frame in video]
    # Finding out that a flag is false takes the packets from there to the frame, and the first.
    allowance = 0 if encoder == "msvideo1" else GOP
    for index in (20, 30, FRAMES - 1):
        decoded.clear()
        with video.another() as fresh:
            assert np.array_equal(fresh[index].image, read[index])
        assert len(decoded) <= FRAMES + allowance


def test_reordering_that_begins_late_in_an_avi(tmp_path):
    path = tmp_path / "a.avi"
    with av.open(str(path), "w") as output:
        stream = output.add_stream("libx264", 25, {"x264-params": "b-adapt=0:scenecut=0"})
        stream.codec_context.width, stream.codec_context.height = 96, 32
        for index, image in enumerate(PICTURES["tiny"]):
            picture = av.VideoFrame.from_ndarray(image, format="bgr24")
            if 0 < index < 15:
                picture.pict_type = av.video.frame.PictureType.P
            output.mux(stream.encode(picture))
        output.mux(stream.encode(None))
    assert [number_in(frame.image) for frame in open_video(path)] == list(range(FRAMES))


def test_a_jump_keeps_the_palette_that_the_first_packet_brings(tmp_path):
    path = tmp_path / "a.avi"
    palette = np.random.default_rng(0).integers(0, 256, (256, 4), np.uint8)
    palette[:, 0] = 255
    with av.open(str(path), "w") as output:
        stream = output.add_stream("rawvideo", 25, width=16, height=16, pix_fmt="pal8")
        for index in range(6):
            pixels = np.full((16, 16), index, np.uint8)
            output.mux(stream.encode(av.VideoFrame.from_ndarray((pixels, palette), format="pal8")))
    video = open_video(path)
    read = [frame.image for frame in video]
    assert read[4].any()
    assert np.array_equal(video.another()[4].image, read[4])
