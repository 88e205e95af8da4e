"""`--crop-out`."""

from typing import cast

from tracker.base.errors import InputError
from tracker.cli.attempts import Attempts
from tracker.cli.console import run_with_progress, warn
from tracker.cli.keyframes import target_named
from tracker.cli.merging import NOT_YET_TRACKED
from tracker.cli.output_flags import OutputFlags, given
from tracker.project.project import Project
from tracker.redaction.covers import hides_every_face
from tracker.redaction.crop import (
    DEFAULT_SHAPE,
    Crop,
    CropPlan,
    Elsewhere,
    export_cropped,
    followed,
)
from tracker.video.source import Video


def check_flags(flags: OutputFlags) -> None:
    others = flags.crop_shape, flags.crop_size, flags.crop_target, flags.crop_elsewhere
    if (any(others) or flags.crop_covered or flags.crop_zoom != 1) and not flags.crop_out:
        raise InputError("The other --crop flags are for the crop; add --crop-out FILE.")
    if flags.crop_shape and flags.crop_size:
        raise InputError("--crop-size also gives the shape; leave --crop-shape out.")
    if len(flags.crop_target or []) > 1:
        raise InputError(
            "A crop follows one target; if these are one person, give --merge A,B and "
            "--crop-target A."
        )


def check_against(flags: OutputFlags, project: Project) -> None:
    """The project has a track for each leg that is planned."""
    if {owner for owner, _ in project.trajectories} - {each.id for each in project.targets}:
        raise InputError(NOT_YET_TRACKED)
    if flags.crop_out:
        _crop_of(flags).window(project)
        _target_of(flags, project)


def write(
    flags: OutputFlags, project: Project, bare: Video, shown: Video, attempts: Attempts
) -> None:
    """The bars are looked for in `bare`, and the frames are those of `shown`."""
    _warn_of_bare_pictures(flags, project)
    if not flags.crop_out:
        return
    with attempts.writing(flags.crop_out):
        plan = plan_of(flags, project, bare)
        target = followed(project, _target_of(flags, project)).target
        if flags.hides and not target.kept:
            warn(f"The crop follows {target.name}, who is covered; name them in --keep if need be.")
        if (plan.views[:, 2:] > (bare.width - 2, bare.height - 2)).all():
            warn("A crop of that shape is the whole frame; add --crop-zoom 2 to follow the target.")
        steps = export_cropped(shown, plan, flags.crop_out, not flags.mute)
        run_with_progress(steps, len(plan.frames), "Cropping")
        print(f"The crop follows {target.name}, and is {plan.duration_s:.2f} s long.")


def plan_of(flags: OutputFlags, project: Project, bare: Video) -> CropPlan:
    return CropPlan(bare, project, _crop_of(flags), _target_of(flags, project))


def _warn_of_bare_pictures(flags: OutputFlags, project: Project) -> None:
    """Where the user may well expect covers."""
    crop = given(flags.crop_out) if len(project.targets) > 1 else []
    if not flags.hides and (paths := flags.pictures if hides_every_face(project) else crop):
        names = " or ".join(map(str, paths))
        warn(f"Nobody is blurred in {names}; add --cover blur to hide whoever is not kept.")


def _crop_of(flags: OutputFlags) -> Crop:
    elsewhere = cast(Elsewhere, flags.crop_elsewhere or "wide")
    return Crop(flags.crop_shape or DEFAULT_SHAPE, flags.crop_zoom, flags.crop_size, elsewhere)


def _target_of(flags: OutputFlags, project: Project) -> int | None:
    return target_named(project, flags.crop_target[0]) if flags.crop_target else None
