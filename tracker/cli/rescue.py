"""Keeping a run's results when the files that were asked for cannot hold them."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import check_writable
from tracker.cli.console import warn
from tracker.cli.fitting import with_savable_fits
from tracker.cli.output_flags import OutputFlags, given
from tracker.formats.formats import export_trajectories
from tracker.project.files.storage import SUFFIX, save_project
from tracker.project.project import Project


def keep_partial(project: Project, flags: OutputFlags, inputs: list[Path]) -> None:
    """What a run had tracked when it was cut short goes beside the outputs, which stay as they were."""

    def table(path: Path) -> list[Path]:
        return export_trajectories(project, path, flags.table_format, flags.decimal_comma, inputs)

    kept = []
    if flags.table:
        kept += _first_written(table, iter([_tagged(flags.table, "partial")]))
    if flags.save or project.found_faces.by_frame or not kept:
        path = _tagged(_project_name(project, flags), "partial")
        kept += _first_written(_saver(project, inputs), _or_elsewhere(path))
    count = len(project.tracked_frames())
    for path in kept:
        if count > 1:
            warn(f"The {count} frames tracked so far are in {path}.")
        else:
            warn(f"The work so far is in {path}.")


def keep_whole(project: Project, flags: OutputFlags, inputs: list[Path]) -> None:
    """A finished run goes into a project of a new name, from which any output can be made."""
    name = _project_name(project, flags)
    paths = (_tagged(name, f"rescued-{n}" if n > 1 else "rescued") for n in count(1))
    unused = next(path for path in paths if not path.exists())
    for path in _first_written(_saver(project, inputs), _or_elsewhere(unused)):
        warn(f"The results are kept in {path}; `swarmtrack export` writes any output from that.")


def _project_name(project: Project, flags: OutputFlags) -> Path:
    outputs = [*given(flags.table), *flags.extras, *flags.folders, Path(project.video_path.name)]
    return flags.save or outputs[0].resolve().with_suffix(SUFFIX)


def _tagged(path: Path, tag: str) -> Path:
    return path.with_stem(f"{path.stem}.{tag}")


def _or_elsewhere(path: Path) -> Iterator[Path]:
    """The outputs' disk may be full, or gone."""
    yield path
    with suppress(OSError):
        yield Path(tempfile.mkdtemp(prefix="swarmtrack-"), path.name)


def _saver(project: Project, inputs: list[Path]) -> Callable[[Path], list[Path]]:
    def save(path: Path) -> list[Path]:
        check_writable(path, *inputs)
        save_project(with_savable_fits(project), path)
        return [path]

    return save


def _first_written(write: Callable[[Path], list[Path]], paths: Iterator[Path]) -> list[Path]:
    for path in paths:
        with suppress(InputError):  # the error that led here is the one to report
            return write(path)
    return []
