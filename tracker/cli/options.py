"""Options that several commands share."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker.base.errors import InputError
from tracker.cli.console import warn
from tracker.project.parts import Setup
from tracker.tracking.fallback import FALLBACK_PRESET, fallback_warning, require_models
from tracker.tracking.registry import (
    BASELINES,
    DEFAULT_PRESET,
    DEFAULT_TRACKER,
    PRESETS,
    TRACKERS,
    share_settings,
)


def option(flag: str, metavar: str | None, text: str, panel: str | None = None, **more: Any) -> Any:
    """A flag, with the name of its value and its place in the help."""
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, **more)


Video = Annotated[Path, typer.Argument(metavar="VIDEO", help="A video file or a folder of images.")]
Seed = Annotated[int, option("--seed", "S", "The same seed gives the same result.", min=0)]
Particles = Annotated[int | None, option("--particles", "N", "The number of particles.")]
Assignments = Annotated[
    list[str] | None, option("--set", "KEY=VALUE", "Any constant; NAME.KEY sets it for one only.")
]
Trackers = Annotated[
    list[str] | None,
    option(
        "--tracker",
        "NAME",
        f"Repeat to compare: {', '.join(TRACKERS)}. NAME@PRESET gives one its own preset.",
        show_default=DEFAULT_TRACKER,
    ),
]
Preset = Annotated[
    str | None,
    option(
        "--preset",
        "P",
        f"{', '.join(PRESETS)}: the kind of particle filter.",
        show_default=f"{DEFAULT_PRESET}, or {FALLBACK_PRESET} without its model",
    ),
]
NamedPreset = Annotated[
    str, option("--preset", "P", f"{', '.join(PRESETS)}: the kind of particle filter.")
]
BothWays = Annotated[bool, option("--both-ways", None, "Also track towards the start.", "Frames")]
Range = Annotated[str | None, option("--range", "FIRST,LAST", "Both included.", "Frames")]
Step = Annotated[int, option("--step", "N", "Track every Nth frame.", "Frames", min=1)]

Jobs = Annotated[int, option("--jobs", "J", "Local processes to run on.", min=1, max=256)]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "A Dask cluster to run on.")]
Folder = Annotated[Path, option("--out", "DIR", "Where the results go.")]

_OUTPUTS = "Outputs"
Out = Annotated[Path | None, option("--out", "FILE", "The trajectory.", _OUTPUTS)]
Format = Annotated[
    str | None, option("--format", "F", "csv, xlsx, json, otb, vot, mot or cvat.", _OUTPUTS)
]
Save = Annotated[Path | None, option("--save", "FILE", "The project, .swarmtrack.", _OUTPUTS)]


def parse_assignments(assignments: list[str] | None) -> dict[str, Any]:
    settings = {}
    for assignment in assignments or []:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment} has no value; write it as KEY=VALUE.")
        settings[key.strip()] = value.strip()
    return settings


def setup_of(
    names: list[str] | None,
    preset: str | None,
    seed: int,
    particles: int | None,
    assignments: list[str] | None,
) -> Setup:
    """Also gets the trackers' models, so that a run and its workers find them here."""
    names = list(dict.fromkeys(names or [DEFAULT_TRACKER]))
    settings = parse_assignments(assignments)
    if particles is not None and not set(names) <= set(BASELINES):
        settings["particles"] = particles
    # Not a Setup's own specs, which would let an unused setting wait.
    specs_with = partial(share_settings, names, seed=seed, settings=settings)
    if preset is not None:
        require_models(specs_with(preset))
    elif warning := fallback_warning(specs_with, DEFAULT_PRESET):
        warn(warning)
        preset = FALLBACK_PRESET
    else:
        preset = DEFAULT_PRESET
    setup = Setup.pick({"trackers": names, "preset": preset, "seed": seed, "settings": settings})
    return setup
