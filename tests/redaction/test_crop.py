"""The steady crop: its path, the bars that it leaves out, and the shots without its target."""

from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up
from sounds import FLASH, FPS, FRAMES, beep_and_end_s, flash_and_beep
from tracker import InputError, open_video
from tracker.project import edits
from tracker.project.project import Project
from tracker.redaction.bars import picture_area
from tracker.redaction.crop import Crop, CropPlan, crop_frames, export_cropped
from tracker.video.source import Video

WIDTH, HEIGHT = 320, 180
WHOLE = (0, 0, WIDTH, HEIGHT)
LETTERBOX, PILLARBOX = (0, 22, 320, 136), (40, 0, 240, 180)


class Pictures(Video):
    """These images, without the losses of a codec."""

    def __init__(self, images, times=None, pixel_aspect=1.0):
        super().__init__(Path(__file__))
        self._images, self.pixel_aspect = images, pixel_aspect
        self.height, self.width = images[0].shape[:2]
        self.times_s = np.arange(len(images)) / 10 if times is None else times

    def _read(self, index):
        return self._images[index].copy()


def at(x, y=100):
    return x, y, 20, 20


def project_of(video, boxes, cuts=()):
    project = Project.of(video)
    add_track(project, "face", boxes)
    project.found_cuts = tuple(cuts)
    return project


def written(video, plan, path):
    assert list(export_cropped(video, plan, path)) == plan.frames.tolist()
    with open_video(path) as result:
        assert (result.width, result.height) == plan.size
        assert result.pixel_aspect == pytest.approx(plan.pixel_aspect)
        assert result.end_s(len(result) - 1) == pytest.approx(plan.duration_s, abs=0.001)
        return list(result)


def path_of(project, shape):
    """The crop's centre, across a plain frame 480 pixels high."""
    video = Pictures([np.full((480, 640, 3), 128, np.uint8)] * project.frame_count, project.times_s)
    views = CropPlan(video, project, Crop(shape)).views
    return views[:, 0] + views[:, 2] / 2


def test_the_crop_is_still_within_each_shot_and_jumps_at_the_cut():
    project = made_up([at(100)] * 20 + [at(400)] * 20)
    project.found_cuts = (20,)
    assert path_of(project, "1:4") == pytest.approx([110] * 20 + [410] * 20)


def test_the_crop_does_not_pan_towards_where_its_target_returns():
    project = made_up([at(100)] * 20 + [at(400)] * 20)
    edits.mark(project, 1, 18, 21, "absent")
    assert path_of(project, "1:4") == pytest.approx([110] * 18 + [320] * 4 + [410] * 18)


def test_the_crop_is_steadier_than_the_box_and_glides_over_lost_frames():
    jitter = np.random.default_rng(0).normal(0, 4, 150)
    boxes = [at(150 + 2 * frame + shake) for frame, shake in enumerate(jitter)]
    boxes[70:80] = [None] * 10
    path = path_of(made_up(boxes, times=np.arange(150) / 30), "200:480")
    assert np.abs(np.diff(path, 2)).max() < 0.1
    np.testing.assert_allclose(path[40:110], 160 + 2 * np.arange(40, 110), atol=3)


def test_the_crop_keeps_up_with_a_quick_swing_without_a_jolt():
    lefts = 310 + 200 * np.sin(np.arange(150) / 10)  # its own acceleration reaches 2 px/frame²
    project = made_up(list(map(at, lefts)), times=np.arange(150) / 30)
    assert np.abs(np.diff(path_of(project, "200:480"), 2)).max() < 2


@given(st.integers(0, 999))
def test_the_crop_holds_the_target_and_stays_in_the_frame_however_it_darts(seed):
    lefts = np.random.default_rng(seed).uniform(0, 620, 6).repeat(10)
    centres = path_of(made_up(list(map(at, lefts))), "1:4")
    assert (np.abs(centres - (lefts + 10)) <= 50 + 1e-9).all()
    assert (np.abs(centres - 320) <= 260 + 1e-9).all()


def test_the_shape_is_the_one_that_is_seen():
    assert Crop("1:1", zoom=2).window(made_up([...])) == (240, 240)
    assert Crop("16:9").window(made_up([...])) == (640, 360)
    assert Crop("1:1").window(made_up([...], pixel_aspect=2.0)) == (240, 480)


def test_bad_choices_are_refused_without_a_video():
    shapes = "9", "9:0", "a:b", "nan:1", "1:2:3", "1:1000", "1e-300:1e300"
    others = Crop(size="181x320"), Crop(size="big"), Crop(zoom=0.5), Crop(elsewhere="hold")
    for crop in (*map(Crop, shapes), *others):
        with pytest.raises(InputError, match=r"shape|squarer|size|zoom|wide"):
            crop.window(made_up([...]))


@pytest.mark.parametrize(("size", "scale"), [(None, 1), ("180x320", 2)])
def test_the_crop_has_its_shape_and_keeps_the_target_in_view(tmp_path, size, scale):
    boxes = [tuple(clips.true_box(frame)) for frame in range(clips.FRAMES)]
    images = [np.zeros((clips.HEIGHT, clips.WIDTH, 3), np.uint8) for _ in boxes]
    for image, (x, y, width, height) in zip(images, np.round(boxes).astype(int), strict=True):
        image[y : y + height, x : x + width] = 255
    with open_video(clips.encode(tmp_path / "in.mp4", images)) as video:
        plan = CropPlan(video, project_of(video, boxes), Crop(size=size))
        frames = written(video, plan, tmp_path / "out.mp4")
    assert (plan.size, len(frames)) == ((90 * scale, 160 * scale), clips.FRAMES)
    white_pixels = [frame.image[..., 1].sum() / 255 for frame in frames]
    np.testing.assert_allclose(white_pixels, 36 * 44 * scale**2, rtol=0.03)


def barred(area, seed=0, black=0, noise=0, levels=(110, 230)):
    x, y, width, height = area
    grain = np.random.default_rng(seed).normal(black, noise, (HEIGHT, WIDTH, 1))
    image = grain.clip(0, 255).astype(np.uint8).repeat(3, axis=2)
    image[y : y + height, x : x + width] = clips.texture(seed, width, height, *levels, grain=12)
    return image


def area_in(tmp_path, images):
    with open_video(clips.encode(tmp_path / "in.mp4", images, options={"crf": "23"})) as video:
        return picture_area(video, np.arange(len(video)))


@pytest.mark.parametrize(("black", "noise"), [(0, 0), (16, 0), (14, 5)])
@pytest.mark.parametrize(
    "area",
    [
        WHOLE,
        LETTERBOX,
        PILLARBOX,
        (41, 23, 238, 134),
        (110, 0, 100, 180),
        (110, 14, 100, 152),
        (0, 10, 320, 130),
        (6, 0, 314, 180),
    ],
)
def test_bars_are_found_to_the_pixel(tmp_path, area, black, noise):
    assert area_in(tmp_path, [barred(area, seed, black, noise) for seed in range(6)]) == area


def test_the_soft_edge_of_a_bar_is_left_out_too(tmp_path):
    image = cv2.GaussianBlur(barred(LETTERBOX, levels=(200, 201)), (0, 0), 1)
    _, y, _, height = area_in(tmp_path, [image] * 3)
    assert image[y : y + height].min() > 160
    assert height >= 130


def test_bars_are_found_around_a_fade_a_dim_picture_a_black_sky_and_subtitles(tmp_path):
    fade = [(barred(LETTERBOX) * gain).astype(np.uint8) for gain in np.linspace(0, 1, 20) ** 3]
    dim = barred(LETTERBOX, levels=(10, 22))
    night, subtitled = barred(LETTERBOX), barred(LETTERBOX)
    cv2.ellipse(night, (160, 0), (260, 80), 0, 0, 360, (0, 0, 0), cv2.FILLED)
    cv2.putText(subtitled, "Who is there?", (105, 174), cv2.FONT_HERSHEY_SIMPLEX, 0.45, (255,) * 3)
    for images in fade, [dim], [night], [subtitled]:
        x, y, width, height = area_in(tmp_path, images)
        assert (x, width) == (0, WIDTH)
        assert 22 <= y <= 23
        assert 157 <= y + height <= 158


def unbarred_clips():
    black = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    glow = 90 * np.sin(np.linspace(0, np.pi, HEIGHT))[:, None, None] ** 4
    oval = cv2.ellipse(black.copy(), (160, 90), (110, 75), 0, 0, 360, (200,) * 3, cv2.FILLED)
    return {
        "black": [black],
        "dark": [barred(WHOLE, seed, levels=(0, 22)) for seed in range(5)],
        "fade": [(barred(WHOLE) * gain).astype(np.uint8) for gain in np.linspace(0, 1, 20) ** 3],
        "glow": [(black + glow).astype(np.uint8)],
        "oval": [oval],
        "card": [barred((120, 40, 80, 100))],
        "horizon": [barred((0, 60, 320, 120))],
        "doorway": [barred((20, 0, 100, 180))],
        "opening curtains": [barred((x, 0, WIDTH - 2 * x, HEIGHT)) for x in range(80, -1, -20)],
    }


@pytest.mark.parametrize("name", unbarred_clips())
def test_darkness_is_not_taken_for_bars(tmp_path, name):
    assert area_in(tmp_path, unbarred_clips()[name]) == WHOLE


def test_a_speaker_in_the_dark_beside_a_screen_is_not_cropped_out():
    image = barred((70, 30, 180, 120))
    image[80:100, 20:40] = 255
    video = Pictures([image])
    plan = CropPlan(video, project_of(video, [at(20, 80)]), Crop())
    assert (plan.picture(video[0]) == 255).all(axis=2).sum() == 400


@pytest.mark.parametrize("corner", [(0, 0), (300, 160)])
@pytest.mark.parametrize("zoom", [1, 2])
def test_no_bar_is_in_the_crop_though_they_differ_between_shots(tmp_path, zoom, corner):
    areas = [PILLARBOX] * 3 + [LETTERBOX] * 9 + [WHOLE] * 3
    boxes = [at(*np.clip(corner, (x, y), (x + w - 20, y + h - 20))) for x, y, w, h in areas]
    with open_video(clips.encode(tmp_path / "in.mp4", list(map(barred, areas)))) as video:
        plan = CropPlan(video, project_of(video, boxes, cuts=(3, 12)), Crop("1:1", zoom))
        frames = written(video, plan, tmp_path / "out.mp4")
    assert plan.size == (136 // zoom, 136 // zoom)
    assert min(frame.image[..., 1].min() for frame in frames) > 60


def test_the_frames_that_are_written_may_come_from_another_video(tmp_path):
    bare, white = Pictures([barred(LETTERBOX)]), Pictures([np.full_like(barred(WHOLE), 255)])
    plan = CropPlan(bare, project_of(bare, [at(150)]), Crop("1:1"))
    (frame,) = written(white, plan, tmp_path / "out.mp4")
    assert frame.image.shape == (136, 136, 3)
    assert frame.image.min() > 250


@pytest.mark.parametrize(
    ("pixel_aspect", "size", "rows"),
    [(1, None, 58), (2, None, 29), (1, "160x160", 68), (2, "160x160", 34)],
)
def test_a_wide_shot_is_the_whole_picture_unstretched_over_black(pixel_aspect, size, rows):
    other = barred(LETTERBOX, levels=(200, 201))
    other[22:158, :20], other[22:158, -20:] = (255, 90, 90), (90, 90, 255)
    video = Pictures([barred(LETTERBOX), other, barred(LETTERBOX)], pixel_aspect=pixel_aspect)
    project = project_of(video, [at(150), None, at(150)], cuts=(1, 2))
    picture = CropPlan(video, project, Crop("1:1", size=size)).picture(video[1])
    top = (len(picture) - rows) // 2
    assert np.flatnonzero(picture.any(axis=(1, 2))).tolist() == list(range(top, top + rows))
    assert picture[top : top + rows].min() >= 90
    assert picture[top, [0, -1]].tolist() == [[255, 90, 90], [90, 90, 255]]


def comings_and_goings(video):
    """It is lost or untracked in the shots from 0, 6, 12 and 18, and absent on 9 and 10."""
    box = 40, 20, 9, 9
    boxes = [None] * 3 + [box] * 3 + [None] * 2 + [box] * 4 + [...] * 2 + [box] * 3 + [None] * 3
    project = project_of(video, boxes, cuts=(2, 6, 8, 12, 14, 18))
    edits.mark(project, 1, 9, 10, "absent")
    return project


@pytest.mark.parametrize("elsewhere", ["wide", "drop"])
def test_frames_without_the_target_are_held_wide_or_dropped_at_any_rate(tmp_path, elsewhere):
    lengths_s = np.resize([0.02, 0.1, 0.04], 20)
    images, times = list(map(clips.numbered, range(20))), np.cumsum(lengths_s) - lengths_s
    with open_video(clips.encode(tmp_path / "in.mp4", images, times)) as video:
        plan = CropPlan(video, comings_and_goings(video), Crop("3:2", elsewhere=elsewhere))
        frames = written(video, plan, tmp_path / "out.mp4")
    without = [6, 7, 9, 10, 12, 13]
    kept = [each for each in range(2, 18) if elsewhere == "wide" or each not in without]
    assert [clips.number_in(frame.image) for frame in frames] == kept
    assert plan.frames[plan.is_wide].tolist() == (without if elsewhere == "wide" else [])
    edges_s = [*(frame.time_s for frame in frames), plan.duration_s]
    assert np.diff(edges_s) == pytest.approx(lengths_s[kept], abs=0.001)


def test_the_crop_ends_with_the_lifetime_and_the_range():
    video = Pictures(list(map(clips.numbered, range(20))))
    project = comings_and_goings(video)
    edits.change_target(project, 1, lifetime=(4, 12))
    assert crop_frames(project).tolist() == list(range(4, 12))
    with pytest.raises(IndexError):
        CropPlan(video, project, Crop(elsewhere="drop")).picture(video[6])
    project.setup = project.setup.changed(range=(6, 7))
    assert CropPlan(video, project, Crop()).is_wide.tolist() == [True, True]
    with pytest.raises(InputError, match="absent throughout the range"):
        crop_frames(project, elsewhere="drop")
    edits.change_target(project, 1, lifetime=(6, 7))
    with pytest.raises(InputError, match="absent wherever it has a box"):
        crop_frames(project)


@pytest.mark.parametrize(("elsewhere", "dropped"), [("wide", 0), ("drop", 30)])
def test_the_sound_stays_with_the_picture(tmp_path, elsewhere, dropped):
    with open_video(flash_and_beep(tmp_path / "in.mp4")) as video:
        project = project_of(video, [at(9, 9)] * FRAMES)
        edits.mark(project, 1, 10, 39, "absent")
        plan = CropPlan(video, project, Crop(elsewhere=elsewhere))
        flash = written(video, plan, tmp_path / "out.mp4")[FLASH - dropped]
    assert flash.image.min() > 200
    beep_s, end_s = beep_and_end_s(tmp_path / "out.mp4")
    assert beep_s == pytest.approx((FLASH - dropped) / FPS, abs=0.003)
    assert end_s == pytest.approx((FRAMES - dropped) / FPS, abs=0.03)
