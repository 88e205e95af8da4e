"""The one store of models. It uses the network only for a model that is not on this machine."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import make_folder, replacing
from tracker.networks.catalogue import MODELS, Model, model_named
from tracker.networks.checking import is_intact
from tracker.networks.download import DownloadError, Progress, download, refuse_if_offline

FOLDER_VARIABLE = "SWARMTRACK_MODELS"
_window_cure: str | None = None  # set while a download on standard error would not be seen


class ModelUnavailableError(InputError):
    """A model is not on this machine, and could not be downloaded."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(cause, cure)  # both, so that it can come back from another process
        self.cause = cause
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.cause}; {self.cure}."


def model_file(name: str, progress: Progress | None = None) -> Path:
    """The checked file of a model in `MODELS`, which is downloaded first if it is not here.

    Without `progress`, a download shows itself on standard error.
    """
    return find_model(name) or _fetch(name, download_folder(), progress)


def find_model(name: str) -> Path | None:
    """The checked file if it is on this machine. This never uses the network."""
    model = model_named(name)
    return next((path for path in _places(model) if _is_intact(path, model)), None)


def copy_model(name: str, folder: Path, progress: Progress | None = None) -> Path:
    """Put a model in a folder that `SWARMTRACK_MODELS` can name, downloading it if need be."""
    path = folder / model_named(name).relative_path
    make_folder(path.parent)
    source = find_model(name)
    if source is None:
        return _fetch(name, folder, progress)
    if not _is_intact(path, model_named(name)):
        with replacing(path) as draft:
            shutil.copyfile(source, draft)
    return path


def listing() -> list[tuple[str, ...]]:
    """A row of the catalogue's `COLUMNS` for each model."""
    rows: list[tuple[str, ...]] = []
    for name, model in MODELS.items():
        facts = model.title, model.purpose, model.readable_size, model.source, model.licence
        rows.append((name, *facts, "yes" if find_model(name) else "no"))
    return rows


@contextmanager
def refusing_unseen_downloads(cure: str) -> Iterator[None]:
    """For a window: in the block, on every thread, only a caller that shows progress downloads."""
    global _window_cure
    _window_cure = cure
    try:
        yield
    finally:
        _window_cure = None


def download_folder() -> Path:
    """In the place that the hub keeps for other programs' files, so `HF_HOME` moves it."""
    from huggingface_hub import constants

    return Path(constants.HF_ASSETS_CACHE, "swarmtrack")


def _places(model: Model) -> Iterator[Path]:
    if chosen := os.environ.get(FOLDER_VARIABLE):
        folder = Path(os.path.expanduser(chosen))  # noqa: PTH111, as Path's may raise
        yield folder / model.relative_path
        yield folder / model.file  # as a browser saves it
    yield download_folder() / model.relative_path


def _is_intact(path: Path, model: Model) -> bool:
    return is_intact(path, model, download_folder() / "checked")


def _fetch(name: str, folder: Path, progress: Progress | None) -> Path:
    model = model_named(name)
    path = folder / model.relative_path
    if _is_intact(path, model):
        return path
    if _window_cure and not progress:
        cause = f"The model {model.title} is not on this machine"
        raise ModelUnavailableError(cause, _window_cure)
    try:
        refuse_if_offline(model)
        make_folder(path.parent)
        if not progress:
            print(model.notice, file=sys.stderr)
        _remove_if_damaged(path, model)  # which the hub would take for done
        download(model, path.parent, progress)
        if _remove_if_damaged(path, model):
            raise DownloadError("the file that came is not the expected one")
    except (DownloadError, InputError, OSError) as error:
        raise _unavailable(name, path, error) from error
    return path


def _remove_if_damaged(path: Path, model: Model) -> bool:
    is_damaged = path.exists() and not _is_intact(path, model)
    if is_damaged:
        path.unlink(missing_ok=True)
    return is_damaged


def _unavailable(name: str, path: Path, error: Exception) -> ModelUnavailableError:
    model = model_named(name)
    damaged = next((place for place in _places(model) if os.path.isfile(place)), None)  # noqa: PTH113
    state = f"is damaged in {damaged}" if damaged else "is not on this machine"
    if isinstance(error, DownloadError):
        cause = f"could not be downloaded ({error})"
        fetch = _window_cure or f"run `swarmtrack models --fetch {name}`"
        cure = f"{fetch} when online"
    else:
        cause = f"cannot be saved in {path.parent}"
        cure = "set HF_HOME to a writable folder with room for it"
    return ModelUnavailableError(
        f"The model {model.title} {state}, and {cause}",
        f"{cure}, or set {FOLDER_VARIABLE} to a folder that holds it",
    )
