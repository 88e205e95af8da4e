"""An edited clip: its cuts, and a find after one."""

import clips
from projects import overwrite
from tracker import Status


def test_cuts_are_found_on_opening_and_can_be_visited_removed_and_added(quick, tmp_path):
    user = quick
    user.open(clips.encode(tmp_path / "a.mp4", [clips.backdrop(n // 10) for n in range(30)]))
    session, timeline = user.session, user.view.transport.timeline
    user.until(lambda: session.project.has_all_cuts)
    assert (session.project.cuts, session.unsaved) == ([10, 20], False)
    user.press("PgDown", "PgDown")
    user.until(lambda: session.index == 20)
    with_it = user.screenshot(timeline)
    user.press("Shift+C")
    assert user.screenshot(timeline) != with_it
    user.press("Right", "Shift+C", "PgUp")
    assert (session.project.cuts, session.wanted) == ([10, 21], 10)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert session.project.cuts == [10, 20]


def test_one_key_accepts_or_rejects_a_find_after_a_cut(open_made_up):
    user = open_made_up({("face", "camshift"): clips.true_box})
    user.session.project.found_cuts = (10, 30)
    overwrite(user.trajectory("camshift"), range(10, 13), status=Status.UNCERTAIN)
    user.press("Y")
    assert "No box is in question" in user.message
    assert not user.view.controls.accept.isVisible()
    user.scrub(11)
    assert "Is this face?" in user.view.hint.text()
    user.press("Y")
    user.scrub(35)
    assert user.view.controls.reject.isVisible()
    user.press("Backspace")
    marks = [(each.first, each.last, each.kind) for each in user.session.target.stretches]
    assert marks == [(10, 29, "accepted"), (30, 39, "absent")]
    assert user.read("This frame").table.item(0, 1).text() == "absent"


def test_a_new_project_tracks_both_ways(quick, clip):
    quick.open(clip)
    quick.scrub(20)
    quick.draw(clips.true_box(20))
    quick.track()
    assert len(quick.trajectory("camshift").frames) == clips.FRAMES
