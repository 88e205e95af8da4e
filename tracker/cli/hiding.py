"""The covers of a command that hides faces. They are on every picture that it writes."""

from contextlib import suppress

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.cli import cropping, merging
from tracker.cli.attempts import Attempts
from tracker.cli.console import run_with_progress, warn
from tracker.cli.keyframes import target_named
from tracker.cli.output_flags import OutputFlags
from tracker.formats.dataset_frames import choose_frames
from tracker.formats.movies import movie_frames
from tracker.networks.store import ModelUnavailableError, model_file
from tracker.project.edits import change_target
from tracker.project.planning import plan_untracked
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes
from tracker.redaction.covered import CoveredVideo, export_covered, what_is_kept
from tracker.redaction.covers import DEFAULT_MARGIN, Covers, check_margin, hides_every_face
from tracker.redaction.doubts import Doubt, doubts, doubts_in_crop
from tracker.redaction.finding import FINDERS, WITHOUT_YUNET, Finder, frames_to_search, search
from tracker.redaction.painting import STYLES, Painter
from tracker.video.source import Video


def check_flags(flags: OutputFlags) -> None:
    """Refuse a bad cover, or flags that have no output, before anything is tracked."""
    if (flags.blur_margin is not None or flags.cover) and not flags.hides:
        raise InputError("--blur-margin and --cover are for a covered video; add --blur-out FILE.")
    if flags.keep and flags.keep_nobody:
        raise InputError("--keep and --keep-nobody are alternatives; give only one of them.")
    check_margin(_margin(flags))
    require_known(flags.cover or STYLES[0], STYLES, "cover")
    require_known(flags.finder or FINDERS[0], FINDERS, "finder")


def choose_who_is_kept(flags: OutputFlags, project: Project) -> None:
    """The flags' list replaces the project's. It is read after any merge."""
    if flags.merge:
        planned = {leg.target for leg in plan_untracked(project)} if flags.hides else set()
        if planned & merging.merge(flags, project):
            raise InputError(merging.NOT_YET_TRACKED)
    if flags.keep or flags.keep_nobody:
        kept = {target_named(project, name) for name in flags.keep or []}
        for target in project.targets:
            if target.kept != (target.id in kept):
                change_target(project, target.id, kept=target.id in kept)


def choose_finder(flags: OutputFlags, decides_covers: bool) -> Finder:
    """The cascade stands in unasked only where no cover rests on it."""
    if flags.finder == "cascade":
        return Finder(None)
    try:
        return Finder(model_file("faces"))
    except ModelUnavailableError as error:
        if decides_covers or flags.finder:
            raise InputError(
                f"{error.cause}; {error.cure}, or accept more missed faces with --finder cascade."
            ) from error
        warn(f"{WITHOUT_YUNET} {error}")
        return Finder(None)


def find_faces(flags: OutputFlags, project: Project, video: Video) -> None:
    """On the frames that will be written, and have not been searched."""
    shown, every_face = _shown_frames(flags, project), hides_every_face(project)
    if len(frames_to_search(project, flags.finder or FINDERS[0], shown, every_face)):
        finder = choose_finder(flags, every_face)
        frames = frames_to_search(project, finder.name, shown, every_face)
        run_with_progress(search(video, project, frames, finder), len(frames), "Finding faces")


def covered(flags: OutputFlags, project: Project, video: Video) -> CoveredVideo:
    return CoveredVideo(video, Painter(Covers(project, _margin(flags)), flags.cover or STYLES[0]))


def write(flags: OutputFlags, project: Project, video: CoveredVideo, attempts: Attempts) -> None:
    """Also say who is kept, and where a face may still be seen."""
    if listed := _doubts(flags, project, video):
        names = " and ".join(map(str, flags.pictures))
        warn(*map(str, listed), f"Check the frames listed above in {names} before you publish it.")
    print(what_is_kept(project, video if flags.videos else None, not flags.mute))
    if flags.blur_out:
        frames = project.frames_in_range(0, project.frame_count)
        with attempts.writing(flags.blur_out):
            steps = export_covered(video, project, flags.blur_out, not flags.mute)
            run_with_progress(steps, len(frames), "Covering")


def _doubts(flags: OutputFlags, project: Project, video: CoveredVideo) -> list[Doubt]:
    """Those that show in some picture. One that cannot be made is refused when its turn comes."""
    covers, shown = video.painter.covers, np.zeros(project.frame_count, bool)
    if flags.blur_out:
        return doubts(covers)
    with suppress(InputError):
        if flags.crop_out:
            plan = cropping.plan_of(flags, project, video.bare)
            if flags.pictures == [flags.crop_out]:
                return doubts_in_crop(covers, plan)
            shown[plan.frames] = True
    with suppress(InputError):
        if flags.dataset_out:
            shown[choose_frames(project, flags.dataset_every).chosen] = True
        if others := set(flags.pictures) - {flags.crop_out, flags.dataset_out}:
            shown[movie_frames(project, gif=others == {flags.gif})] = True
    return doubts(covers, np.flatnonzero(shown))


def _shown_frames(flags: OutputFlags, project: Project) -> Array:
    """An annotated picture may show any stored result, even outside the range."""
    ends = [*project.frame_range]
    if set(flags.pictures) - {flags.blur_out, flags.crop_out}:
        tracked = with_keyframes(project).tracked_frames()
        ends += [*tracked[:1], *tracked[-1:]]
    return np.arange(min(ends), max(ends) + 1)


def _margin(flags: OutputFlags) -> float:
    return DEFAULT_MARGIN if flags.blur_margin is None else flags.blur_margin
