"""`swarmtrack models`."""

from pathlib import Path
from typing import Annotated

import typer

from tracker.base.errors import InputError
from tracker.cli.console import print_table
from tracker.networks.catalogue import COLUMNS, MODELS, model_named


def models(
    fetch: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help=f"Download it: {', '.join(MODELS)}. Repeat for several."),
    ] = None,
    to: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Put those, or else all that are here, in a folder for SWARMTRACK_MODELS to name.",
        ),
    ] = None,
) -> None:
    """List the trained models, download them, or copy them for an offline machine."""
    from tracker.networks import store

    names = list(dict.fromkeys(fetch or []))
    for name in names:
        model_named(name)
    if to and not names:
        names = [name for name in MODELS if store.find_model(name)]
        if not names:
            raise InputError("No model is on this machine to copy; add --fetch robust.")
    for name in names:
        path = store.copy_model(name, to) if to else store.model_file(name)
        print(f"The model {name} is in {path}")
    if not names:
        print_table(COLUMNS, store.listing(), numbers=False)
        print(f"\nDownloads are kept in {store.download_folder()}")
