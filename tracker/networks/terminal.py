"""A download's progress on standard error, so that none is ever silent."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tracker.networks.catalogue import Model
from tracker.networks.download import Progress


@contextmanager
def terminal_progress(model: Model) -> Iterator[Progress]:
    """One line, and under it a bar if standard error is a terminal."""
    from rich import progress as bars
    from rich.console import Console

    print(model.notice, file=sys.stderr)
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda received: None
        return
    columns = bars.BarColumn(), bars.DownloadColumn(), bars.TimeRemainingColumn()
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(model.title, total=model.size)
        yield lambda received: bar.update(task, completed=received)
