"""Saving, reopening and recovering."""

import os
import threading
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import clips
from projects import state_of
from tracker.gui.video.files import orphans, saving
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.swarmtrack"


@pytest.fixture
def saved(working, path):
    working.answers = [path]
    working.press("Ctrl+S")
    return working


def add_a_target_elsewhere(path):
    project = load_project(path)
    edits.add_target(project, "from elsewhere")
    save_project(project, path)


def names_in(project):
    return [target.name for target in project.targets]


def test_reopening_the_open_project_and_answering_save_shows_what_was_saved(saved, path):
    user = saved
    user.press("Ctrl+N")
    user.answers = [path, "Save"]
    user.press("Ctrl+O")
    user.settle()
    assert names_in(user.session.project) == ["target 1", "target 2"]
    assert not user.session.unsaved
    user.press("Ctrl+S")
    assert names_in(load_project(path)) == ["target 1", "target 2"]


def test_saving_over_the_project_that_is_being_opened_shows_what_was_saved(saved, clip, path):
    user = saved
    user.open(clip)
    user.press("Ctrl+N", "Ctrl+N")
    user.answers = [path, "Save", path]
    user.press("Ctrl+O")
    user.settle()
    assert len(user.session.project.targets) == 3


def test_a_file_that_changed_elsewhere_is_replaced_only_if_the_user_says_so(saved, path):
    user = saved
    add_a_target_elsewhere(path)
    user.press("Ctrl+N")
    user.answers = [None, "Save as…", path.with_stem("b")]
    user.press("Ctrl+S", "Ctrl+S")
    assert names_in(load_project(path)) == ["target 1", "from elsewhere"]
    assert names_in(load_project(path.with_stem("b"))) == ["target 1", "target 2"]

    add_a_target_elsewhere(path.with_stem("b"))
    user.answers = ["Replace"]
    user.press("Ctrl+S")
    assert "b.swarmtrack has changed" in user.questions[-1]
    assert names_in(load_project(path.with_stem("b"))) == ["target 1", "target 2"]


def test_what_is_half_typed_is_saved_and_is_asked_about_on_closing(saved, path):
    user = saved
    targets = user.view.sidebar.targets.table
    targets.editItem(targets.cell(0, "name"))
    QTest.keyClicks(QApplication.focusWidget(), "ball")
    user.press("Ctrl+S")
    assert names_in(load_project(path)) == ["ball"]

    user.view.sidebar.parameters.run.start_typing("seed")
    QTest.keyClicks(QApplication.focusWidget(), "12")
    user.answers = ["Save"]
    user.press("Ctrl+W")
    assert load_project(path).setup.seed == 12


def test_a_save_that_fails_keeps_the_project_open(working, tmp_path):
    user = working
    user.answers = ["Save", tmp_path / "missing" / "a.swarmtrack"]
    user.press("Ctrl+W")
    assert "does not exist" in user.message
    assert user.session.unsaved


def test_ground_truth_is_undone_saved_and_reopened_without_its_file(saved, path, tmp_path):
    user = saved
    truth_file = tmp_path / "truth.txt"
    truth_file.write_text("11,21,30,40\nNaN,NaN,NaN,NaN\n13,23,30,40\n")
    user.answers = [truth_file]
    user.pick(user.menu("File"), "Load ground truth")
    assert user.session.unsaved
    user.press("Ctrl+Z")
    assert user.session.project.truth is None
    user.press("Ctrl+Y", "Ctrl+S")
    truth_file.unlink()
    user.open(path)
    assert user.view.stage.canvases[0].picture.truth == (10, 20, 30, 40)
    assert np.flatnonzero(np.isfinite(user.session.project.truth).all(axis=1)).tolist() == [0, 2]


def test_the_offer_of_recovery_has_a_date_and_stays_until_it_is_answered(working, clip):
    user = working
    work = state_of(user.session.project)
    user.until(lambda: user.view.autosaver.up_to_date)
    assert orphans.find_orphans() == []  # this window still holds it
    user.survive_a_kill()
    (orphan,) = orphans.find_orphans()
    written = datetime(2031, 3, 4, 15, 6).timestamp()
    os.utime(orphan.path, (written, written))
    offer = "unsaved work on clip.mp4 from 2031-03-04 at 15:06"

    user.open(clip)
    user.drag((100, 100), (100, 100))
    assert "Hold the button down" in user.message
    assert offer in user.message
    user.draw(clips.true_box(5))
    user.track()
    user.answers = [None]  # to the question about the work that is open now
    user.choose("Recover")
    user.settle()
    assert offer in user.message

    user.answers = ["Discard"]
    user.choose("Recover")
    user.settle()
    assert state_of(user.session.project) == work
    assert user.session.unsaved
    assert "unsaved work" not in user.message


def test_each_orphan_is_offered_in_turn_and_later_keeps_it(working, clip):
    user = working
    user.survive_a_kill()
    user.open(clip)
    user.press("Ctrl+N")
    user.survive_a_kill()
    user.choose("Later")
    user.choose("Discard")
    assert user.message == ""
    user.survive_a_kill()
    user.choose("Recover")
    user.settle()
    assert len(user.session.project.targets) == 2
    assert user.message == ""


def test_recovered_work_does_not_silently_replace_what_was_saved_since(saved, path):
    user = saved
    user.press("Ctrl+N")
    user.survive_a_kill()
    add_a_target_elsewhere(path)
    user.choose("Recover")
    user.settle()
    user.answers = [None]
    user.press("Ctrl+S")
    assert names_in(load_project(path)) == ["target 1", "from elsewhere"]


def test_saving_or_discarding_leaves_nothing_to_recover(working, path):
    user = working
    user.until(lambda: user.view.autosaver.up_to_date)
    user.answers = [path]
    user.press("Ctrl+S")
    user.survive_a_kill()
    assert user.message == ""
    user.open(path)
    user.press("Ctrl+N")
    user.until(lambda: user.view.autosaver.up_to_date)
    user.answers = ["Discard"]
    user.press("Ctrl+W")
    assert list(orphans.autosave_folder().iterdir()) == []


def test_editing_goes_on_during_a_save_and_that_edit_stays_unsaved(saved, path, monkeypatch):
    user = saved
    release = threading.Event()
    monkeypatch.setattr(saving, "save_project", lambda *to: release.wait(60) and save_project(*to))
    user.press("Ctrl+N")
    QTest.keySequence(user.window, "Ctrl+S")  # `press` would wait for the file
    user.press("Ctrl+N")
    release.set()
    user.until(lambda: "Saved" in user.message)
    assert len(load_project(path).targets) == 2
    assert user.session.unsaved
