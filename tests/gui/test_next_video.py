"""The next video with this setup, and the table of them all."""

import csv
import shutil

import openpyxl
import pytest

import clips
from tracker.gui.video.files.table_dialog import TableDialog

MARKS = ["--scale", "0,0,100,0,50cm", "--zone", "right=120,0,120,160", "--fit", "position_x:line"]
QUESTION = "Save the table of videos?"


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.fixture
def lab(quick, clip, cli, tmp_path, monkeypatch):
    """A user with a.mp4 set up and tracked, and b.mp4, at twice its speed, still to do."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(clip, "a.mp4")
    clips.encode(tmp_path / "b.mp4", [clips.scene(2 * frame) for frame in range(20)])
    flags = ["--box", clips.BOX, "--name", "mouse", "--preset", "fast", *MARKS]
    cli("track", "a.mp4", *flags, "--save", "a.swarmtrack")
    quick.open(tmp_path / "a.swarmtrack")
    return quick


def go_on(user, path, *answers):
    user.answers = [path, *answers]
    user.pick(user.menu("File"), "Next video with this setup")
    user.settle()
    assert user.answers == []


def box_and_track(user, frame, box):
    user.scrub(frame)
    user.draw(box)
    user.qtbot.wait(1)
    user.track()


def open_table(user):
    user.pick(user.menu("File"), "Table of videos")
    user.until(lambda: not user.window.video.table.is_measuring)
    (dialog,) = (each for each in user.window.findChildren(TableDialog) if each.isVisible())
    return dialog


def shown(user, heading):
    """That column of the summary, by video."""
    dialog = open_table(user)
    table = dialog.table
    place = [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())].index(
        heading
    )
    cells = {table.item(n, 0).text(): table.item(n, place).text() for n in range(table.rowCount())}
    dialog.accept()
    return {video: float(text) for video, text in cells.items()}


def test_the_next_video_is_measured_as_a_batch_measures_it(lab, tmp_path, cli):
    go_on(lab, tmp_path / "b.mp4")
    assert [(each.name, each.keyframes) for each in lab.session.project.targets] == [("mouse", {})]
    box_and_track(lab, 3, clips.true_box(6))
    project = lab.session.project
    assert (project.calibration.frame, project.zones[0].frame) == (0, 0)
    assert shown(lab, "Time (s)") == {"a.mp4": 39 / 25, "b.mp4": 16 / 25}

    dialog = open_table(lab)
    for name in ("all.csv", "all.xlsx"):
        lab.answers = [tmp_path / name]
        lab.click(dialog.save)
    box = ",".join(map(str, project.targets[0].keyframes[3]))
    (tmp_path / "list.csv").write_text(f"a.mp4,{clips.BOX},0,mouse\nb.mp4,{box},3,mouse")
    cli("batch", "list.csv", "--like", "a.swarmtrack", "--out", "out")
    for own, batch in ("all", "measurements"), ("all-zones", "zones"), ("all-fits", "fits"):
        assert rows(tmp_path / f"{own}.csv") == rows(tmp_path / "out" / f"{batch}.csv")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Zones", "Fits"]
    slopes = [row[4] for row in book["Fits"].values if row[3] == "slope"]
    assert slopes == pytest.approx([3.3 * 25 * 0.5, 6.6 * 25 * 0.5], rel=0.03)

    dialog.accept()
    lab.answers = ["Discard"]
    assert lab.window.video.may_close()
    assert QUESTION not in lab.questions


def test_going_back_replaces_a_videos_rows_and_a_mere_look_does_not(lab, tmp_path):
    go_on(lab, tmp_path / "b.mp4")
    box_and_track(lab, 0, clips.true_box(0))
    go_on(lab, tmp_path / "a.mp4", "Discard")
    lab.open(tmp_path / "b.mp4")
    lab.until(lambda: "a.mp4, so it keeps its earlier rows" in lab.message)
    go_on(lab, tmp_path / "a.swarmtrack")
    assert shown(lab, "Time (s)") == {"a.mp4": 39 / 25, "b.mp4": 19 / 25}

    go_on(lab, tmp_path / "b.mp4")
    box_and_track(lab, 10, clips.true_box(20))
    lab.answers = ["Discard"]
    lab.press("Ctrl+W")
    lab.until(lambda: "Replaced the rows of b.mp4" in lab.message)
    assert shown(lab, "Time (s)") == {"a.mp4": 39 / 25, "b.mp4": 9 / 25}


def test_another_project_of_a_video_replaces_its_rows_only_on_a_yes(lab, tmp_path, cli):
    cli("export", "a.swarmtrack", "--scale", "0,0,100,0,100cm", "--save", "other.swarmtrack")
    speed = "Mean speed (cm/s)"
    go_on(lab, tmp_path / "b.mp4")
    first = shown(lab, speed)["a.mp4"]
    lab.open(tmp_path / "other.swarmtrack")
    assert shown(lab, speed) == {"a.mp4": first}
    lab.press("Ctrl+W")
    dialog = open_table(lab)
    table = dialog.table
    cells = {
        table.horizontalHeaderItem(n).text(): table.item(0, n).text()
        for n in range(table.columnCount())
    }
    assert (cells["Time (s)"], float(cells[speed]), "Unit" in cells) == ("1.560", first, False)
    lab.click(dialog.offer.choices["Replace the rows"])
    assert not dialog.offer.isVisible()
    dialog.accept()
    assert shown(lab, speed)["a.mp4"] == pytest.approx(2 * first, rel=0.001)

    lab.open(tmp_path / "a.swarmtrack")
    lab.track()
    assert shown(lab, speed)["a.mp4"] == pytest.approx(first)


def test_another_size_and_a_cancel_leave_the_work_on_show(lab, tmp_path):
    clips.encode(tmp_path / "small.mp4", [clips.scene(0)[:120, :200]] * 3)
    lab.draw((150, 20, 30, 30))
    before = lab.view
    go_on(lab, tmp_path / "small.mp4")
    assert "200×120 and the setup is for 240×160" in lab.message
    go_on(lab, tmp_path / "b.mp4", None)
    assert lab.questions[-1] == "Save your work on a.swarmtrack?"
    assert lab.view is before
    assert not lab.window.video.table.is_begun


def test_the_table_outlives_a_cancelled_quit_a_failed_save_and_a_kill(lab, tmp_path):
    go_on(lab, tmp_path / "b.mp4")
    for answers in [None], ["Save", None], ["Save", tmp_path / "gone" / "all.csv"]:
        lab.answers = answers
        assert not lab.window.close()
    assert lab.questions.count(QUESTION) == 3
    assert "does not exist" in lab.message

    lab.survive_a_kill()
    assert "recovered its table" in lab.message
    assert shown(lab, "Time (s)") == {"a.mp4": 39 / 25}
    lab.answers = ["Save", tmp_path / "all.csv"]
    lab.click(open_table(lab).start_anew)
    assert [row["video"] for row in rows(tmp_path / "all.csv")] == ["a.mp4"]
    lab.survive_a_kill()
    assert not lab.window.video.table.is_begun
