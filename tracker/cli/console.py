"""Results go to standard output; progress and warnings go to standard error."""

import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from tracker.base import compile_notice

Item = TypeVar("Item")


def warn(*messages: str) -> None:
    for message in messages:
        print("Warning:", message, file=sys.stderr)


def explain_compiling() -> None:
    """From now on, say so once if a kernel has to be compiled."""
    compile_notice.listeners.append(cache(lambda: print(compile_notice.NOTICE, file=sys.stderr)))


def with_progress(items: Iterable[Item], total: int, description: str) -> Iterator[Item]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    if not console.is_terminal:
        yield from items  # even a disabled bar prints a blank line in Rich 13
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        yield from bar.track(items, total, description=description)


def run_with_progress(steps: Iterable[object], total: int, description: str) -> None:
    """Take every step, for the work that it does."""
    deque(with_progress(steps, total, description), maxlen=0)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers: bool = True) -> None:
    """With `numbers`, all the columns but the first are aligned to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for number, title in enumerate(header):
        table.add_column(title, justify="right" if numbers and number else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, width=None if sys.stdout.isatty() else 200).print(table)
