"""The target stays visible, the panels follow it, and frames become a strip."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QApplication

import clips
from tracker.gui.video.files import strip_dialog
from tracker.gui.video.inspector import replay
from tracker.tracking.boxes import Box
from tracker.tracking.registry import CHAPTER_TRACKERS


def moving(frame):
    return (60 + 2 * frame, 60, 20, 24)


def pixels_in(canvas, box):
    area = canvas.to_panel.mapRect(QRectF(*box)).toRect().adjusted(3, 3, -3, -3)
    shot = canvas.grab(area).toImage()
    return np.frombuffer(shot.constBits(), np.uint8).astype(int)


@pytest.fixture
def four(working):
    trackers = working.view.sidebar.trackers
    working.click(trackers.compare_button)
    working.click(trackers.rows[4].remove)
    working.select(trackers.presets.dropdown, "classic")
    return working


def test_no_label_covers_a_target_and_trails_are_faint_on_it(open_made_up):
    def high(frame):
        return (2 + 2 * frame, 2, 40, 40)

    def low(frame):
        return (2 + 2 * frame, 44, 40, 40)

    paths = {"high": high, "low": low}
    user = open_made_up({(n, each): paths[n] for n in paths for each in CHAPTER_TRACKERS})
    user.scrub(15)
    user.press("+", "+", "+")
    user.drag((100, 80), (170, 120), button=Qt.MouseButton.RightButton)
    canvas = user.view.stage.canvases[0]
    whole = user.screenshot()
    shown = [pixels_in(canvas, path(15)) for path in paths.values()]
    user.press("4")
    assert user.screenshot() != whole
    for path, before in zip(paths.values(), shown, strict=True):
        assert np.array_equal(pixels_in(canvas, path(15)), before)
    behind = (22, 15, 9, 14)  # where the trail is outside the box
    with_trail = pixels_in(canvas, behind)
    user.press("3")
    outside = np.abs(pixels_in(canvas, behind) - with_trail).max()
    assert 0 < np.abs(pixels_in(canvas, high(15)) - shown[0]).max() < outside / 2


def test_side_by_side_zooms_to_the_target_and_follows_it(open_made_up):
    user = open_made_up({("a", each): moving for each in CHAPTER_TRACKERS})
    user.press("G")
    for frame in (10, 30):
        user.scrub(frame)
        user.qtbot.wait(1)
        for canvas in user.view.stage.canvases:
            outline = canvas.to_panel.mapRect(QRectF(*moving(frame)))
            assert outline.width() > 90
            assert outline.center().x() == pytest.approx(canvas.width() / 2, abs=2)
    canvas = user.view.stage.canvases[0]
    scale = canvas.to_panel.m11()
    user.drag((130, 70), (135, 70), button=Qt.MouseButton.RightButton)
    assert not user.view.options.follow.isChecked()
    assert canvas.to_panel.m11() == pytest.approx(scale)
    user.press("Shift+F", "F")
    assert canvas.rect().contains(canvas.to_panel.map(QPointF(1, 1)).toPoint())


def test_the_list_of_targets_is_as_tall_as_its_rows(crowd):
    table = crowd.view.sidebar.targets.table
    assert table.viewport().height() == pytest.approx(3 * table.rowHeight(0), abs=2)


def test_the_swarms_share_one_zoom_and_one_scale_of_scores(four, monkeypatch):
    user = four
    monkeypatch.setattr(replay, "SETTLE_MS", 0)
    user.press("W")
    user.until(lambda: user.view.inspector.replay.trackers)
    user.qtbot.wait(1)
    cards = user.view.inspector.cards.tiles
    before = cards[0].magnifier.to_panel.m22()
    user.wheel(cards[1].magnifier, 3)
    scales = [card.magnifier.to_panel.m22() for card in cards]
    assert scales == pytest.approx([scales[0]] * 4, rel=0.02)
    assert scales[0] > 1.5 * before
    assert len({tuple(card.plot.viewRange()[1]) for card in cards}) == 1


def test_a_strip_is_copied_and_saved_after_reopening(four, tmp_path, monkeypatch):
    user = four
    monkeypatch.setattr(strip_dialog, "SETTLE_MS", 0)
    user.track()
    user.answers = [tmp_path / "p.swarmtrack"]
    user.press("Ctrl+S", "Ctrl+W")
    user.open(tmp_path / "p.swarmtrack")
    user.pick(user.view.exports, "Strip of frames")
    dialog = user.window.findChild(strip_dialog.StripDialog)
    assert dialog.frames.text() == f"0, 13, 26, {clips.FRAMES - 1}"
    user.type(dialog.frames, "3, 99")
    user.until(lambda: "There is no frame 99" in dialog.status.text())
    assert not dialog.save.isEnabled()
    user.type(dialog.frames, "3, 9")
    user.until(dialog.copy.isEnabled)
    user.click(dialog.copy)
    assert QApplication.clipboard().image().width() > 600
    QApplication.clipboard().clear()
    user.answers = [tmp_path / "a.svg"]
    user.click(dialog.save)
    user.settle()
    svg = (tmp_path / "a.svg").read_text()
    assert svg.count("<image") == 2
    assert "Frame 9" in svg
    assert "not shown" not in svg


def test_a_distractor_is_drawn_with_the_particles(open_made_up):
    user = open_made_up({("a", "pf-de"): moving})
    project = user.view.session.project
    user.scrub(10)
    canvas = user.view.stage.canvases[0]
    around = (130, 90, 44, 48)
    plain = pixels_in(canvas, around)
    (track,) = project.tracks()
    beside = replace(track.trajectory.at(10), distractors=(Box(140, 100, 20, 24),))
    project.details.put((track.target.id, "pf-de", 10), track.trajectory.row(10), beside)
    user.scrub(11)
    user.scrub(10)
    assert not np.array_equal(pixels_in(canvas, around), plain)
    user.press("2")
    assert np.array_equal(pixels_in(canvas, around), plain)
