"""A folder that exports fill: it knows which files are theirs, and changes wholly or not at all.

A hidden folder within it holds the manifest of those files, the lock, and the drafts. An export
writes its draft unlocked, so several can run at once. Under the lock it moves the files in, keeping
those that they replace, and then the manifest. Until that last move it can be undone, by itself or,
after a kill, by whoever takes the lock next.
"""

import errno
import hashlib
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tracker.base.drafts import clear_abandoned, drafts_in
from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, explained, make_folder, make_ready, write_bytes
from tracker.project.project import Project

_MANIFEST = "manifest.json"
# A manifest may come with someone else's data set, so its names cannot lead out of the folder.
_Name = Annotated[str, Field(pattern=r"^(\w+/)?\w[\w.-]*$")]


class Stamp(NamedTuple):
    """A file as it was written."""

    size: int
    modified_ns: int
    sha256: str

    def matches(self, path: Path) -> bool:
        """The content is read only if the date differs, as it does in a copy of the folder."""
        if not path.is_file() or (facts := path.stat()).st_size != self.size:
            return False
        return facts.st_mtime_ns == self.modified_ns or _sha256(path.read_bytes()) == self.sha256


class Manifest(BaseModel):
    """The files that exports wrote. Each kind of export adds what it must remember."""

    model_config = ConfigDict(defer_build=True)

    files: dict[_Name, Stamp] = Field(default_factory=dict)


Kind = TypeVar("Kind", bound=Manifest)


def video_key(project: Project) -> str:
    """The same for a video that is moved or renamed, and not for another of the same name."""
    return project.video.fingerprint or _sha256(os.fsencode(project.video_path))


class Draft:
    """Files that wait to go into the folder together."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: dict[str, Stamp] = {}

    def write(self, name: str, data: bytes) -> None:
        with (self.path / _flat(name)).open("wb") as file:
            file.write(data)
            file.flush()
            self.files[name] = Stamp(len(data), os.fstat(file.fileno()).st_mtime_ns, _sha256(data))


class ExportFolder(Generic[Kind]):
    """`title` names the kind of export. Two kinds can share a folder."""

    def __init__(self, path: Path, title: str, kind: type[Kind]) -> None:
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(f"{path} is a file; give a folder for the {title}.")
        self._path = path
        self._hidden = path / f".swarmtrack-{title.replace(' ', '')}"
        self._kind = kind

    @contextmanager
    def drafting(self) -> Iterator[Draft]:
        make_folder(self._hidden)
        clear_abandoned(self._hidden)
        with explained(self._path), drafts_in(self._hidden) as name_draft:
            draft = Draft(name_draft(""))
            draft.path.mkdir()
            yield draft

    @contextmanager
    def locked(self) -> Iterator["Contents[Kind]"]:
        """Nothing is made in a folder that has had no draft, so a refusal leaves no trace."""
        from filelock import FileLock  # here, so that the window starts without it

        if not self._hidden.is_dir():
            yield Contents(self._path, self._hidden, self._kind())
            return
        with explained(self._path), FileLock(self._hidden / "lock"):
            contents = Contents(self._path, self._hidden, _read(self._hidden, self._kind))
            contents.undo_unfinished()
            yield contents


class Contents(Generic[Kind]):
    """What the folder holds, while no other export can change it."""

    def __init__(self, path: Path, hidden: Path, manifest: Kind) -> None:
        self.path = path
        self.manifest = manifest
        self._hidden = hidden
        self._incoming = hidden / "incoming"
        self._outgoing = hidden / "outgoing"

    def is_as_written(self, name: str) -> bool:
        return name in self.manifest.files and self.manifest.files[name].matches(self.path / name)

    def holds(self, name: str, data: bytes) -> bool:
        """Whether that is what was last written there."""
        return name in self.manifest.files and self.manifest.files[name].sha256 == _sha256(data)

    def check(self, names: Collection[str], inputs: Iterable[Path] = ()) -> None:
        """Refuse, unless each name is free or is an export's file that can be replaced."""
        if not self.path.is_dir():
            check_all_writable([self.path], inputs)
            return
        self._require_own(names)
        paths = (self.path / name for name in names)
        check_all_writable([path for path in paths if path.parent.is_dir()], inputs)

    def _require_own(self, names: Collection[str]) -> set[str]:
        """Returns those that exist."""
        for folder in self._folders_of(names):
            if os.path.lexists(folder) and not folder.is_dir():
                raise InputError(f"{folder} is a file; move it away, or give another folder.")
        present = {name for name in names if os.path.lexists(self.path / name)}
        for name in sorted(present):
            if not self.is_as_written(name):
                why = "is in the way, and no export has recorded it as its own"
                if name in self.manifest.files:
                    why = "was changed after it was exported"
                raise InputError(f"{self.path / name} {why}; move it away, or give another folder.")
        return present

    def commit(self, draft: Draft, dropped: Collection[str], manifest: Kind) -> None:
        """Move the draft's files in, in their order, and remove those `dropped` that it lacks."""
        earlier = self.manifest.files
        present = self._require_own({*draft.files, *dropped})
        arriving = {
            name: stamp
            for name, stamp in draft.files.items()
            if name not in present or stamp.sha256 != earlier[name].sha256
        }
        leaving = set(dropped) - draft.files.keys()
        manifest.files = {name: earlier[name] for name in earlier if name not in leaving} | arriving
        (draft.path / _MANIFEST).write_bytes(manifest.model_dump_json().encode())
        make_ready(draft.path / _MANIFEST, self._hidden / _MANIFEST)
        for name in present & arriving.keys():
            make_ready(draft.path / _flat(name), self.path / name)
        for folder in self._folders_of(arriving):
            folder.mkdir(exist_ok=True)
        try:
            self._outgoing.mkdir(exist_ok=True)
            draft.path.rename(self._incoming)
            for name in arriving:
                if name in present:
                    _keep(self.path / name, self._outgoing / _flat(name))
                _move(self._incoming / _flat(name), self.path / name)
            for name in present & leaving:
                _move(self.path / name, self._outgoing / _flat(name))
            (self._incoming / _MANIFEST).replace(self._hidden / _MANIFEST)
        finally:
            self.undo_unfinished()

    def undo_unfinished(self) -> None:
        """Take back a commit whose manifest did not arrive, and clear up after any."""
        if (self._incoming / _MANIFEST).exists():
            for name, stamp in _read(self._incoming, Manifest).files.items():
                has_moved = not (self._incoming / _flat(name)).exists()
                is_new = stamp != self.manifest.files.get(name)
                if is_new and has_moved and stamp.matches(self.path / name):
                    (self.path / name).unlink()
            for name in self.manifest.files:
                kept = self._outgoing / _flat(name)
                if kept.exists() and not os.path.lexists(self.path / name):
                    _move(kept, self.path / name)
            (self._incoming / _MANIFEST).unlink()
        for folder in (self._incoming, self._outgoing):
            shutil.rmtree(folder, ignore_errors=True)

    def _folders_of(self, names: Iterable[str]) -> list[Path]:
        return [self.path / each for each in {name.rpartition("/")[0] for name in names}]


def _read(folder: Path, kind: type[Kind]) -> Kind:
    path = folder / _MANIFEST
    try:
        return kind.model_validate_json(path.read_bytes()) if path.exists() else kind()
    except ValidationError:
        raise InputError(f"{path} is damaged; restore it, or give another folder.") from None


def _keep(path: Path, spare: Path) -> None:
    """By a second link where the disk has them, so that the file is never missing."""
    try:
        spare.hardlink_to(path)
    except OSError:
        _move(path, spare)


def _move(source: Path, destination: Path) -> None:
    try:
        source.replace(destination)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a folder within may be a link to another disk
            raise
        write_bytes(destination, source.read_bytes())
        source.unlink()


def _flat(name: str) -> str:
    return name.replace("/", "+")


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
