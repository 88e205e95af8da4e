"""An open video whose file changes, or whose process forks, gives an error."""

import os
import shutil
import subprocess
import sys

import cv2
import pytest
from PIL import Image

import clips
from clips import number_in, numbered
from tracker import InputError, open_video
from tracker.cli import hiding
from tracker.video import changes
from tracker.video.excerpt import write_excerpt

CHANGED = "has changed since it was opened"


def write_counting(path, first=0):
    images = [numbered(number) for number in range(first, first + 4)]
    if path.suffix == ".mp4":
        return clips.encode(path, images)
    head, *rest = map(Image.fromarray, images)
    head.save(path, save_all=True, append_images=rest)
    return path


def replace(path):
    write_counting(path.with_stem("new"), first=50).replace(path)


def overwrite(path):
    write_counting(path, first=50)


def alter_one_byte_and_keep_the_date(path):
    before = path.stat()
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("name", ["a.mp4", "a.tif", "a.png"])
@pytest.mark.parametrize("change", [replace, overwrite, alter_one_byte_and_keep_the_date])
def test_no_reader_gives_a_frame_of_a_changed_file(tmp_path, name, change):
    if sys.platform == "win32" and change is not overwrite:
        pytest.skip("Windows neither replaces an open file nor dates a change of status")
    path = write_counting(tmp_path / name)
    with open_video(path) as video, video.another() as other:
        under_way = iter(video)
        assert number_in(next(under_way).image) == number_in(video[0].image) == 0
        change(path)
        for read in (lambda: next(under_way), lambda: video[0], lambda: other[2]):
            with pytest.raises(InputError, match=CHANGED):
                read()


def test_a_file_too_large_to_compare_goes_by_its_date(tmp_path, monkeypatch):
    monkeypatch.setattr(changes, "_MOST_BYTES_COMPARED", 0)
    path = write_counting(tmp_path / "a.tif")
    os.utime(path, (0, 0))
    with open_video(path) as video:
        path.chmod(0o600)
        assert number_in(video[1].image) == 1
        overwrite(path)
        with pytest.raises(InputError, match=CHANGED):
            video[2]


def test_a_touched_file_is_still_read(tmp_path):
    path = write_counting(tmp_path / "a.mp4")
    with open_video(path) as video:
        os.utime(path, (0, 0))
        assert number_in(video[3].image) == 3


def test_a_changed_image_of_a_folder_is_named(tmp_path):
    for number in range(3):
        cv2.imwrite(str(tmp_path / f"{number}.bmp"), numbered(number))
        os.utime(tmp_path / f"{number}.bmp", (0, 0))
    video = open_video(tmp_path)
    cv2.imwrite(str(tmp_path / "2.bmp"), numbered(9))
    assert number_in(video[1].image) == 1
    with pytest.raises(InputError, match=f"2.bmp {CHANGED}"):
        video[2]


def test_a_change_after_the_last_frame_was_read_writes_nothing(tmp_path):
    path = write_counting(tmp_path / "a.mp4")
    with (
        open_video(path) as video,
        pytest.raises(InputError, match=CHANGED),
        write_excerpt(video, tmp_path / "out.mp4", (96, 64)) as add,
    ):
        add(video[0], video[0].image)
        overwrite(path)
    assert list(tmp_path.iterdir()) == [path]


def test_a_new_video_is_not_blurred_with_the_old_boxes(tmp_path, cli, clip, monkeypatch):
    path = shutil.copy(clip, tmp_path / "a.mp4")
    write = hiding.write

    def overwrite_first(*arguments):
        clips.encode(path, [clips.scene(frame)[::-1].copy() for frame in range(5)])
        write(*arguments)

    monkeypatch.setattr(hiding, "write", overwrite_first)
    flags = ["--preset", "classic", "--range", "0,4", "--blur-out", tmp_path / "out.mp4"]
    code, _, errors = cli("track", path, "--box", clips.BOX, *flags)
    assert code == 2
    assert CHANGED in " ".join(errors.split())
    assert not (tmp_path / "out.mp4").exists()


FORKING = """
import gc, os, signal, sys
from tracker import InputError, open_video

gc.disable()
video, dropped = open_video(sys.argv[1]), open_video(sys.argv[1])
video[0], dropped[0]
del dropped
if os.fork() == 0:
    signal.alarm(20)
    for use in (lambda: video[30], lambda: list(video), video.another):
        try:
            use()
        except InputError as error:
            print(error)
    video.close()
    del video
    gc.collect()
    with open_video(sys.argv[1]) as own:
        print(own[30].index)
    sys.exit()
print(os.wait()[1], len(list(video)))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_forked_process_gets_an_error_and_can_close_reopen_and_exit(clip):
    run = subprocess.run([sys.executable, "-c", FORKING, clip], capture_output=True, text=True)
    *errors, childs_frame, parents_report = run.stdout.splitlines()
    assert ["open it again in this process" in error for error in errors] == [True] * 3
    assert childs_frame == "30"
    assert parents_report == f"0 {clips.FRAMES}"
