import os
import stat
import subprocess
import sys

import pytest

from tracker import InputError
from tracker.base.files import check_writable, replacing, write_text

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")

WRITER = """
import sys
from pathlib import Path
from tracker.base.files import replacing
with replacing(Path(sys.argv[1])) as draft:
    draft.write_text("half")
    print(draft.name, flush=True)
    sys.stdin.read()
"""


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("earlier")
    return path


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o750], ids=oct)
def test_a_replaced_file_keeps_its_permissions_but_not_its_date(old, mode):
    old.chmod(mode)
    os.utime(old, (1000, 1000))
    with replacing(old) as draft:
        draft.write_text("new")
        assert mode_of(draft) == 0o600
    assert old.read_text() == "new"
    assert mode_of(old) == mode
    assert old.stat().st_mtime > 1000


@posix_only
def test_a_new_file_gets_the_usual_permissions(old):
    write_text(old.with_name("b.csv"), "new")
    assert mode_of(old.with_name("b.csv")) == mode_of(old)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs an administrator")
def test_an_administrator_does_not_take_a_file_over(old):
    os.chown(old, 1234, 5678)
    write_text(old, "new")
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 5678)


def test_a_read_only_file_is_refused(old):
    old.chmod(0o444)
    for attempt in (check_writable, lambda path: write_text(path, "new")):
        with pytest.raises(InputError, match="read-only"):
            attempt(old)
    assert old.read_text() == "earlier"


@posix_only
def test_a_link_is_written_through(old):
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write_text(link, "new")
    assert link.is_symlink()
    assert old.read_text() == "new"


def test_a_draft_is_cleared_once_its_writer_is_killed_and_not_before(old, tmp_path):
    users_own = tmp_path / ".swarmtrack-notes.txt"
    users_own.touch()
    command = [sys.executable, "-c", WRITER, str(old)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        draft = tmp_path / writer.stdout.readline().decode().strip()
        write_text(tmp_path / "b.csv", "another")
        assert draft.read_text() == "half"
        writer.kill()
        writer.wait()
    assert old.read_text() == "earlier"
    write_text(old, "new")
    assert set(tmp_path.iterdir()) == {old, users_own, tmp_path / "b.csv"}


def test_filling_a_folder_reads_a_bounded_number_of_its_names_for_each_file(tmp_path, monkeypatch):
    for number in range(1000):
        (tmp_path / f"{number}.jpg").touch()
    listdir, listings = os.listdir, []
    monkeypatch.setattr(os, "listdir", lambda path: listings.append(path) or listdir(path))
    abandoned = tmp_path / ".swarmtrack-0123abcd-0.txt"
    for number in range(30):
        write_text(tmp_path / f"{number}.txt", "")
        if number == 0:
            abandoned.touch()
    assert len(listings) <= 2
    assert not abandoned.exists()


def test_two_writers_in_one_process_leave_each_other_alone(old):
    with replacing(old) as draft:
        draft.write_text("outer")
        write_text(old.with_name("b.csv"), "inner")
    assert old.read_text() == "outer"
