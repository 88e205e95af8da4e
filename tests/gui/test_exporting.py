"""The Export menu."""

import csv
import threading

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QProgressDialog, QPushButton

import clips
import sounds
from projects import overwrite
from tracker import Status, open_video
from tracker.formats import movies
from tracker.gui.common import dialogs
from tracker.gui.common.threads import wait_for_tasks
from tracker.gui.video.files import export_jobs, exporting
from tracker.gui.video.files.options_dialog import OptionsDialog


def rows_in(text, delimiter=","):
    return list(csv.DictReader(text.splitlines(), delimiter=delimiter))


@pytest.mark.parametrize("entry", ["OTB", "VOT"])
def test_every_file_that_would_be_replaced_is_confirmed(working, tmp_path, entry):
    user = working
    user.press("Ctrl+N")
    user.draw((170, 100, 40, 40))
    user.export(entry, tmp_path / "a.txt")
    files = sorted(tmp_path.glob("a.*.txt"))
    assert len(files) == 2
    for file in files:
        file.write_text("precious")

    user.export(entry, tmp_path / "a.txt", None)
    assert user.questions[-1].splitlines()[2:] == [file.name for file in files]
    assert [file.read_text() for file in files] == ["precious"] * 2
    user.export(entry, tmp_path / "a.txt", "Replace")
    assert [len(file.read_text().splitlines()) for file in files] == [clips.FRAMES] * 2


def test_a_long_list_of_files_is_confirmed_in_full(user, tmp_path):
    files = [tmp_path / f"{number}.txt" for number in range(20)]
    for file in files:
        file.touch()
    user.answers = ["Replace", None]
    assert not dialogs.may_replace(user.window, files)
    assert {file.name for file in files} <= set("\n".join(user.questions).splitlines())


@pytest.mark.parametrize(
    ("answers", "expected"), [(["Replace"], None), (["Save", "Discard"], "Save")]
)
def test_enter_in_a_real_question_destroys_nothing(qtbot, answers, expected):
    QTimer.singleShot(
        0, lambda: QTest.keyClick(QApplication.activeModalWidget(), Qt.Key.Key_Return)
    )
    assert dialogs.ask(None, "A question.", *answers) == expected


def test_an_export_cannot_replace_the_projects_own_file(working, tmp_path):
    user = working
    user.answers = [tmp_path / "a.json"]
    user.press("Ctrl+S")
    user.export("JSON", tmp_path / "a.json")
    assert "would overwrite a file in use" in user.message
    assert "swarmtrack-project" in (tmp_path / "a.json").read_text()


def test_keyframes_alone_are_exported_and_copied(working, tmp_path):
    user = working
    user.scrub(7)
    user.draw(clips.true_box(7))
    expected = [("0", "manual"), ("7", "manual")]
    user.export("CSV", tmp_path / "a.csv")
    rows = rows_in((tmp_path / "a.csv").read_text())
    assert [(row["frame"], row["status"]) for row in rows] == expected
    user.press("Ctrl+Shift+C")
    user.settle()
    rows = rows_in(QApplication.clipboard().text(), "\t")
    assert [(row["Frame"], row["Status"]) for row in rows] == expected
    user.export("Short GIF", tmp_path / "a.gif")
    assert "Wrote a.gif" in user.message


def test_the_workbook_has_the_unit_that_was_still_being_typed(working, tmp_path):
    user = working
    user.press("S")
    user.drag((20, 140), (220, 140))
    user.view.sidebar.lengths.form.start_typing("unit")
    QTest.keyClicks(QApplication.focusWidget(), "cm")
    user.answers = [tmp_path / "a.xlsx"]
    user.view.exports.tables["xlsx"].trigger()  # as a shortcut would, without moving the focus
    user.settle()
    header, row = openpyxl.load_workbook(tmp_path / "a.xlsx")["Trajectories"].values
    assert dict(zip(header, row, strict=True)).items() >= {"frame": 0, "unit": "cm"}.items()


def test_an_export_in_mid_run_says_that_it_is_partial(running, tmp_path):
    user = running
    user.export("CSV", tmp_path / "a.csv")
    assert "only the frames tracked so far" in user.message
    assert len(rows_in((tmp_path / "a.csv").read_text())) == 10
    assert user.view.tracking.running


def test_cancelling_says_so_and_writes_nothing(working, tmp_path, monkeypatch):
    user = working
    release = threading.Event()
    annotate = movies.annotate
    monkeypatch.setattr(movies, "annotate", lambda *args: release.wait(60) and annotate(*args))
    user.answers = [tmp_path / "a.mp4"]
    user.press("Ctrl+Shift+E")
    user.click(user.view.findChild(QProgressDialog).findChild(QPushButton))
    release.set()
    wait_for_tasks()
    assert user.message == "The export was cancelled."
    assert list(tmp_path.glob("*.mp4")) == []


def test_closing_asks_before_it_abandons_an_export(working, tmp_path, monkeypatch):
    user = working
    release = threading.Event()
    monkeypatch.setattr(export_jobs, "_PROGRESS_AFTER_MS", 60_000)
    monkeypatch.setattr(exporting, "export_trajectories", lambda *_, **__: release.wait(60))
    user.answers = [tmp_path / "a.swarmtrack", tmp_path / "a.csv", None]
    user.press("Ctrl+S", "Ctrl+E", "Ctrl+W")
    release.set()
    assert user.questions[-1] == "An export is still being written."
    assert user.view is not None


def open_dialog(user, entry):
    user.pick(user.view.exports, entry)
    return user.view.findChild(OptionsDialog)


def test_the_crop_has_the_chosen_shape_and_refuses_too_much_zoom(crowd, tmp_path):
    user = crowd
    dialog = open_dialog(user, "Video cropped")
    user.type(dialog.form.editors["zoom"], "20")
    user.until(lambda: "zoom less" in dialog.problem.text())
    assert not dialog.export.isEnabled()
    user.type(dialog.form.editors["zoom"], "1")
    with open_video(user.write_from(user.previewed(), tmp_path / "a.mp4")) as video:
        assert (video.width, video.height) == (90, 160)


def test_a_data_set_takes_the_doubtful_frames_once_their_range_is_accepted(crowd, tmp_path):
    user = crowd
    overwrite(user.trajectory("camshift"), range(10, 30), status=Status.UNCERTAIN)
    user.scrub(10, to=19)
    user.press("Y")
    dialog = open_dialog(user, "Data set")
    user.select(dialog.form.editors["format"], "yolo")
    user.type(dialog.form.editors["every"], "5")
    user.answers = [tmp_path / "set"]
    user.click(dialog.export)
    user.settle()
    assert "Left out as doubtful: 2" in user.message
    frames = sorted(int(path.stem[-6:]) for path in (tmp_path / "set" / "labels").iterdir())
    assert frames == [0, 5, 10, 15, 30, 35]


@pytest.mark.parametrize("entry", ["Annotated video", "Video with the targets", "Video cropped"])
def test_a_video_of_a_range_keeps_its_sound_in_step(quick, tmp_path, entry):
    user = quick
    user.open(sounds.flash_and_beep(tmp_path / "beep.mp4"))
    user.draw((20, 10, 20, 24))
    user.track()
    user.scrub(40)
    user.press("I")
    if entry == "Annotated video":
        user.export(entry, tmp_path / "a.mp4")
    else:
        user.pick(user.view.exports, entry)
        user.write_from(user.previewed(), tmp_path / "a.mp4")
    assert ("The sound was kept" in user.message) == (entry == "Video with the targets")
    beep_s, _ = sounds.beep_and_end_s(tmp_path / "a.mp4")
    assert beep_s == pytest.approx((sounds.FLASH - 40) / sounds.FPS, abs=0.003)


def test_a_range_with_no_boxes_is_refused_in_plain_words(working, tmp_path):
    working.scrub(20)
    working.press("I")
    working.export("Annotated video", tmp_path / "a.mp4")
    assert "frames 20 to 39, has no boxes" in working.message
    assert list(tmp_path.glob("a.*")) == []


def test_a_range_in_which_the_target_is_lost_is_still_cropped(open_made_up, tmp_path):
    user = open_made_up({("face", "camshift"): lambda n: None if n > 10 else clips.true_box(n)})
    user.scrub(20)
    user.press("I")
    user.pick(user.view.exports, "Video cropped")
    user.write_from(user.previewed(), tmp_path / "a.mp4")
    with open_video(tmp_path / "a.mp4") as video:
        assert len(video) == 20


def test_dialogs_start_beside_a_video_that_was_opened_without_one(working, clip):
    assert dialogs._folder() == clip.parent


def test_as_shown_follows_the_layer_of_the_scale_and_axes(working, tmp_path):
    user = working
    user.press("S")
    user.drag((120, 140), (220, 140))
    user.press("Return")
    user.export("Annotated video", tmp_path / "with.mp4")
    user.pick(user.view.options.layers, "Scale, axes")
    user.export("Annotated video", tmp_path / "without.mp4")
    with open_video(tmp_path / "with.mp4") as shown, open_video(tmp_path / "without.mp4") as bare:
        difference = np.abs(shown[0].image.astype(int) - bare[0].image)
    assert difference[138:142, 125:140].max() > 60


@pytest.mark.parametrize("entry", ["Path", "Heat map"])
def test_a_figure_is_written(crowd, tmp_path, entry):
    crowd.export(entry, tmp_path / "a.svg", menu=crowd.view.exports.figures)
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")
