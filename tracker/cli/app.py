"""The commands, and how their errors reach the user."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker.base.errors import InputError, MissingFontWarning
from tracker.base.interrupts import INTERRUPTED, report_interruption
from tracker.base.settings import require_known
from tracker.cli.batch import batch
from tracker.cli.camera import camera
from tracker.cli.console import warn
from tracker.cli.demo import demo
from tracker.cli.evaluate import evaluate
from tracker.cli.faces import faces
from tracker.cli.filter import filter_
from tracker.cli.groups import with_groups
from tracker.cli.importing import import_
from tracker.cli.info import info
from tracker.cli.models import models
from tracker.cli.simulate import reproduce, simulate
from tracker.cli.track import export, track
from tracker.cli.window import gui

COMMANDS = {
    command.__name__.removesuffix("_"): command  # `import` is one of Python's own words
    for command in (
        *(gui, demo, info, track, faces, export, import_, camera),
        *(batch, evaluate, simulate, reproduce, filter_, models),
    )
}

app = typer.Typer(
    help="Follow a face or any object through a video. With no command, the window opens.",
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, command in COMMANDS.items():
    app.command(name)(with_groups(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"swarmtrack {version('swarmtrack')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _with_command(arguments: list[str]) -> list[str]:
    """`swarmtrack` and `swarmtrack VIDEO` stand for `swarmtrack gui`."""
    if arguments and (arguments[0] in COMMANDS or arguments[0].startswith("-")):
        return arguments
    if arguments and arguments[0].isalpha() and not Path(arguments[0]).exists():
        require_known(arguments[0], COMMANDS, "command or file")
    return ["gui", *arguments]


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show a warning that is meant for the user once, and without a line of source code."""
    shown: set[str] = set()
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is not MissingFontWarning:
            show_others(message, category, *where)
        elif str(message) not in shown:
            shown.add(str(message))
            warn(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", MissingFontWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@_plain_warnings()
def run(arguments: list[str]) -> int:
    """Run a command line and return its exit code."""
    message = None
    try:
        code = app(_with_command(arguments), prog_name="swarmtrack", standalone_mode=False) or 0
    except InputError as error:
        message = str(error)
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}; see --help."
    except OSError as error:
        message = f"Cannot use {error.filename or 'a file'} ({error.strerror}); check it."
    except MemoryError:
        message = "There is not enough memory for this; use fewer particles, targets or runs."
    except (KeyboardInterrupt, typer.Abort):
        code = INTERRUPTED
    if message is None:
        return report_interruption() if code == INTERRUPTED else code
    print("Error:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
