import time

import cv2
import numpy as np
import pytest
from PIL import Image, ImageOps

from clips import number_in, numbered, texture
from tracker import InputError, open_video
from tracker.video.camera import camera_frames
from tracker.video.images import read_image


def test_natural_order_without_the_litter(tmp_path):
    for number in range(1, 12):
        cv2.imwrite(
            str(tmp_path / f"{number}.{'JPG' if number % 5 == 0 else 'jpg'}"), numbered(number)
        )
    for litter in ("Thumbs.db", "._1.jpg", ".DS_Store"):
        (tmp_path / litter).write_bytes(b"\0\5")
    assert [number_in(frame.image) for frame in open_video(tmp_path)] == list(range(1, 12))


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (np.full((4, 6), 77, np.uint8), (77, 77, 77)),
        (np.full((4, 6), 257 * 100, np.uint16), (100, 100, 100)),
        (np.full((4, 6, 3), (2570, 5140, 25700), np.uint16), (10, 20, 100)),
        (np.full((4, 6, 4), (0, 0, 255, 51), np.uint8), (204, 204, 255)),
    ],
)
def test_grey_deep_and_transparent_images(tmp_path, stored, shown):
    cv2.imwrite(str(tmp_path / "a.png"), stored)
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), np.full((4, 6, 3), shown))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(texture(0, 30, 20)).save(tmp_path / "a.jpg", exif=exif)
    shown = np.asarray(ImageOps.exif_transpose(Image.open(tmp_path / "a.jpg")))
    np.testing.assert_array_equal(read_image(tmp_path / "a.jpg")[..., ::-1], shown)


def test_a_bad_image_is_named(tmp_path):
    cv2.imwrite(str(tmp_path / "1.png"), numbered(1))
    cv2.imwrite(str(tmp_path / "2.png"), numbered(2, width=48))
    (tmp_path / "3.png").write_text("no")
    video = open_video(tmp_path)
    for index, message in ((1, "2.png is 48×64"), (2, "3.png is not a readable image")):
        with pytest.raises(InputError, match=message):
            video[index]


def test_a_slow_reader_gets_the_newest_frame_not_a_backlog(camera):
    camera.frames, camera.period_s, camera.picture = (
        4000,
        0.002,
        lambda self, number: numbered(number),
    )
    frames = camera_frames(0)
    first = next(frames)
    time.sleep(0.3)
    second = next(frames)
    frames.close()
    assert second.index == 1
    assert number_in(second.image) > number_in(first.image) + 5
    assert camera.released


def test_a_missing_camera(camera):
    with pytest.raises(InputError, match="Camera 3 cannot be opened"):
        next(camera_frames(3))
