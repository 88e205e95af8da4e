"""Whole files whose streams are unusual: in rate, shape, number, colour or depth."""

from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from clips import encode, number_in, numbered
from tracker import open_video

COUNTING = [numbered(number) for number in range(12)]


def test_a_bare_row_of_pictures_says_what_rate_is_assumed(tmp_path):
    video = open_video(encode(tmp_path / "a.mjpeg", COUNTING, codec="mjpeg", fps=60))
    (warning,) = video.warnings
    assert "25 frames a second is assumed" in warning
    assert "--capture-rate" in warning


def test_a_bare_stream_that_states_its_rate_needs_no_warning(tmp_path):
    video = open_video(encode(tmp_path / "a.m2v", COUNTING, codec="mpeg2video", fps=60))
    assert video.fps == pytest.approx(60)
    assert video.warnings == []


def joined(path, parts):
    """One transport stream of ten frames for each (width, height, pixel aspect), showing a disc."""
    data = b""
    for number, (width, height, aspect) in enumerate(parts):
        image = np.full((height, width, 3), 90, np.uint8)
        radii = (round(height / 4 / aspect), height // 4)
        cv2.ellipse(image, (width // 2, height // 2), radii, 0, 0, 360, (255, 255, 255), -1)

        def set_aspect(stream, aspect=aspect):
            stream.codec_context.sample_aspect_ratio = Fraction(aspect)

        times = 1 + (10 * number + np.arange(10)) / 25
        data += encode(
            path, [image] * 10, times, options={"g": "4"}, prepare=set_aspect
        ).read_bytes()
    path.write_bytes(data)
    return path


def disc_size(image):
    return cv2.boundingRect((image[..., 1] > 180).astype(np.uint8))[2:]


@pytest.mark.parametrize("order", [range(30), [17, 3]], ids=["reading", "jumping"])
@pytest.mark.parametrize(
    ("middle", "diameter"),
    [((120, 160, 1), 60), ((320, 120, 1), 30), ((320, 240, 1), 60), ((80, 120, 2), 60)],
    ids=["portrait", "wider", "finer", "wider pixels"],
)
def test_a_change_of_size_is_never_stretched_and_is_named(tmp_path, middle, diameter, order):
    video = open_video(joined(tmp_path / "a.ts", [(160, 120, 1), middle, (160, 120, 1)]))
    for frame in video.frames(order):
        assert frame.image.shape == (120, 160, 3)
        expected = diameter if 10 <= frame.index < 20 else 60
        assert disc_size(frame.image) == pytest.approx((expected, expected), abs=2)
    (warning,) = video.warnings
    assert "changes size at frame 10;" in warning


@pytest.mark.parametrize(
    ("lengths", "default", "expected"),
    [((1, 12), 1, 12), ((1, 12), 0, 12), ((8, 12), 1, 12), ((8, 12), 0, 8)],
)
def test_the_default_stream_is_read_unless_it_is_a_still(tmp_path, lengths, default, expected):
    path = tmp_path / "a.mkv"
    with av.open(str(path), "w") as output:
        streams = [output.add_stream("mpeg4", 25, width=96, height=64) for _ in lengths]
        streams[default].disposition = av.stream.Disposition.default
        for stream, length in zip(streams, lengths, strict=True):
            for image in COUNTING[:length]:
                output.mux(stream.encode(av.VideoFrame.from_ndarray(image, format="bgr24")))
            output.mux(stream.encode(None))
    assert [number_in(frame.image) for frame in open_video(path)] == list(range(expected))


@pytest.mark.parametrize(
    ("matrix", "nearest"),
    [("YCgCo", "bt709"), ("bt2020c", "bt2020nc"), ("ICtCp", "bt2020nc"), ("smpte2085", "bt2020nc")],
)
def test_an_unusual_colour_matrix_is_read_as_the_nearest(tmp_path, matrix, nearest):
    def tagged(name):
        images = [np.full((32, 32, 3), (40, 90, 200), np.uint8)] * 2
        options = {"x264-params": f"colormatrix={name}"}
        return open_video(encode(tmp_path / f"{name}.mp4", images, options=options))

    unusual = tagged(matrix)
    usual = tagged(nearest)
    assert np.array_equal(unusual[1].image, usual[1].image)
    assert "unusual colour matrix" in unusual.warnings[0]
    assert usual.warnings == []


def test_a_dim_16_bit_video_is_stretched_once(tmp_path):
    path = tmp_path / "a.mkv"
    with av.open(str(path), "w") as output:
        stream = output.add_stream("ffv1", 25, width=32, height=32, pix_fmt="gray16le")
        for spot in (520, 580):
            pixels = np.full((32, 32), 480, np.uint16)
            pixels[8:16, 8:16] = spot
            output.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="gray16le")))
        output.mux(stream.encode(None))
    shown = [(frame.image[0, 0, 0], frame.image[12, 12, 0]) for frame in open_video(path)]
    assert shown == [(0, 102), (0, 255)]
