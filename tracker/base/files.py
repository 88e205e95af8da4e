"""Writing files so that a failure never replaces a good file with half of one."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tracker.base.errors import InputError


def _cannot_write(path: Path, error: OSError) -> InputError:
    reason = (error.strerror or str(error)).lower()
    return InputError(f"Cannot write {path} ({reason}); choose another place.")


def _draft_beside(path: Path) -> Path:
    return path.with_name(f".swarmtrack-{secrets.token_hex(4)}{path.suffix}")


def _identity(path: Path) -> object:
    """Equal for two names of one file: through links, or on a disk that ignores case."""
    with suppress(OSError):
        facts = path.stat()
        if facts.st_ino:  # some network drives number no files
            return facts.st_dev, facts.st_ino
    return os.path.normcase(os.path.realpath(path))


def check_writable(path: Path, *inputs: Path) -> None:
    """Refuse, before a long run, a destination that cannot be written or is one of `inputs`."""
    check_all_writable([path], inputs)


def check_all_writable(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Likewise for several destinations, no two of which may be the same file."""
    in_use = set(map(_identity, inputs))
    for path in paths:
        if _identity(path) in in_use:
            raise InputError(f"Writing {path} would overwrite a file in use; rename it.")
        in_use.add(_identity(path))
        try:
            _check_place(path)
        except OSError as error:
            raise _cannot_write(path, error) from error


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a file name to write to.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file; give a file name to write to.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it first.")
    probe = _draft_beside(path)
    probe.touch()
    probe.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write; it takes the place of `path` only if the block succeeds."""
    check_writable(path)
    target = path.resolve()  # write through a link rather than replace it
    draft = _draft_beside(target)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)
