"""The blurred video and the steady crop."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up, outline_all, overwrite
from tracker import InputError, Status, open_video
from tracker.project import edits
from tracker.project.cuts import toggle_cut
from tracker.project.files.storage import load_project, save_project
from tracker.project.project import Project
from tracker.redaction.covers import Cover, Covers
from tracker.redaction.crop import Crop, crop_path
from tracker.redaction.gaps import uncovered
from tracker.redaction.painting import covered_share
from tracker.tracking.boxes import Box


def at(x):
    return Box(x, 100, 20, 20)


def cover_of(project, frame):
    """The left edges of its boxes, and their margin."""
    return [(each.boxes[:, 0].tolist(), each.margin) for each in Covers(project).on(frame)]


def crop_size(project, shape, zoom=1):
    return Crop(shape, zoom).window(project)


def gaps_of(project):
    return [(gap.target.id, gap.span, gap.reason) for gap in uncovered(project)]


def test_the_less_is_known_the_more_is_covered():
    project = made_up([at(100), at(300), at(120), None, at(160), *[...] * 12])
    overwrite(project.trajectories[1, "pf-de"], [1], status=Status.UNCERTAIN)
    assert cover_of(project, 0) == [([100], 0.5)]
    assert cover_of(project, 1) == [([100, 300, 120], 1)]  # the doubtful box may be the wrong one
    assert cover_of(project, 3) == [([120, 160], 1)]
    assert cover_of(project, 13) == [([160], 1)]
    assert cover_of(project, 15) == []
    assert gaps_of(project) == [
        (1, (1, 1), "uncertain"),
        (1, (3, 3), "lost"),
        (1, (5, 16), "not tracked"),
    ]


def test_frames_skipped_by_a_step_are_covered_from_box_to_box():
    project = made_up([at(100), ..., ..., at(200), ..., ..., None, ..., ..., at(200)])
    project.setup = project.setup.changed(step=3)
    assert cover_of(project, 1) == [([100, 200], 0.5)]
    assert covered_share(at(150), Covers(project).on(1), (640, 480)) == 1
    assert gaps_of(project) == [(1, (4, 8), "lost")]


def test_an_absence_is_no_gap_and_a_target_without_a_box_is_one():
    project = made_up([at(100)] * 6)
    edits.mark(project, 1, 2, 3, "absent")
    edits.add_target(project, "unboxed")
    project.setup = project.setup.changed(range=(1, 4))
    assert [len(cover_of(project, frame)) for frame in range(6)] == [1, 1, 0, 0, 1, 1]
    (gap,) = uncovered(project)
    assert (
        str(gap) == "unboxed may be visible on frames 1 to 4 (0.00 to 0.30 s): it is not tracked."
    )


def test_every_trackers_box_is_covered_until_one_is_chosen():
    project = made_up([at(100), None])
    project.trajectories[1, "pf"] = made_up([at(100), at(300)]).trajectories[1, "pf-de"]
    assert (len(cover_of(project, 0)), gaps_of(project)) == (2, [(1, (1, 1), "lost")])
    edits.choose_tracker(project, "pf")
    assert (len(cover_of(project, 0)), gaps_of(project)) == (1, [])


@given(
    st.lists(st.sampled_from([None, ..., at(50), at(400)]), min_size=1, max_size=30),
    st.integers(1, 4),
    st.sets(st.integers(1, 29), max_size=3),
)
def test_every_frame_is_covered_or_listed(boxes, step, cuts):
    project = made_up(boxes)
    project.setup = project.setup.changed(step=step)
    project.found_cuts = tuple(cut for cut in cuts if cut < len(boxes))
    covers = Covers(project)
    listed = np.zeros(len(boxes), int)
    for gap in uncovered(project):
        listed[gap.span.frames] += 1
    for frame, box in enumerate(boxes):
        if isinstance(box, Box):
            assert listed[frame] == 0
            assert covered_share(box, covers.on(frame), (640, 480)) == 1
        elif box is None or not covers.on(frame):
            assert listed[frame] == 1


@given(st.tuples(*[st.floats(-20, 400)] * 2, *[st.floats(4, 300)] * 2), st.floats(0, 1))
def test_a_cover_is_opaque_all_over_its_box_at_any_margin(box, margin):
    assert covered_share(Box(*box), [Cover(np.array([box]), margin)], (640, 480)) == 1


def test_a_cover_follows_the_outline_where_there_is_one():
    project = made_up([(200, 140, 200, 200)])
    middle, above = Box(240, 180, 120, 120), Box(290, 45, 20, 6)
    for outlined in (False, True):
        shares = [
            covered_share(each, Covers(project).on(0), (640, 480)) for each in (middle, above)
        ]
        assert shares == [1, 0 if outlined else 1]
        outline_all(project)


def test_a_kept_target_has_no_cover_and_no_gap():
    project = made_up([at(100), None])
    edits.change_target(project, 1, kept=True)
    assert (cover_of(project, 0), gaps_of(project)) == ([], [])


def test_no_cover_bridges_a_cut():
    project = made_up([at(100), None, None, at(400)])
    toggle_cut(project, 2)
    assert [cover_of(project, frame) for frame in (1, 2)] == [[([100], 1)], [([400], 1)]]


def test_the_crop_is_still_within_each_shot_and_jumps_at_the_cut():
    project = made_up([at(100)] * 20 + [at(400)] * 20)
    toggle_cut(project, 20)
    assert crop_path(project, (120, 480))[:, 0] == pytest.approx([110] * 20 + [410] * 20)


def saved_with(tmp_path, images, boxes):
    with open_video(clips.encode(tmp_path / "in.mp4", images)) as video:
        project = Project.of(video)
    add_track(project, "face", boxes)
    edits.change_target(project, 1, hidden=True)
    save_project(project, tmp_path / "a.swarmtrack")
    return tmp_path / "a.swarmtrack"


@pytest.mark.parametrize("style", ["blur", "mosaic", "solid"])
def test_a_cover_is_a_soft_oval_with_no_detail_in_it(tmp_path, cli, style):
    rows, columns = np.indices((160, 240)) // 4
    squares = np.repeat((255 * ((rows + columns) % 2)).astype(np.uint8)[..., None], 3, axis=2)
    boxes = [..., (56, 56, 48, 48), (-24, 56, 48, 48)]
    saved = saved_with(tmp_path, [squares] * 3, boxes)
    code, _, warnings = cli("export", saved, "--blur-out", tmp_path / "out.mp4", "--cover", style)
    assert code == 0
    assert "face may be visible on frame 0 (0.00 s): it is not tracked." in warnings
    with open_video(tmp_path / "out.mp4") as video:
        untracked, whole, half_out = (frame.image for frame in video)
    for area in untracked[46:114, 46:114], whole[46:114, 46:114], whole[76:84, 34:126]:
        assert area.std() < 10
        assert area.mean() == pytest.approx(0 if style == "solid" else 127, abs=8)
    assert half_out[46:114, :34].std() < 10
    assert 20 < whole[72:88, 131:135].std() < 100  # its edge
    for area in np.s_[:, 144:], np.s_[32:38, 32:38]:  # the second is a corner of the margin
        assert np.abs(whole[area].astype(int) - squares[area]).mean() < 6


def test_a_crop_can_be_enlarged_and_carry_the_covers_of_the_others(tmp_path, cli):
    saved = saved_with(tmp_path, [np.full((160, 240, 3), 200, np.uint8)], [(110, 110, 20, 20)])
    project = load_project(saved)
    add_track(project, "stranger", [(110, 20, 20, 20)])
    save_project(project, saved)
    crop = "export", saved, "--crop-out", tmp_path / "out.mp4", "--crop-size"
    assert cli(*crop, "180x320", "--crop-covered", "--keep", "face", "--cover", "solid")[0] == 0
    with open_video(tmp_path / "out.mp4") as video:
        assert (video.width, video.height) == (180, 320)
        assert video[0].image[[60, 240], 90, 1] == pytest.approx([0, 200], abs=6)
    for wrong in [
        ["181x320"],
        ["big"],
        ["180x320", "--keep", "nobody"],
        ["180x320", "--cover", "x"],
    ]:
        assert cli(*crop, *wrong)[0] == 2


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
