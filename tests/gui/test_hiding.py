"""Finding faces, choosing among the people, and writing them covered or cropped."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QProgressDialog, QPushButton

import clips
from tracker import open_video
from tracker.gui.common.threads import wait_for_tasks
from tracker.gui.video.files.hiding_dialog import HidingDialog
from tracker.gui.video.state.finder_choice import USE_THE_CASCADE
from tracker.project.merging import appearances
from tracker.redaction import yunet
from tracker.redaction.tracklets import Tracklet
from user import CTRL, LEFT

HIDE, CROP = "Video with the targets hidden", "Video cropped"
SHOT = 12  # frames
GUEST, HOST = (40, 50, 36, 44), (160, 60, 36, 44)
SET_UPS = [0, 1, 2, 1, 4, 1, 0, 1, 2, 1, 4, 1, 0]  # the guest from three sides, and the host


@pytest.fixture(scope="module")
def interview(tmp_path_factory):
    shots = [clips.paste(clips.backdrop(n), HOST if n % 2 else GUEST, seed=n + 10) for n in SET_UPS]
    frames = [image for image in shots for _ in range(SHOT)]
    return clips.encode(tmp_path_factory.mktemp("interview") / "interview.mp4", frames)


@pytest.fixture
def scanned(quick, interview, searched):
    """Someone at the hiding dialog. The guest is faces 1, 3 and 4, and the host is face 2."""
    quick.open(interview)
    quick.press("Ctrl+Shift+F")
    assert sorted(quick.previewed().people.gallery.cards) == [1, 2, 3, 4]
    return quick


@pytest.fixture
def pair(quick, tmp_path, searched):
    """Someone with a clip of two faces side by side."""
    image = clips.paste(clips.paste(clips.backdrop(), GUEST), HOST, seed=2)
    quick.open(clips.encode(tmp_path / "pair.mp4", [image] * 20))
    return quick


@pytest.fixture
def without_yunet(quick, tmp_path, hub):
    hub.unplug()
    quick.open(clips.encode(tmp_path / "couple.mp4", [clips.couple()] * 3))
    return quick


def names(user):
    return [each.name for each in user.session.project.targets]


def select(user, gallery, *ids):
    for target_id in ids:
        keys = Qt.KeyboardModifier.NoModifier if target_id == ids[0] else CTRL
        picture = gallery.cards[target_id].picture
        user.qtbot.wait(1)
        point = picture.mapTo(gallery.window(), picture.rect().center())
        QTest.mouseClick(gallery.window().windowHandle(), LEFT, keys, point)


def keep(user, target_id):
    user.click(user.previewed().people.gallery.cards[target_id].switch, QPoint(14, 9))


def double_click_first(user, listed):
    user.click(listed.viewport(), QPoint(20, 8))
    QTest.mouseDClick(listed.viewport(), LEFT, pos=QPoint(20, 8))


def shows(image, box):
    """Whether a red target can be seen there."""
    x, y, width, height = map(int, box)
    return image[y + 8 : y + height - 8, x + 8 : x + width - 8, 2].mean() > 100


def solid(user):
    user.select(user.previewed().form.editors["cover"], "solid")
    return user.previewed()


def test_all_but_one_person_of_an_interview_are_hidden_in_six_actions(
    scanned, interview, searched, tmp_path
):
    user = scanned  # the first
    for target_id in (1, 3, 4):
        keep(user, target_id)
    out = user.write_from(user.previewed(), tmp_path / "out.mp4")  # Export, and Save
    assert "Kept uncovered: face 1, face 3, face 4. There is no sound." in user.message
    assert (len(user.questions), len(searched)) == (1, SHOT * len(SET_UPS))
    with open_video(out) as written, open_video(interview) as bare:
        for one, other in zip(written, bare, strict=True):
            is_changed = np.abs(one.image.astype(int) - other.image).max() > 60
            assert is_changed == SET_UPS[one.index // SHOT] % 2


def test_the_preview_and_the_file_are_the_command_lines(scanned, cli, tmp_path, monkeypatch):
    user = scanned
    keep(user, 2)
    dialog = solid(user)
    dialog.preview.slider.setValue(3)
    seen = user.screenshot(user.previewed().preview.picture)
    assert seen.pixelColor(140, 125).lightness() < 5
    user.write_from(dialog, tmp_path / "window.mp4")
    user.answers = [tmp_path / "a.swarmtrack"]
    user.press("Ctrl+S")
    flags = "--blur-out", tmp_path / "cli.mp4", "--cover", "solid"
    assert cli("export", tmp_path / "a.swarmtrack", *flags)[0] == 0
    with open_video(tmp_path / "window.mp4") as one, open_video(tmp_path / "cli.mp4") as other:
        assert all(np.array_equal(a.image, b.image) for a, b in zip(one, other, strict=True))


def test_the_gallery_merges_splits_and_undoes(scanned):
    user = scanned
    people = user.previewed().people
    select(user, people.gallery, 4, 1, 3)
    assert not any(each.kept for each in user.session.project.targets)
    user.click(people.merge)
    keep(user, 1)
    user.previewed()
    assert (names(user), people.appearances.count()) == (["face 1", "face 2"], 7)
    listed = people.appearances
    user.click(listed.viewport(), listed.visualItemRect(listed.item(1)).center())
    user.click(people.split)
    user.previewed()
    assert appearances(user.session.project, 3) == [(2 * SHOT, 3 * SHOT - 1)]
    switches = {key: card.switch.isChecked() for key, card in people.gallery.cards.items()}
    assert switches == {1: True, 2: False, 3: False}
    for _ in range(3):
        user.click(people.undo)
        user.previewed()
    assert sorted(people.gallery.cards) == [1, 2, 3, 4]
    assert not people.undo.isEnabled()
    assert user.session.next_undo == "Find faces"


def test_the_gallery_splits_a_person_at_the_frame_on_show(pair):
    pair.press("Ctrl+Shift+F")
    dialog = pair.previewed()
    select(pair, dialog.people.gallery, 1)
    QTest.keyClick(dialog.preview.slider, Qt.Key.Key_Home)
    assert not dialog.people.split_here.isEnabled()
    QTest.keyClick(dialog.preview.slider, Qt.Key.Key_PageUp)
    pair.click(dialog.people.split_here)
    assert sorted(pair.previewed().people.gallery.cards) == [1, 2, 3]
    assert [appearances(pair.session.project, n) for n in (1, 3)] == [[(0, 9)], [(10, 19)]]


@pytest.mark.parametrize(("choice", "name"), [("keep", "face 2"), ("no_face", "not a face 1")])
def test_a_find_beside_a_kept_person_is_bared_from_its_row(quick, searched, tmp_path, choice, name):
    user, hand, alone = quick, (90, 60, 36, 44), clips.paste(clips.backdrop(), GUEST)
    images = [alone] * 8 + [clips.paste(alone.copy(), hand, seed=2)] * 2 + [alone] * 8
    user.open(clips.encode(tmp_path / "hand.mp4", images))
    user.press("Ctrl+Shift+F")
    keep(user, 1)
    dialog = solid(user)
    assert "is covered as a face on frames 4 to 13" in dialog.list.item(0).text()
    assert not dialog.keep.isVisible()
    user.click(dialog.list.viewport(), QPoint(20, 8))
    seen = user.screenshot(user.previewed().preview.picture)  # bare in its box, so as to be judged
    assert seen.pixelColor(227, 143).red() > 60 > seen.pixelColor(227, 95).red()
    user.click(getattr(dialog, choice))
    assert (user.previewed().doubts, dialog.keep.isVisible()) == ([], False)
    assert names(user) == ["face 1", name]
    with open_video(user.write_from(dialog, tmp_path / "out.mp4")) as video:
        assert shows(video[8].image, hand)


def test_two_who_are_seen_together_are_not_merged(pair):
    pair.press("Ctrl+Shift+F")
    dialog = pair.previewed()
    select(pair, dialog.people.gallery, 1, 2)
    pair.click(dialog.people.merge)
    assert "are in different places" in dialog.problem.text()
    assert names(pair) == ["face 1", "face 2"]


def test_the_list_of_targets_merges_and_splits(scanned):
    user = scanned
    user.previewed().reject()
    targets = user.view.sidebar.targets
    user.click_cell(targets.table, 0, "name")
    user.pick(targets.merge, "Merge face 3 into face 1")
    user.scrub(2 * SHOT + 1)
    user.pick(targets.merge, "Split frames 24 to 35 off from face 1")
    assert names(user) == ["face 1", "face 2", "face 4", "face 5"]
    user.scrub(2 * SHOT + 5)
    user.pick(targets.merge, "Split face 5 from frame 29 on")
    assert appearances(user.session.project, user.session.target.id) == [(29, 35)]
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert names(user) == ["face 1", "face 2", "face 3", "face 4"]


def test_all_the_faces_on_offer_become_targets_and_are_tracked_both_ways(pair, tmp_path):
    user, use_all = pair, pair.view.faces.use_all
    user.session.edit_setup("Choose a direction", direction="forwards")
    user.scrub(10)
    assert not use_all.isVisible()
    user.press("Ctrl+F")
    user.until(use_all.isVisible)
    user.click(use_all)
    assert (names(user), use_all.isVisible()) == (["face 1", "face 2"], False)
    user.pick(user.view.exports, HIDE)
    with open_video(user.write_from(solid(user), tmp_path / "out.mp4")) as video:
        assert not any(shows(frame.image, box) for frame in video for box in (GUEST, HOST))
    assert [len(each.trajectory.frames) for each in user.session.project.tracks()] == [20, 20]


def test_nothing_is_written_before_the_tracking_ends_and_cancelling_leaves_none(
    working, searched, gate
):
    user = working
    user.pick(user.view.exports, HIDE)
    dialog = user.view.findChild(HidingDialog)
    gate.move_to(5)
    user.until(lambda: "Tracking" in dialog.preview.picture.text())
    assert not (dialog.export.isEnabled() or dialog.people.isEnabled())
    dialog.reject()
    gate.move_to(clips.FRAMES)
    wait_for_tasks()
    assert user.session.project.tracks() == []


def test_hiding_waits_for_a_run(running):
    running.pick(running.view.exports, HIDE)
    assert "let it finish" in running.message
    assert running.view.tracking.running


def test_keeping_someone_covers_a_face_that_has_no_target(pair, searched, tmp_path):
    user = pair
    user.draw(GUEST)
    user.pick(user.view.exports, HIDE)
    dialog = solid(user)
    assert (dialog.verdict.text(), len(searched)) == ("A face may be uncovered in 1 place.", 4)
    keep(user, 1)
    assert "Every face that was found is covered" in user.previewed().verdict.text()
    assert len(searched) == 20
    with open_video(user.write_from(dialog, tmp_path / "out.mp4")) as video:
        assert all(shows(each.image, GUEST) and not shows(each.image, HOST) for each in video)


def test_a_cancelled_scan_keeps_its_finds(quick, interview, searched, monkeypatch):
    user, detect, release = quick, yunet.detect, threading.Event()
    monkeypatch.setattr(
        yunet, "detect", lambda *given: (len(searched) < 40 or release.wait(60), detect(*given))[1]
    )
    user.open(interview)
    user.press("Ctrl+Shift+F")
    found = user.session.project.found_faces
    user.until(lambda: len(found.by_frame) > 30)
    user.click(user.view.findChild(QProgressDialog).findChild(QPushButton))
    release.set()
    user.until(lambda: not any(each.name.startswith("finding") for each in threading.enumerate()))
    left = SHOT * len(SET_UPS) - len(found.by_frame)
    searched.clear()
    user.press("Ctrl+Shift+F")
    user.previewed()
    assert (len(searched), len(user.session.project.cuts), len(names(user))) == (left, 12, 4)


def test_finds_that_made_no_target_are_still_covered(pair, tmp_path, monkeypatch):
    monkeypatch.setattr(Tracklet, "is_a_face", property(lambda _: False, lambda *_: None))
    pair.press("Ctrl+Shift+F")
    dialog = solid(pair)
    assert (dialog.people.gallery.count(), dialog.doubts) == (0, [])
    with open_video(pair.write_from(dialog, tmp_path / "out.mp4")) as video:
        assert not shows(video[7].image, HOST)


def test_a_scan_uses_the_cascade_only_if_the_user_agrees(without_yunet):
    user = without_yunet
    user.answers = [None, USE_THE_CASCADE]
    user.press("Ctrl+Shift+F")
    assert not (user.view.faces.task or user.session.project.found_faces.by_frame)
    user.press("Ctrl+Shift+F")
    assert "misses more faces" in user.previewed().advice.text()
    assert (names(user), len(user.questions)) == (["face 1", "face 2"], 2)


def test_the_cascade_lists_faces_unasked_but_keeping_someone_asks(without_yunet):
    user = without_yunet
    user.draw((53, 37, 65, 77))
    user.pick(user.view.exports, HIDE)
    dialog = user.previewed()
    assert (dialog.list.count(), user.questions) == (1, [])
    user.answers = [None]
    keep(user, 1)
    assert not (user.session.target.kept or dialog.people.gallery.cards[1].switch.isChecked())
    double_click_first(user, dialog.list)
    user.until(lambda: not user.view.tracking.running)
    assert len(user.trajectory("camshift", target=2).frames) == 3


def test_a_doubtful_stretch_is_listed_and_leads_to_its_frame(open_made_up, searched):
    user = open_made_up({("face", "camshift"): lambda n: None if n == 7 else clips.true_box(n)})
    user.pick(user.view.exports, HIDE)
    dialog = user.previewed()
    assert "the cover is a guess" in dialog.verdict.text()
    assert "frame 7" in dialog.list.item(0).text()
    double_click_first(user, dialog.list)
    assert (user.session.wanted, user.questions) == (7, [])


def test_the_crop_shows_its_length_and_can_drop_other_shots(scanned, tmp_path):
    user = scanned
    user.previewed().reject()
    user.click_cell(user.view.sidebar.targets.table, 1, "name")
    user.pick(user.view.exports, CROP)
    dialog = user.previewed()
    assert dialog.length.text().startswith("5.28 s")
    assert dialog.options.hide_the_others  # since it was scanned
    user.click(dialog.form.editors["hide_the_others"])
    user.previewed()
    before = user.screenshot(dialog.preview.picture)
    QTest.keyClick(dialog.preview.slider, Qt.Key.Key_PageUp)
    QTest.keyClick(dialog.preview.slider, Qt.Key.Key_PageUp)
    assert user.screenshot(user.previewed().preview.picture) != before
    user.select(dialog.form.editors["shots_without_it"], "leave")
    assert user.previewed().length.text().startswith("2.88 s")
    with open_video(user.write_from(dialog, tmp_path / "out.mp4")) as video:
        assert len(video) == 6 * SHOT


def test_a_crop_is_enlarged_with_the_others_hidden(crowd, searched, tmp_path):
    user = crowd
    user.pick(user.view.exports, CROP)
    dialog = user.previewed()
    user.type(dialog.form.editors["size"], "480x320")
    user.click(dialog.form.editors["hide_the_others"])
    user.click(dialog.export)
    user.previewed(HidingDialog)
    with open_video(user.write_from(solid(user), tmp_path / "a.mp4")) as video:
        image = video[0].image
    assert image.shape == (320, 480, 3)
    assert image[80, 330].max() < 10 < image[80, 70].max()
    assert "Kept uncovered: left." in user.message
