"""TIFF in its many layouts, with the axes and times that microscopes write."""

import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from clips import texture
from tracker import InputError, open_video
from tracker.video.images import read_image
from tracker.video.opening import reopen_video

FRAMES = 6
SQUARES = np.zeros((FRAMES, 32, 48), bool)
for index, square in enumerate(SQUARES):
    square[10:20, 4 * index : 4 * index + 10] = True


def write(folder, data, name="a.tif", **options):
    tifffile.imwrite(folder / name, data, **options)
    return folder / name


def images_of(path):
    with open_video(path) as video:
        return np.array([frame.image for frame in video])


def assert_shows_the_squares(path):
    np.testing.assert_array_equal(images_of(path), np.stack([255 * SQUARES] * 3, axis=-1))


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("options", [{"bigtiff": True}, {"compression": "zlib", "tile": (16, 16)}])
@pytest.mark.parametrize(
    ("dtype", "bright"),
    [
        ("?", 1),
        ("i1", 90),
        ("u2", 4000),
        ("i2", 4000),
        ("u4", 3e9),
        ("f2", 1),
        ("f4", 1),
        ("f8", 7),
    ],
)
def test_every_type_and_byte_order(tmp_path, dtype, bright, options, byteorder):
    data = (SQUARES * bright).astype(dtype)
    path = write(tmp_path, data, byteorder=byteorder, photometric="minisblack", **options)
    assert_shows_the_squares(path)


@pytest.mark.parametrize("compression", ["lzw", "packbits", "zstd", "lzma"])
def test_compressed_deep_pages(tmp_path, compression):
    assert_shows_the_squares(write(tmp_path, 4000 * SQUARES.astype("u2"), compression=compression))


@pytest.mark.parametrize("dtype", ["?", "u1", "u2", "i2", "f4"])
def test_min_is_white(tmp_path, dtype):
    data = (~SQUARES * (255 if dtype == "u1" else 1)).astype(dtype)
    assert_shows_the_squares(write(tmp_path, data, photometric="miniswhite"))


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_deep_colour_with_alpha(tmp_path, dtype, planar):
    rgba = np.zeros((*SQUARES.shape, 4), dtype)
    rgba[SQUARES, :3] = (4000, 800, 0)
    rgba[:, 2:, :, 3] = 65535 if dtype == "u2" else 1
    options = {"photometric": "rgb", "extrasamples": ["unassalpha"]}
    if planar:
        rgba = np.moveaxis(rgba, -1, 1)
        options["planarconfig"] = "separate"
    expected = SQUARES[..., None] * (0, 51, 255)
    expected[:, :2] = 255
    np.testing.assert_array_equal(images_of(write(tmp_path, rgba, **options)), expected)


def test_premultiplied_alpha(tmp_path):
    rgba = np.full((8, 8, 4), (51, 0, 0, 51), np.uint8)
    path = write(tmp_path, rgba, photometric="rgb", extrasamples=["assocalpha"])
    assert read_image(path)[0, 0].tolist() == [204, 204, 255]


@pytest.mark.parametrize(
    ("mode", "compression"),
    [
        *[(mode, "tiff_lzw") for mode in ("1", "L", "LA", "P", "PA", "RGB", "RGBA", "CMYK")],
        *[(mode, "jpeg") for mode in ("L", "RGB", "YCbCr", "CMYK")],
        *[("1", fax) for fax in ("group3", "group4", "tiff_ccitt")],
        ("LAB", "raw"),
    ],
)
def test_pictures_look_as_they_do_to_pillow(tmp_path, mode, compression):
    pages = [Image.fromarray(texture(seed, 48, 32)).convert(mode) for seed in range(2)]
    if mode in ("LA", "PA", "RGBA"):
        pages[1].putalpha(100)
    path = tmp_path / "a.tif"
    pages[0].save(path, save_all=True, append_images=pages[1:], compression=compression)
    with Image.open(path) as file:
        file.seek(1)
        rgba = (file.convert("RGB") if mode == "LAB" else file).convert("RGBA")
    shown = Image.alpha_composite(Image.new("RGBA", rgba.size, "white"), rgba)
    np.testing.assert_allclose(images_of(path)[1], np.asarray(shown)[..., 2::-1], atol=2)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("dtype", "scale"), [("u1", 1), ("u2", 257)])
def test_orientation(tmp_path, orientation, dtype, scale):
    rgb = texture(0, 30, 20)
    tags = [(274, "H", 1, orientation)]
    path = write(tmp_path, rgb.astype(dtype) * scale, photometric="rgb", extratags=tags)
    picture = Image.fromarray(rgb)
    picture.getexif()[274] = orientation
    np.testing.assert_array_equal(read_image(path)[..., ::-1], ImageOps.exif_transpose(picture))


def hyperstack(axes):
    """The square is in the first of 2 channels, and wanders through 3 slices."""
    data = np.zeros((FRAMES, 3, 2, 32, 48), np.uint16)
    data[np.arange(FRAMES), np.arange(FRAMES) % 3, 0] = 4000 * SQUARES
    data[:, :, 1] = 4000 * ~SQUARES[:, None]
    data = data if "C" in axes else data[:, :, 0]
    data = data if "Z" in axes else data.max(axis=1)
    held = [axis for axis in "TZCYX" if axis in axes]
    return data.transpose([held.index(axis) for axis in axes])


def write_hyperstack(folder, kind, axes, **metadata):
    options = {kind: True, "photometric": "minisblack", "metadata": {"axes": axes} | metadata}
    return write(folder, hyperstack(axes), **options)


@pytest.mark.parametrize(
    ("kind", "axes"),
    [
        *[("ome", axes) for axes in ("TCYX", "TZYX", "CZTYX", "ZTCYX")],
        *[("imagej", axes) for axes in ("TCYX", "TZCYX")],
        ("shaped", "CTYX"),
    ],
)
def test_channels_and_slices_are_not_time(tmp_path, kind, axes):
    path = write_hyperstack(tmp_path, kind, axes)
    assert_shows_the_squares(path)
    with open_video(path) as video:
        said = " ".join(video.warnings)
    assert ("2 channels, and only the first is read" in said) == ("C" in axes)
    assert ("3 slices; each frame shows the brightest" in said) == ("Z" in axes)


@pytest.mark.parametrize("axes", ["ZYX", "CYX"])
def test_the_only_axis_is_time_whatever_its_name(tmp_path, axes):
    data = 255 * SQUARES.astype("u1")
    assert_shows_the_squares(write(tmp_path, data, imagej=True, metadata={"axes": axes}))


def test_pages_that_were_written_one_by_one_are_all_frames(tmp_path):
    for square in SQUARES:
        path = write(tmp_path, 255 * square.astype("u1"), append=True)
    assert_shows_the_squares(path)


def test_further_series_are_left_out_with_a_warning(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif", ome=True) as file:
        for squares in (SQUARES, ~SQUARES):
            file.write(255 * squares.astype("u1"), metadata={"axes": "TYX"})
    assert_shows_the_squares(tmp_path / "a.tif")
    assert "2 series" in open_video(tmp_path / "a.tif").warnings[-1]


@pytest.mark.parametrize(
    ("kind", "metadata", "gaps_s"),
    [
        ("imagej", {"finterval": 2}, 2),
        ("imagej", {"finterval": 1.5, "tunit": "min"}, 90),
        ("ome", {"TimeIncrement": 2}, 2),
        ("ome", {"TimeIncrement": 5, "TimeIncrementUnit": "ms"}, 0.005),
        ("ome", {"TimeIncrement": 2, "Plane": {"DeltaT": [7, 8, 10, 13, 17, 22]}}, [1, 2, 3, 4, 5]),
        ("ome", {"TimeIncrement": 2, "Plane": {"DeltaT": [0] * FRAMES}}, 2),
        ("imagej", {"finterval": 0}, None),
        ("imagej", {"finterval": "inf"}, None),
        ("imagej", {"finterval": 2, "tunit": "moons"}, None),
    ],
)
def test_the_files_own_times(tmp_path, kind, metadata, gaps_s):
    with open_video(write_hyperstack(tmp_path, kind, "TYX", **metadata)) as video:
        assert video.times_s[0] == 0
        np.testing.assert_allclose(np.diff(video.times_s), gaps_s or 1 / 25)
        assert len(video.warnings) == (gaps_s is None)


@pytest.mark.parametrize(
    ("axes", "pages", "words"),
    [("TYX", 6, "0.5 frames a second"), ("TCYX", 12, "6 frames, not 12")],
)
def test_stored_work_keeps_the_frames_that_it_was_made_on(tmp_path, axes, pages, words):
    path = write_hyperstack(tmp_path, "ome", axes, TimeIncrement=2)
    with reopen_video(path, np.arange(pages) / 25) as video:
        np.testing.assert_allclose(video.times_s, np.arange(pages) / 25)
        shown = [frame.image[..., 0] > 0 for frame in video]
        np.testing.assert_array_equal(shown, hyperstack(axes).reshape(pages, 32, 48) > 0)
        (warning,) = video.warnings
        assert words in warning
    with reopen_video(path, 2.0 * np.arange(FRAMES)) as video:
        assert video.times_s[-1] == 10


def test_pages_that_run_in_a_circle_are_read_once(tmp_path):
    path = write(tmp_path, np.zeros((120, 8, 8), np.uint8), metadata=None)
    with tifffile.TiffFile(path) as file:
        link, first = file.pages.next_page_offset, file.pages.first.offset
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, link, first)
    path.write_bytes(data)
    assert len(images_of(path)) == 120


@pytest.mark.parametrize("kind", ["ome", "imagej"])
def test_a_damaged_file_is_read_or_refused_in_a_sentence(tmp_path, kind):
    whole = np.fromfile(write_hyperstack(tmp_path, kind, "TCYX"), np.uint8)
    rng = np.random.default_rng(0)
    refusals = 0
    for trial in range(40):
        data = whole[: rng.integers(8, len(whole))].copy() if trial % 2 else whole.copy()
        data[rng.integers(4, min(len(data), 200), 2)] = rng.integers(0, 256, 2)
        data.tofile(tmp_path / "b.tif")
        try:
            assert images_of(tmp_path / "b.tif").dtype == np.uint8
        except InputError:
            refusals += 1
    assert 0 < refusals < 40


def test_channels_that_share_a_page(tmp_path):
    data = hyperstack("TCYX")
    path = write(tmp_path, data, photometric="minisblack", planarconfig="separate")
    assert_shows_the_squares(path)
    assert "2 channels" in open_video(path).warnings[-1]
