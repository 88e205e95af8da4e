"""Writing files so that a failure never replaces a good file with half of one."""

import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tracker.base.drafts import clear_abandoned, drafts_in
from tracker.base.errors import InputError
from tracker.base.names import readable

_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_PRIVATE = 0o600
_USUAL = 0o666  # less the umask


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into a sentence."""
    try:
        yield
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot write {path} ({reason}); choose another place.") from error


def _destination(path: Path) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(path))


def _identity(path: Path) -> object:
    """Equal for two names of one file: through links, or on a disk that ignores case."""
    with suppress(OSError):
        facts = path.stat()
        if facts.st_ino:  # some network drives number no files
            return facts.st_dev, facts.st_ino
    return os.path.normcase(_destination(path))


def check_writable(path: Path, *inputs: Path) -> None:
    """Refuse, before a long run, a destination that cannot be written or is one of `inputs`."""
    check_all_writable([path], inputs)


def check_all_writable(paths: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Likewise for several destinations, no two of which may be the same file."""
    in_use = set(map(_identity, inputs))
    tried = set()
    for path in paths:
        if (identity := _identity(path)) in in_use:
            raise InputError(f"Writing {path} would overwrite a file in use; rename it.")
        in_use.add(identity)
        with explained(path):
            _check_place(path)
            if (folder := _destination(path).parent) not in tried:
                tried.add(folder)
                with drafts_in(folder) as name_draft:
                    name_draft(path.suffix).touch()


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a file name to write to.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file; give a file name to write to.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it first.")
    # Renaming over a file ignores its permissions, and `access` says yes to an administrator.
    if path.exists() and not (path.stat().st_mode & _ANYONE_WRITES and os.access(path, os.W_OK)):
        raise InputError(f"{path} is read-only; make it writable, or choose another name.")


def make_folder(path: Path) -> None:
    with explained(path):
        path.mkdir(parents=True, exist_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write; it takes the place of `path` only if the block succeeds."""
    with replacing_all([path]) as (draft,):
        yield draft


@contextmanager
def replacing_all(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a draft for each path. No file is replaced until all the drafts are whole."""
    check_all_writable(paths)
    destinations = [_destination(path) for path in paths]
    with explained(paths[0]), ExitStack() as stack:
        namers = {}
        for folder in {destination.parent for destination in destinations}:
            clear_abandoned(folder)
            namers[folder] = stack.enter_context(drafts_in(folder))
        drafts = {each: namers[each.parent](each.suffix) for each in destinations}
        for destination, draft in drafts.items():
            # The file that it replaces may be private, so the draft is until it is whole.
            draft.touch(_PRIVATE if destination.exists() else _USUAL)

        yield list(drafts.values())

        for destination, draft in drafts.items():
            make_ready(draft, destination)
        for destination, draft in drafts.items():
            with explained(destination):
                draft.replace(destination)


def make_ready(draft: Path, destination: Path) -> None:
    """Flush a finished draft to the disk, and give it the permissions of the file it replaces."""
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    if destination.exists():
        _copy_permissions(destination, draft)


def _copy_permissions(old: Path, new: Path) -> None:
    """The owner, the group, the mode and any access list, as far as the disk and user allow."""
    if sys.platform != "win32":
        facts = old.stat()
        with suppress(OSError):
            os.chown(new, -1, facts.st_gid)
            os.chown(new, facts.st_uid, -1)  # last, since only an administrator may
    with suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)  # the old file's times were copied too


def write_text(path: Path, text: str) -> None:
    """As UTF-8, even if the text quotes a file's name that is not."""
    write_bytes(path, readable(text).encode("utf-8"))


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)
