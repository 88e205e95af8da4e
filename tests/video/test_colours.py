"""HDR, wide-gamut and untagged video look right, in the frames that are read and in exports."""

import av
import numpy as np
import pytest

from tracker import open_video
from tracker.video.excerpt import write_excerpt

COLOURS = np.array([[200, 40, 40], [30, 190, 60], [60, 80, 210], [205, 160, 130], [118, 118, 118]])
# From linear BT.709 RGB.
TO_BT2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]
TO_P3 = [[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]]
# The luma weights of red and blue.
BT601, BT709, BT2020 = (0.299, 0.114), (0.2126, 0.0722), (0.2627, 0.0593)


def hlg(light):
    scene = 0.265 * light
    high = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), high)


def pq(light):
    power = (203 * light / 10_000) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


def write_stripes(path, signal, weights, size=(160, 32), bits=10, **tags):
    """A stripe for each R′G′B′ of `signal`, from 0 to 1. No converter of FFmpeg's takes part."""
    red, blue = weights
    luma = signal @ (red, 1 - red - blue, blue)
    planes = [
        16 + 219 * luma,
        128 + 112 * (signal[:, 2] - luma) / (1 - blue),
        128 + 112 * (signal[:, 0] - luma) / (1 - red),
    ]
    with av.open(path, "w") as output:
        stream = output.add_stream("libx264", rate=25, options={"qp": "0", "preset": "ultrafast"})
        stream.codec_context.width, stream.codec_context.height = size
        stream.codec_context.pix_fmt = "yuv420p10le" if bits == 10 else "yuv420p"
        frame = av.VideoFrame(*size, stream.codec_context.pix_fmt)
        for name, code in tags.items():
            setattr(stream.codec_context, name, code)
        for plane, values in zip(frame.planes, planes, strict=True):
            stored = np.frombuffer(plane, "<u2" if bits == 10 else "u1").reshape(plane.height, -1)
            stripes = np.arange(plane.width) * len(values) // plane.width
            stored[:, : plane.width] = np.rint(values * 2 ** (bits - 8))[stripes]
        output.mux(stream.encode(frame))
        output.mux(stream.encode(None))
    return path


def stripes_in(path, count):
    with open_video(path) as video:
        middles = ((np.arange(count) + 0.5) * video.width / count).astype(int)
        return video[0].image[video.height // 2, middles, ::-1].astype(int)


def assert_shows_the_colours(path):
    np.testing.assert_allclose(stripes_in(path, len(COLOURS)), COLOURS, atol=4)
    copy = path.with_name("copy.mp4")
    with open_video(path) as video, write_excerpt(video, copy, (video.width, video.height)) as add:
        add(video[0], video[0].image)
    np.testing.assert_allclose(stripes_in(copy, len(COLOURS)), COLOURS, atol=6)


SCENE_LIGHT = ((COLOURS / 255 + 0.099) / 1.099) ** (1 / 0.45)
SCREEN_LIGHT = (COLOURS / 255) ** 2.4


@pytest.mark.parametrize(
    ("signal", "transfer", "primaries"),
    [
        (hlg(SCENE_LIGHT @ np.transpose(TO_BT2020)), 18, 9),
        (hlg(SCENE_LIGHT @ np.transpose(TO_BT2020)), 18, 2),
        (pq(SCREEN_LIGHT @ np.transpose(TO_BT2020)), 16, 9),
        (pq(SCREEN_LIGHT @ np.transpose(TO_P3)), 16, 12),
        ((SCREEN_LIGHT @ np.transpose(TO_BT2020)) ** (1 / 2.4), 14, 9),
        ((SCREEN_LIGHT @ np.transpose(TO_P3)) ** (1 / 2.4), 1, 12),
    ],
)
def test_hdr_and_wide_gamut_become_bt709(tmp_path, signal, transfer, primaries):
    tags = {"colorspace": 9, "color_trc": transfer, "color_primaries": primaries}
    assert_shows_the_colours(write_stripes(tmp_path / "a.mov", signal, BT2020, **tags))


@pytest.mark.parametrize(("curve", "transfer"), [(hlg, 18), (pq, 16)])
def test_highlights_are_rolled_off_and_not_clipped(tmp_path, curve, transfer):
    light = np.repeat([[0], [1], [1.5], [3.5]], 3, axis=1)
    tags = {"colorspace": 9, "color_trc": transfer, "color_primaries": 9}
    path = write_stripes(tmp_path / "a.mov", curve(light), BT2020, **tags)
    black, white, brighter, brightest = stripes_in(path, 4)[:, 1]
    assert black == 0
    assert 235 < white < brighter < brightest


@pytest.mark.parametrize(
    ("size", "weights", "tags"),
    [
        ((1280, 544), BT709, {}),
        ((720, 1280), BT709, {}),
        ((720, 576), BT601, {}),
        ((1280, 720), BT601, {"colorspace": 6}),
    ],
)
def test_only_untagged_hd_is_taken_as_bt709(tmp_path, size, weights, tags):
    path = write_stripes(tmp_path / "a.mp4", COLOURS / 255, weights, size, bits=8, **tags)
    assert_shows_the_colours(path)
