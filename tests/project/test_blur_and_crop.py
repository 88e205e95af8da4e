"""The blurred video and the steady crop."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up, overwrite
from tracker import InputError, Status, open_video
from tracker.project import edits
from tracker.project.export.cover import covers, uncovered
from tracker.project.export.crop import crop_path, crop_size
from tracker.project.files.storage import load_project, save_project
from tracker.project.project import Project
from tracker.tracking.boxes import Box


def at(x):
    return Box(x, 100, 20, 20)


def gaps_of(project):
    return [(gap.target.id, gap.span, gap.reason) for gap in uncovered(project)]


def test_the_less_is_known_the_more_is_covered():
    project = made_up([at(100), at(300), at(120), None, at(160), *[...] * 12])
    overwrite(project.trajectories[1, "pf-de"], [1], status=Status.UNCERTAIN)
    (cover,) = covers(project, margin=0.5)
    assert cover[0].tolist() == [90, 90, 130, 130]
    assert cover[1].tolist() == [80, 80, 340, 140]  # the doubtful box may be the wrong one
    assert cover[3].tolist() == [100, 80, 200, 140]
    assert cover[13].tolist() == [140, 80, 200, 140]
    assert np.isnan(cover[15]).all()
    assert gaps_of(project) == [
        (1, (1, 1), "uncertain"),
        (1, (3, 3), "lost"),
        (1, (5, 16), "not tracked"),
    ]


def test_frames_skipped_by_a_step_are_covered_from_box_to_box():
    project = made_up([at(100), ..., ..., at(200), ..., ..., None, ..., ..., at(200)])
    project.setup = project.setup.changed(step=3)
    assert next(covers(project, margin=0.5))[1].tolist() == [90, 90, 230, 130]
    assert gaps_of(project) == [(1, (4, 8), "lost")]


def test_an_absence_is_no_gap_and_a_target_without_a_box_is_one():
    project = made_up([at(100)] * 6)
    edits.mark(project, 1, 2, 3, "absent")
    edits.add_target(project, "unboxed")
    project.setup = project.setup.changed(range=(1, 4))
    assert np.isnan(next(covers(project))[:, 0]).tolist() == [0, 0, 1, 1, 0, 0]
    (gap,) = uncovered(project)
    assert (
        str(gap) == "unboxed may be visible on frames 1 to 4 (0.00 to 0.30 s): it is not tracked."
    )


def test_every_trackers_box_is_covered_until_one_is_chosen():
    project = made_up([at(100), None])
    project.trajectories[1, "pf"] = made_up([at(100), at(300)]).trajectories[1, "pf-de"]
    assert (len([*covers(project)]), gaps_of(project)) == (2, [(1, (1, 1), "lost")])
    edits.choose_tracker(project, "pf")
    assert (len([*covers(project)]), gaps_of(project)) == (1, [])


@given(
    st.lists(st.sampled_from([None, ..., at(50), at(400)]), min_size=1, max_size=30),
    st.integers(1, 4),
)
def test_every_frame_is_covered_or_listed(boxes, step):
    project = made_up(boxes)
    project.setup = project.setup.changed(step=step)
    (cover,) = covers(project)
    listed = np.zeros(len(boxes), int)
    for gap in uncovered(project):
        listed[gap.span.frames] += 1
    for frame, box in enumerate(boxes):
        if isinstance(box, Box):
            assert listed[frame] == 0
            assert cover[frame, 0] < box.x < box.x + box.width < cover[frame, 2]
        elif box is None or np.isnan(cover[frame]).any():
            assert listed[frame] == 1


def saved_with(tmp_path, images, boxes):
    with open_video(clips.encode(tmp_path / "in.mp4", images)) as video:
        project = Project.of(video)
    add_track(project, "face", boxes)
    edits.change_target(project, 1, hidden=True)
    save_project(project, tmp_path / "a.swarmtrack")
    return tmp_path / "a.swarmtrack"


def test_the_blur_leaves_no_detail_in_the_box_and_all_of_it_elsewhere(tmp_path, cli):
    rows, columns = np.indices((120, 200)) // 8
    squares = np.repeat((255 * ((rows + columns) % 2)).astype(np.uint8)[..., None], 3, axis=2)
    boxes = [..., (40, 40, 48, 48), (-24, 40, 48, 48)]
    saved = saved_with(tmp_path, [squares] * 3, boxes)
    code, _, warnings = cli("export", saved, "--blur-out", tmp_path / "out.mp4")
    assert code == 0
    assert "face may be visible on frame 0 (0.00 s): it is not tracked." in warnings
    with open_video(tmp_path / "out.mp4") as video:
        untracked, whole, half_out = (frame.image for frame in video)
    with_margin = np.s_[18:110, 18:110]
    assert max(untracked[with_margin].std(), whole[with_margin].std()) < 10
    assert half_out[28:100, :36].std() < 10
    assert np.abs(whole[:, 120:].astype(int) - squares[:, 120:]).mean() < 3


def test_the_crop_has_its_shape_and_keeps_the_target_in_view(tmp_path, cli):
    boxes = [tuple(clips.true_box(frame)) for frame in range(clips.FRAMES)]
    images = [np.zeros((clips.HEIGHT, clips.WIDTH, 3), np.uint8) for _ in boxes]
    for image, (x, y, width, height) in zip(images, np.round(boxes).astype(int), strict=True):
        image[y : y + height, x : x + width] = 255
    saved = saved_with(tmp_path, images, boxes)
    assert cli("export", saved, "--crop-out", tmp_path / "out.mp4")[0] == 0
    with open_video(tmp_path / "out.mp4") as video:
        assert (video.width, video.height, len(video)) == (90, 160, clips.FRAMES)
        white_pixels = [frame.image[..., 1].sum() / 255 for frame in video]
    np.testing.assert_allclose(white_pixels, 36 * 44, rtol=0.03)


def test_the_crop_is_steadier_than_the_box_and_glides_over_lost_frames():
    jitter = np.random.default_rng(0).normal(0, 4, 150)
    boxes = [at(150 + 2 * frame + shake) for frame, shake in enumerate(jitter)]
    boxes[70:80] = [None] * 10
    path = crop_path(made_up(boxes, times=np.arange(150) / 30), (200, 300))
    assert np.abs(np.diff(path[:, 0], 2)).max() < 0.1
    np.testing.assert_allclose(path[40:110, 0], 160 + 2 * np.arange(40, 110), atol=3)


def test_the_crop_keeps_up_with_a_quick_swing_without_a_jolt():
    lefts = 310 + 200 * np.sin(np.arange(150) / 10)  # its own acceleration reaches 2 px/frame²
    project = made_up(list(map(at, lefts)), times=np.arange(150) / 30)
    assert np.abs(np.diff(crop_path(project, (200, 480))[:, 0], 2)).max() < 2


@given(st.integers(0, 999))
def test_the_crop_holds_the_target_and_stays_in_the_frame_however_it_darts(seed):
    lefts = np.random.default_rng(seed).uniform(0, 620, 6).repeat(10)
    centres = crop_path(made_up(list(map(at, lefts))), (120, 480))[:, 0]
    assert (np.abs(centres - (lefts + 10)) <= 50 + 1e-9).all()
    assert (np.abs(centres - 320) <= 260 + 1e-9).all()


def test_the_shape_is_the_one_that_is_seen():
    assert crop_size(made_up([...]), "1:1", zoom=2) == (240, 240)
    assert crop_size(made_up([...]), "16:9") == (640, 360)
    assert crop_size(made_up([...], pixel_aspect=2.0), "1:1") == (240, 480)
    for shape in ("9", "9:0", "a:b", "nan:1", "1:2:3", "1:1000", "1e-300:1e300"):
        with pytest.raises(InputError, match=r"shape|squarer"):
            crop_size(made_up([...]), shape)


def test_the_crop_leaves_out_the_frames_on_which_its_target_is_absent(tmp_path, cli):
    saved = saved_with(tmp_path, list(map(clips.numbered, range(12))), [(40, 20, 9, 9)] * 12)
    project = load_project(saved)
    for first, last in ((0, 1), (5, 7), (11, 11)):
        edits.mark(project, 1, first, last, "absent")
    add_track(project, "stranger", [(9, 9, 9, 9)] * 12)
    save_project(project, saved)
    out = tmp_path / "out.mp4"
    _, _, warnings = cli("export", saved, "--crop-out", out, "--crop-shape", "3:2")
    assert "Nobody is blurred in" in warnings
    with open_video(out) as video:
        assert [clips.number_in(frame.image) for frame in video] == [2, 3, 4, 8, 9, 10]


@pytest.mark.parametrize(("flag", "name"), [("--crop-out", "a.mp4"), ("--gif", "a.gif")])
def test_a_picture_beside_the_blurred_video_is_said_to_be_bare(tmp_path, cli, flag, name):
    saved = saved_with(tmp_path, [clips.numbered(0)], [(40, 20, 9, 9)])
    _, _, warnings = cli("export", saved, "--blur-out", tmp_path / "b.mp4", flag, tmp_path / name)
    assert f"{name} shows the targets as they are" in " ".join(warnings.split())
