"""The camera's path, on clips from a camera whose motion is known."""

import gc
import tracemalloc

import cv2
import numpy as np
import pytest

import clips
from filming import (
    SIZE,
    grainy,
    is_still,
    misses,
    path_of,
    scenery,
    shift,
    shot,
    view,
    wall,
    with_overlays,
    with_subject,
)
from tracker import open_video
from tracker.measurement.lens import Lens
from tracker.project.camera_path import UNTOLD
from tracker.project.parts import VideoFacts

SCENERY, ELSEWHERE = scenery(), scenery(1)
STILL = shot(SCENERY, view())


def swaying(count, pan=0.0, size=SIZE, roll=0.02, zoom=0.0, focal=None):
    def at(n):
        x, y = pan * (n - count / 2) + 5 * np.sin(n / 3), 4 * np.sin(n / 4 + 1)
        return view(size, x, y, roll * np.sin(n / 6), np.exp(zoom * n), focal)

    return [at(n) for n in range(count)]


def shots(views, backdrop=SCENERY, size=SIZE):
    return [shot(backdrop, each, size) for each in views]


def with_animals(image, frame, count=5):
    image = image.copy()
    for number in range(count):
        angle = 2.4 * number + 0.04 * frame * (-1) ** number
        place = np.array([160 + (40 + 15 * number) * np.cos(angle), 90 + 55 * np.sin(angle)])
        cv2.ellipse(image, place.astype(int).tolist(), (10, 5), 57 * angle, 0, 360, (20,) * 3, -1)
    return image


def crowded(frame):
    image = STILL
    for number in range(14):
        box = 22 * number + frame * (number % 5 - 1.7), 40 + number % 3 * 35, 36, 60
        image = clips.paste(image, box, seed=number)
    return image


def with_edge(image):
    image = image.copy()
    image[:, 290:] = 60
    return image


STILL_CLIPS = {
    "flicker": lambda n: cv2.convertScaleAbs(STILL, alpha=0.8 + 0.3 * np.sin(2 * n), beta=n),
    "a large subject": lambda n: with_subject(STILL, 1.5 * n - 20, 4 * np.sin(n / 4)),
    "a large subject that creeps": lambda n: with_subject(STILL, 0.1 * n, 0),
    "a crowd": crowded,
    "animals and one edge": lambda n: with_animals(with_edge(shot(wall(), view())), n),
    "a jump in time": lambda n: with_subject(STILL, 60 if n > 15 else -60, 0, 0.3, seed=n // 16),
}


@pytest.mark.parametrize("name", STILL_CLIPS)
def test_a_still_camera_is_exactly_still(name, tmp_path):
    images = list(grainy(map(STILL_CLIPS[name], range(30))))
    with open_video(clips.encode(tmp_path / "a.mp4", images, options={"crf": "26"})) as video:
        assert is_still(path_of(frame.image for frame in video))


def test_a_drawn_backdrop_is_still_though_everything_on_it_moves_together():
    things = with_animals(np.full((180, 320, 3), 200, np.uint8), 0)
    assert is_still(path_of(np.roll(things, 2 * n, axis=1) for n in range(20)))


@pytest.mark.parametrize("size", [(1, 1), (16, 12), (400, 6), (30, 50)])
def test_a_tiny_picture_is_no_error(size):
    assert is_still(path_of([np.full((*size[::-1], 3), 90, np.uint8)] * 4, size))
    views = swaying(4, size=size)
    assert np.isfinite(path_of(shots(views, size=size), size).to_scene).all()


def test_the_path_begins_at_the_first_frame_given():
    path = path_of([STILL], first=7)
    assert path.first == 7 and is_still(path)


@pytest.mark.parametrize(
    "motion",
    [
        {},
        {"pan": 4, "roll": 0.15, "zoom": 0.012},
        {"pan": 5, "focal": 260},
        {"pan": 4, "focal": 300, "size": (180, 320)},
        {"pan": 14},
    ],
    ids=["sway", "roll and zoom", "perspective", "portrait", "out of the first view"],
)
def test_a_moving_camera_is_followed(motion):
    views, size = swaying(40, **motion), motion.get("size", SIZE)
    assert misses(path_of(grainy(shots(views, size=size)), size), views, size).max() < 1


def test_a_large_frame_is_followed_to_a_fraction_of_its_own_pixel():
    size = 1920, 1080
    views = [view(size, 3 * n, n, 0.02 * n, 5 + 0.1 * n) for n in range(6)]
    assert misses(path_of(shots(views, size=size), size), views, size).max() < 0.4


def test_pixels_that_are_not_square():
    size = 240, 180
    views = [each @ np.diag([4 / 3, 1, 1]) for each in swaying(20, roll=0.2)]
    path = path_of(shots(views, size=size), size, pixel_aspect=4 / 3)
    assert misses(path, views, size).max() < 0.3


def test_a_wide_lens_is_followed_in_straightened_pixels():
    lens, views = Lens(VideoFacts(width=320, height=180), -0.25), swaying(25, pan=4)
    sources = lens.straightened(np.indices(SIZE).T + 0.5) + 99.5
    wide = shots([each @ shift(-100, -100) for each in views], size=(520, 380))
    images = [cv2.remap(each, sources.astype(np.float32), None, cv2.INTER_LINEAR) for each in wide]
    path = path_of(images, curvature=-0.25)
    assert path.curvature == -0.25
    assert misses(path, views).max() < 0.5


def test_a_slow_drift_is_neither_missed_nor_made_into_stairs():
    views = [view(x=n / 40) for n in range(120)]
    assert misses(path_of(grainy(shots(views))), views).max() < 0.15


def test_a_bumped_tripod_is_still_before_and_after():
    views = [view()] * 20 + [view(x=7, y=-2)] + [view(x=4, y=1.5, roll=0.01)] * 20
    path = path_of(grainy(shots(views)))
    assert (path.to_scene[:20] == np.eye(3)).all()
    assert (path.to_scene[21:] == path.to_scene[-1]).all()
    assert misses(path, views).max() < 0.2


def test_errors_do_not_add_up_as_the_camera_swings_to_and_fro():
    views = [view(x=-200 * np.cos(n * np.pi / 20), roll=0.1 * np.sin(n / 5)) for n in range(200)]
    found = misses(path_of(grainy(shots(views))), views)
    assert found[160:].mean() < 1.2 * found[40:80].mean() < 0.3


@pytest.mark.parametrize(
    "dress",
    [lambda image, _: with_subject(image, 0, 0, 0.4), with_overlays],
    ids=["subject", "logo"],
)
def test_what_keeps_its_place_in_the_picture_does_not_hide_a_pan(dress):
    views = swaying(40, pan=3, roll=0)
    images = [dress(image, n) for n, image in enumerate(shots(views))]
    assert misses(path_of(grainy(images)), views).max() < 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda image: cv2.blur(image, (61, 61)),
        lambda image: np.full_like(image, 255),
        lambda image: shot(ELSEWHERE, view()),
    ],
    ids=["blur", "flash", "cutaway"],
)
def test_the_scene_is_found_again(spoil):
    views = swaying(30, pan=5)
    images = shots(views)
    images[12:18] = map(spoil, images[12:18])
    found = misses(path_of(grainy(images)), views)
    assert np.isnan(found[12:18]).all()
    assert np.delete(found, range(12, 18)).max() < 0.5


def test_a_cut_starts_a_scene_though_the_logo_stays():
    images = [STILL] * 10 + [shot(ELSEWHERE, view())] * 10 + [STILL] * 10
    path = path_of(grainy(with_overlays(image, n) for n, image in enumerate(images)))
    assert path.scenes.tolist() == [0] * 10 + [1] * 10 + [0] * 10
    assert (path.to_scene == np.eye(3)).all()


def test_a_bare_wall_is_untold():
    assert (path_of(grainy(shots(swaying(12), wall()))).scenes == UNTOLD).all()


@pytest.mark.parametrize("dress", [lambda image, _: image, with_overlays], ids=["plain", "logo"])
def test_the_part_of_a_pan_that_shows_only_wall_is_untold(dress):
    fading = np.clip((380 - np.arange(900)) / 60, 0, 1)[:, None]
    backdrop = (SCENERY * fading + wall() * (1 - fading)).astype(np.uint8)
    views = [view(x=x) for x in range(-280, 280, 10)]
    path = path_of(grainy(dress(image, n) for n, image in enumerate(shots(views, backdrop))))
    found = misses(path, views)
    assert found[:20].max() < 0.5 and np.nanmax(found) < 2
    assert (path.scenes[38:] == UNTOLD).all()


def test_memory_does_not_grow_with_the_clip():
    size, held = (80, 48), []

    def images():
        for n in range(210):
            if n in (104, 209):
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
            yield shot(clips.texture(n // 3, 90, 60), view(size), size)

    path_of([STILL] * 2)  # compiles
    tracemalloc.start()
    try:
        assert path_of(images(), size).scenes.max() == 69
    finally:
        tracemalloc.stop()
    assert held[1] < 1.1 * held[0]
