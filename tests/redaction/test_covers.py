"""What is covered on each frame, and how it is painted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up, outline_all, overwrite
from tracker import Status, open_video
from tracker.project import edits
from tracker.project.cuts import toggle_cut
from tracker.project.files.storage import load_project, save_project
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.redaction.covers import Covers
from tracker.redaction.doubts import doubts
from tracker.redaction.gaps import uncovered
from tracker.redaction.painting import Painter, covered_share
from tracker.redaction.people import NO_FACE, keep_finds
from tracker.redaction.target_covers import Cover
from tracker.tracking.boxes import Box
from tracker.video.source import Frame


def at(x):
    return Box(x, 100, 20, 20)


def cover_of(project, frame):
    """The left edges of its boxes, and their margin."""
    return [(each.boxes[:, 0].tolist(), each.margin) for each in Covers(project).on(frame).covers]


def gaps_of(project):
    return [(gap.target.id, gap.span, gap.reason) for gap in uncovered(project)]


def test_the_less_is_known_the_more_is_covered():
    project = made_up([at(100), at(300), at(120), None, at(160), *[...] * 12])
    overwrite(project.trajectories[1, "pf-de"], [1], status=Status.UNCERTAIN)
    assert cover_of(project, 0) == [([100], 0.5)]
    assert cover_of(project, 1) == [([100, 300, 120], 1)]  # the doubtful box may be the wrong one
    assert cover_of(project, 3) == [([120, 160], 1)]
    assert [(lefts[0], margin) for lefts, margin in cover_of(project, 13)] == [(160, 1)]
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
    assert covered_share(at(150), Covers(project).on(1).covers, (640, 480)) == 1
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
            assert covered_share(box, covers.on(frame).covers, (640, 480)) == 1
        elif box is None or not covers.on(frame).covers:
            assert listed[frame] == 1


@given(st.tuples(*[st.floats(-20, 400)] * 2, *[st.floats(4, 300)] * 2), st.floats(0, 1))
def test_a_cover_is_opaque_all_over_its_box_at_any_margin(box, margin):
    assert covered_share(Box(*box), [Cover(np.array([box]), margin)], (640, 480)) == 1


def test_a_cover_follows_the_outline_where_there_is_one():
    project = made_up([(200, 140, 200, 200)])
    middle, above = Box(240, 180, 120, 120), Box(290, 45, 20, 6)
    for outlined in (False, True):
        shares = [
            covered_share(each, Covers(project).on(0).covers, (640, 480))
            for each in (middle, above)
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
    assert [cover_of(project, frame) for frame in (1, 2)] == [[([100, 100], 1)], [([400], 1)]]


CHEQUERS = np.repeat((255 * (np.indices((480, 640)).sum(axis=0) % 2)).astype("u1")[..., None], 3, 2)


def hidden(project, frame, *boxes):
    """For each box, the share of its middle that the painted picture hides."""
    image = Painter(Covers(project), "blur").covered(Frame(frame, 0, CHEQUERS.copy()))
    middles = (Box.around(box.center, np.multiply(box.size, 0.7)).rounded() for box in boxes)
    return [
        round(1 - image[y : y + h, x : x + w].std() / CHEQUERS.std(), 1) for x, y, w, h in middles
    ]


def find(project, frame, *boxes):
    project.found_faces.add("yunet", frame, np.reshape([(*box, 0.7) for box in boxes], (-1, 5)))


def keeping(*tracks):
    """The first is kept."""
    project = made_up(tracks[0], "speaker")
    edits.change_target(project, 1, kept=True)
    for number, boxes in enumerate(tracks[1:]):
        add_track(project, f"other {number}", boxes)
    return project


def test_a_face_that_no_target_has_is_covered_after_a_scan_or_once_anyone_is_kept():
    project = made_up([at(100)] * 14)
    project.found_cuts = (4,)
    find(project, 6, at(100), at(400))
    assert hidden(project, 6, at(100), at(400)) == [1, 0]
    assert [str(each) for each in doubts(Covers(project))] == [
        "A face at 410, 110 is neither covered nor kept on frame 6 (0.60 s)."
    ]
    project.is_scanned = True
    assert [n for n in range(14) if hidden(project, n, at(400)) == [1]] == [4, 5, 6, 7, 8, 9, 10]
    assert doubts(Covers(project)) == []
    project.is_scanned = False
    edits.change_target(project, 1, kept=True)
    assert hidden(project, 6, at(100), at(400)) == [0, 1]


@pytest.mark.parametrize("doubt", [{"status": Status.UNCERTAIN}, {"unmended": True}, "dissolve"])
def test_a_kept_person_is_bare_only_where_the_track_is_sure(doubt):
    project = keeping([at(100)] * 3)
    if doubt == "dissolve":
        project.dissolves = (Span(1, 1),)
        for frame in 0, 2:
            edits.set_keyframe(project, 1, frame, at(100))
    else:
        overwrite(project.trajectories[1, "pf-de"], [1], **doubt)
    for is_found in False, True:
        assert [hidden(project, frame, at(100))[0] for frame in range(3)] == [0, 1, 0], is_found
        find(project, 1, at(100))


def test_a_tracker_that_is_sure_after_a_dissolve_is_not_believed():
    project = keeping([at(100)] * 6)
    project.dissolves = (Span(2, 3),)
    edits.set_keyframe(project, 1, 0, at(100))
    assert [hidden(project, frame, at(100))[0] for frame in range(6)] == [0, 0, 1, 1, 1, 1]
    toggle_cut(project, 3)
    assert [hidden(project, frame, at(100))[0] for frame in range(6)] == [0] * 6


def test_finds_beside_a_kept_person_are_listed_by_place_and_can_be_bared():
    project = keeping([at(100)] * 40)
    hand, stranger, far = at(135), at(65), at(400)
    for frame in range(40):
        find(project, frame, at(100), *[hand] * (frame in (10, 16, 35)))
    find(project, 12, at(100), stranger, far)
    listed = doubts(Covers(project))
    assert [each.span for each in listed] == [(6, 20), (8, 16), (31, 39)]
    assert str(listed[0]).startswith("Something at 145, 110, beside a kept person, is covered")
    assert [hidden(project, frame, hand) for frame in (10, 13)] == [[1], [1]]
    keep_finds(project, listed[0].finds, NO_FACE)
    assert [n for n in range(40) if hidden(project, n, hand) == [1]] == list(range(31, 40))
    assert hidden(project, 12, stranger, far) == [1, 1]
    assert [each.span for each in doubts(Covers(project))] == [(8, 16), (31, 39)]


def test_a_find_on_a_hidden_target_is_not_offered_for_baring():
    project = keeping([at(100)], [at(135)])
    find(project, 0, Box(135, 100, 40, 30))
    assert (len(Covers(project).on(0).covers), doubts(Covers(project))) == (2, [])


def test_a_kept_box_excuses_one_face_only():
    project = keeping([Box(100, 100, 100, 50)])
    faces = Box(100, 100, 45, 50), Box(160, 105, 40, 40)
    find(project, 0, *faces)
    assert hidden(project, 0, *faces) == [0, 1]


def test_a_second_target_on_a_kept_face_is_no_cover_but_someone_who_passes_it_is():
    twin = keeping([at(100)] * 9, [Box(103, 102, 15, 16)] * 9)
    assert hidden(twin, 4, at(100)) == [0]
    passer = keeping([at(100)] * 9, [at(20 * n + 20) for n in range(9)])
    assert hidden(passer, 4, at(100)) == [1]


def test_a_neighbours_margin_gives_way_to_a_kept_face_and_the_neighbour_does_not():
    kept, neighbour = Box(100, 100, 40, 40), Box(165, 70, 100, 100)
    assert hidden(made_up([neighbour]), 0, kept)[0] > 0.5
    assert hidden(keeping([kept], [neighbour]), 0, kept, neighbour) == [0, 1]


def test_the_faces_of_both_shots_are_covered_all_through_a_dissolve():
    project = made_up([at(100)] * 3 + [...] * 17)
    add_track(project, "next", [...] * 17 + [at(400)] * 3)
    edits.change_target(project, 1, lifetime=(0, 2))
    edits.change_target(project, 2, lifetime=(17, 19))
    project.dissolves = (Span(3, 16),)
    shares = [hidden(project, frame, at(100), at(400)) for frame in (2, 3, 16, 17)]
    assert shares == [[1, 0], [1, 1], [1, 1], [0, 1]]
    (listed,) = doubts(Covers(project))
    assert str(listed).startswith("Two shots are mixed on frames 3 to 16 ")


def test_the_cover_of_a_lost_face_grows_at_its_speed_but_not_for_ever():
    walker = made_up([at(200 + 4 * n) for n in range(6)] + [None] * 90)
    assert [hidden(walker, frame, at(270))[0] for frame in (6, 16)] == [0, 1]
    assert hidden(walker, 95, at(220), at(330)) == [1, 0]
    sitter = made_up([at(220)] * 6 + [None] * 90)
    assert hidden(sitter, 95, at(220), at(270)) == [1, 0]


def test_it_says_where_a_lost_faces_cover_takes_most_of_the_picture():
    def said(side):
        project = made_up([Box.around((320, 240), (side, side))] * 2 + [None] * 8)
        return str(doubts(Covers(project))[0])

    assert said(200).startswith("Most of the picture is covered on frames 2 to 9 ")
    assert said(100).startswith("ball may be visible")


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
