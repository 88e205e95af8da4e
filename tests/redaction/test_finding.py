"""Finding faces, with each of the two detectors."""

import cv2
import numpy as np
import pytest

import clips
from tracker import InputError, open_video
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.networks.store import find_model
from tracker.project.importing.truth import read_truth
from tracker.redaction.finding import Finder
from tracker.tracking.boxes import iou
from tracker.video.source import Frame


@pytest.fixture(params=["YuNet", "cascade"])
def yunet(request):
    if request.param == "cascade":
        return None
    return find_model("faces") or pytest.skip("YuNet is absent: swarmtrack models --fetch faces")


@pytest.fixture(scope="module")
def portrait():
    """A picture of 180 by 160 pixels, and its face."""
    with open_video(DEMO_VIDEO) as video:
        return video[0].image[100:260, 20:200], read_truth(DEMO_TRUTH)[0] - (20, 100, 0, 0)


def test_faces_of_two_sizes_are_found_the_larger_first_even_in_grey(yunet, portrait, capfd):
    large, face = portrait
    image = np.zeros((160, 270, 3), np.uint8)
    image[:80, :90] = cv2.resize(large, (90, 80), interpolation=cv2.INTER_AREA)
    image[:, 90:] = large
    expected = np.array([np.add(face, (90, 0, 0, 0)), face / 2])
    for picture in (image, cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)):
        found = np.array(Finder(yunet).in_picture(picture))
        assert found.shape == (2, 4)
        assert iou(found, expected).min() > 0.55
    assert capfd.readouterr().err == ""


def test_a_large_frame_gives_each_face_once_in_its_own_pixels(yunet, portrait):
    picture, face = portrait
    image = np.zeros((1080, 1920, 3), np.uint8)
    image[:960, :1080] = cv2.resize(picture, None, fx=6, fy=6)
    image[:160, 1500:1680] = picture
    found = np.array(Finder(yunet).in_picture(image))
    assert found.shape == (2, 4)
    assert iou(found, np.array([6 * face, np.add(face, (1500, 0, 0, 0))])).min() > 0.55


@pytest.mark.parametrize(
    "image",
    [clips.backdrop(), clips.backdrop()[:1], clips.backdrop()[:13, :13], np.zeros((1, 4000), "u1")],
)
def test_a_picture_without_a_face_gives_none(yunet, image):
    assert Finder(yunet).in_picture(image) == []


def test_an_opencv_without_cascades_is_explained(monkeypatch):
    monkeypatch.delattr(cv2, "CascadeClassifier")
    with pytest.raises(InputError, match="opencv-contrib-python-headless"):
        Finder(None).in_picture(clips.backdrop())


@pytest.fixture
def finder():
    return Finder(find_model("faces") or pytest.skip("YuNet is absent"))


def best_overlap(finder, image, face, frames):
    found = np.vstack([finder.in_video(Frame(index, 0, image)) for index in frames])
    return iou(found[:, :4], np.array(face)).max(initial=0)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_lying_face_is_found_within_three_frames(finder, portrait, turns):
    picture, face = portrait
    marked = cv2.rectangle(np.zeros(picture.shape[:2], "u1"), face.round().astype(int), 1, -1)
    turned = cv2.boundingRect(np.rot90(marked, turns).copy())
    assert best_overlap(finder, np.rot90(picture, turns).copy(), turned, [1, 2, 3]) > 0.6


def test_a_face_that_fills_a_large_picture_is_found_on_any_frame(finder, portrait):
    picture, face = portrait
    x, y, width, height = face.round().astype(int)
    close = cv2.resize(picture[y : y + height, x : x + width], None, fx=12, fy=12)
    assert best_overlap(finder, close, (0, 0, *close.shape[1::-1]), [1]) > 0.5


@pytest.mark.parametrize("left", [100, 930, 990, 2400])
def test_a_small_face_in_a_large_frame_is_found_within_five_frames(finder, portrait, left):
    picture, face = portrait
    image = np.full((1100, 2560, 3), 90, np.uint8)
    image[1000:1053, left : left + 60] = cv2.resize(picture, (60, 53), interpolation=cv2.INTER_AREA)
    assert best_overlap(finder, image, face / 3 + (left, 1000, 0, 0), range(1, 6)) > 0.5
