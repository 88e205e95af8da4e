"""Image files with many pictures, with deep pixels, or of great size."""

import struct
import zlib

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from PIL.TiffImagePlugin import AppendingTiffWriter

from clips import number_in, numbered, texture
from tracker import InputError, open_video
from tracker.project import planning
from tracker.video import levels
from tracker.video.images import read_image
from tracker.video.pillow import open_image

FRAMES = 12


def save_counting(path, **options):
    first, *rest = (Image.fromarray(numbered(number)) for number in range(FRAMES))
    first.save(path, save_all=True, append_images=rest, **options)
    return path


def numbers_in(video, order=None):
    return [number_in(frame.image) for frame in video.frames(order or range(len(video)))]


@pytest.mark.parametrize(
    ("name", "kind"), [("a.tif", "TIFF"), ("a.stk", "TIFF"), ("a.png", "PNG"), ("a.webp", "WEBP")]
)
def test_every_picture_of_a_file_is_a_frame(tmp_path, name, kind):
    with open_video(save_counting(tmp_path / name, format=kind)) as video:
        assert numbers_in(video) == list(range(FRAMES))
        order = np.random.default_rng(0).permutation(FRAMES).tolist()
        assert numbers_in(video, order) == order
        with video.another() as other:
            assert numbers_in(other, [5, 2]) == [5, 2]
        np.testing.assert_allclose(video.times_s, np.arange(FRAMES) / 25)
        assert "--capture-rate" in video.warnings[0]


@pytest.mark.parametrize("name", ["a.png", "a.webp"])
def test_an_animation_keeps_its_own_times(tmp_path, name):
    durations_ms = [10 + 7 * number for number in range(FRAMES)]
    with open_video(save_counting(tmp_path / name, duration=durations_ms)) as video:
        np.testing.assert_allclose(1000 * np.diff(video.times_s), durations_ms[:-1])
        assert video.warnings == []


def test_previews_are_not_frames(tmp_path):
    with open_video(save_counting(tmp_path / "poster.png", default_image=True)) as video:
        assert numbers_in(video) == list(range(1, FRAMES))
    photo, depth_map = (Image.fromarray(numbered(number)) for number in (0, 7))
    photo.save(tmp_path / "phone.jpg", "MPO", save_all=True, append_images=[depth_map])
    with open_video(tmp_path / "phone.jpg") as video:
        assert numbers_in(video) == [0]
    pages = [(numbered(0), 0), (numbered(9, 24, 16), 1), (numbered(1), 0)]
    with AppendingTiffWriter(tmp_path / "a.tif", new=True) as stack:
        for image, is_reduced in pages:
            tags = {ExifTags.Base.NewSubfileType: is_reduced}
            Image.fromarray(image).save(stack, "TIFF", tiffinfo=tags)
            stack.newFrame()
    with open_video(tmp_path / "a.tif") as video:
        assert numbers_in(video) == [0, 1]


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_a_stack_that_is_cut_short(tmp_path, name):
    path = save_counting(tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    with open_video(path) as video:
        assert 3 < len(video) < FRAMES
        assert numbers_in(video) == list(range(len(video)))
        assert f"cut short: it ends after frame {len(video) - 1}." in video.warnings[-1]


@pytest.mark.parametrize(
    ("facts", "words"),
    [("images=12\nchannels=2\nframes=6", "2 channels"), ("images=900", "Only 12 of the 900")],
)
def test_an_imagej_stack_that_is_not_a_plain_row_of_frames(tmp_path, facts, words):
    path = save_counting(tmp_path / "a.tif", description=f"ImageJ=1.54f\n{facts}\n")
    with open_video(path) as video:
        assert words in video.warnings[-1]


def test_a_folder_of_stacks_says_that_pictures_are_left_out(tmp_path):
    save_counting(tmp_path / "1.tif")
    assert "1.tif holds several pictures" in open_video(tmp_path).warnings[-1]


def dim_frames(dtype, floor=480, channels=1):
    """A spot that brightens from 20 to 100 counts above the floor, as it moves."""
    frames = np.full((5, 32, 48, channels), floor, dtype)
    for index, frame in enumerate(frames):
        frame[10:20, 4 + 3 * index : 14 + 3 * index] += 20 * (index + 1)
    return frames


def write_folder(folder, frames, ending="tif"):
    folder.mkdir()
    for index, frame in enumerate(frames):
        assert cv2.imwrite(str(folder / f"{index}.{ending}"), frame)
    return folder


def floor_and_spots(video):
    with video:
        images = [frame.image for frame in video]
    floor = {int(image[30, 40, 1]) for image in images}
    return floor, [int(image[15, 9 + 3 * index, 1]) for index, image in enumerate(images)]


STRETCHED = ({0}, [51, 102, 153, 204, 255])


@pytest.mark.parametrize("ending", ["tif", "stack"])
@pytest.mark.parametrize(
    ("dtype", "floor", "channels"),
    [("u2", 480, 1), ("u2", 480, 3), ("i2", -50, 1), ("i4", 10**6, 1), ("f4", 480, 1)],
)
def test_a_dim_sequence_has_one_stretch(tmp_path, ending, dtype, floor, channels):
    frames = dim_frames(dtype, floor, channels)
    if ending == "stack":
        path = tmp_path / "a.tif"
        assert cv2.imwritemulti(str(path), list(frames))
    else:
        path = write_folder(tmp_path / "frames", frames)
    assert floor_and_spots(open_video(path)) == STRETCHED


@pytest.mark.parametrize(("ending", "channels"), [("png", 1), ("png", 3), ("pgm", 1)])
def test_other_deep_formats_are_stretched_too(tmp_path, ending, channels):
    folder = write_folder(tmp_path / "frames", dim_frames("u2", channels=channels), ending)
    assert floor_and_spots(open_video(folder)) == STRETCHED


@pytest.mark.parametrize("value", [65535, 0, np.nan, np.inf])
def test_a_bad_pixel_does_not_set_the_stretch(tmp_path, value):
    frames = dim_frames("f4")
    frames[:, 3, 30] = value
    assert floor_and_spots(open_video(write_folder(tmp_path / "frames", frames))) == STRETCHED


@pytest.mark.parametrize(("dtype", "white"), [("u2", 65535), ("f4", 1)])
def test_a_well_exposed_sequence_is_left_as_a_viewer_shows_it(tmp_path, dtype, white):
    shown = numbered(5)[..., 0]
    folder = write_folder(tmp_path / "frames", [(shown / 255 * white).astype(dtype)])
    assert np.array_equal(open_video(folder)[0].image[..., 0], shown)


def test_a_long_sequence_is_measured_on_a_spread_of_frames():
    measured = levels.frames_to_measure(100_000, 4000, 3000)
    assert len(measured) < 10
    assert (measured[0], measured[-1]) == (0, 99_999)


def test_a_template_gets_the_videos_stretch(tmp_path, cli, monkeypatch):
    frames = dim_frames("u2")
    cv2.imwrite(str(tmp_path / "spot.png"), frames[4, 8:22, 14:28])
    templates = []

    def stop(project, target, start, picture, direction):
        templates.append(picture)
        raise InputError("Enough.")

    monkeypatch.setattr(planning, "plan_from", stop)
    folder = write_folder(tmp_path / "frames", frames)
    cli("track", folder, "--template", tmp_path / "spot.png", "--out", tmp_path / "a.csv")
    assert np.array_equal(templates[0], open_video(folder)[4].image[8:22, 14:28])


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_turned_image_is_turned_once(tmp_path, name, dtype):
    grey = texture(0, 30, 20)[..., 0]
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    stored = grey.astype(dtype) * (257 if dtype == "u2" else 1)
    Image.fromarray(stored).save(tmp_path / name, exif=exif)
    assert np.array_equal(read_image(tmp_path / name)[..., 0], np.rot90(grey, -1))


def png_of_side(path, side):
    """A one-pixel PNG whose header claims this side, since a real one takes seconds to read."""
    Image.new("L", (1, 1)).save(path)
    data = bytearray(path.read_bytes())
    struct.pack_into(">II", data, 16, side, side)
    struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
    path.write_bytes(data)
    return path


def test_an_image_of_the_greatest_size_is_opened(tmp_path):
    with open_image(png_of_side(tmp_path / "a.png", 16_384)) as file:
        assert file.size == (16_384, 16_384)


@pytest.mark.parametrize("side", [16_385, 60_000])
def test_a_larger_image_is_refused_by_its_size(tmp_path, side):
    with pytest.raises(InputError, match="over the limit of 16384"):
        open_video(png_of_side(tmp_path / "a.png", side))


def test_a_deep_png_with_alpha_is_stretched(tmp_path):
    frames = dim_frames("u2", channels=4)
    frames[..., 3] = 65535
    assert floor_and_spots(open_video(write_folder(tmp_path / "f", frames, "png"))) == STRETCHED
