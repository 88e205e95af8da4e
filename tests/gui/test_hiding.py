"""An edited clip: its cuts, a find after one, and hiding its faces."""

import cv2
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import clips
from projects import overwrite
from tracker import Status, open_video
from tracker.gui.video.files.hiding_dialog import HidingDialog
from user import LEFT


def dialog_of(user):
    user.until(lambda: user.view.findChild(HidingDialog))
    dialog = user.view.findChild(HidingDialog)
    user.until(lambda: dialog.has_searched and not dialog.preview.worker.busy)
    return dialog


def double_click_first(user, listed):
    user.click(listed.viewport(), QPoint(20, 8))
    QTest.mouseDClick(listed.viewport(), LEFT, pos=QPoint(20, 8))


@pytest.fixture
def editor(quick, tmp_path):
    quick.open(clips.encode(tmp_path / "couple.mp4", [clips.couple()] * 3))
    return quick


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


def test_a_scan_leads_to_a_gallery_in_which_one_face_is_kept(editor, tmp_path):
    user = editor
    user.press("Ctrl+Shift+F")
    dialog = dialog_of(user)
    assert [each.name for each in user.session.project.targets] == ["face 1", "face 2"]
    assert dialog.export.text() == "Export…"
    before = user.screenshot(dialog.preview.picture)
    user.click(
        dialog.gallery.viewport(), dialog.gallery.visualItemRect(dialog.gallery.item(1)).center()
    )
    dialog_of(user)
    assert user.screenshot(dialog.preview.picture) != before
    user.select(dialog.form.editors["cover"], "solid")
    user.answers = [tmp_path / "out.mp4"]
    user.click(dialog.export)
    user.settle()
    with open_video(tmp_path / "out.mp4") as video:
        grey = cv2.cvtColor(video[0].image, cv2.COLOR_BGR2GRAY)
    assert grey[50:100, 65:110].max() < 10 < grey[50:100, 245:290].std()
    user.press("Ctrl+Z", "Ctrl+Z")
    assert [each.name for each in user.session.project.targets] == ["target 1"]


def test_a_bare_face_is_listed_and_a_double_click_tracks_it(editor, hub):
    user = editor
    hub.unplug()
    user.draw((53, 37, 65, 77))
    user.track()
    user.pick(user.view.exports, "Video with the targets hidden")
    dialog = dialog_of(user)
    assert "misses more faces" in dialog.advice.text()
    assert (dialog.list.count(), dialog.export.text()) == (1, "Export anyway…")
    double_click_first(user, dialog.list)
    user.until(lambda: not user.view.tracking.running)
    assert len(user.trajectory("camshift", target=2).frames) == 3


def test_a_doubtful_stretch_is_listed_and_leads_to_its_frame(open_made_up, tmp_path):
    user = open_made_up({("face", "camshift"): lambda n: None if n == 7 else clips.true_box(n)})
    user.pick(user.view.exports, "Video with the targets hidden")
    listed = dialog_of(user).list
    assert "face may be visible on frame 7" in listed.item(0).text()
    double_click_first(user, listed)
    assert (user.session.wanted, user.questions) == (7, [])
