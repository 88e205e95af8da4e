"""`--blur-out` and `--crop-out`."""

from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.cli.attempts import Attempts
from tracker.cli.console import run_with_progress, warn, with_progress
from tracker.cli.keyframes import target_named
from tracker.cli.output_flags import OutputFlags, given
from tracker.networks.store import ModelUnavailableError, model_file
from tracker.project.edits import change_target
from tracker.project.project import Project
from tracker.redaction import crop
from tracker.redaction.bare_faces import FacesByFrame, bare_faces, frames_to_search, search
from tracker.redaction.covered import covered_frames, export_covered
from tracker.redaction.covers import DEFAULT_MARGIN, Covers, check_margin
from tracker.redaction.finding import WITHOUT_YUNET, Finder
from tracker.redaction.gaps import uncovered
from tracker.redaction.painting import STYLES, Painter
from tracker.video.source import Video


def best_finder() -> Finder:
    """With a warning if that is the weaker one."""
    try:
        return Finder(model_file("faces"))
    except ModelUnavailableError as error:
        warn(f"{WITHOUT_YUNET} {error}")
        return Finder(None)


def check_flags(flags: OutputFlags) -> None:
    """Refuse a bad cover, or flags that have no output, before anything is tracked."""
    if (flags.blur_margin is not None or flags.cover) and not flags.covered_videos:
        raise InputError("--blur-margin and --cover are for a covered video; add --blur-out FILE.")
    crop_flags = flags.crop_shape, flags.crop_size, flags.crop_target, flags.crop_covered
    if (any(crop_flags) or flags.crop_zoom != 1) and not flags.crop_out:
        raise InputError("The other --crop flags are for the crop; add --crop-out FILE.")
    if flags.crop_shape and flags.crop_size:
        raise InputError("--crop-size also gives the shape; leave --crop-shape out.")
    check_margin(_margin(flags))
    require_known(flags.cover or STYLES[0], STYLES, "cover")


def check_crop(flags: OutputFlags, project: Project) -> None:
    if flags.crop_out:
        _crop_of(flags).window(project)


def warn_about_crop(flags: OutputFlags, project: Project) -> None:
    if flags.crop_out:
        width, height = _crop_of(flags).window(project)
        if project.video.width - width < 2 and project.video.height - height < 2:
            warn("A crop of that shape is the whole frame; add --crop-zoom 2 to follow the target.")


def choose_targets(flags: OutputFlags, project: Project) -> None:
    """Mark those that are to be kept, and refuse a name that is nobody's."""
    for name in flags.keep or []:
        change_target(project, target_named(project, name), kept=True)
    _crop_target(flags, project)


def write(
    flags: OutputFlags,
    project: Project,
    video: Video,
    faces: FacesByFrame | None,
    attempts: Attempts,
) -> None:
    """First say where a face may still be seen. `faces` are those of a scan, if there was one."""
    painter, doubts = None, []
    if flags.covered_videos:
        painter = Painter(Covers(project, _margin(flags)), flags.cover or STYLES[0])
        faces = _faces(project, video) if faces is None else faces
        doubts = [
            *map(str, uncovered(project)),
            *map(str, bare_faces(project, faces, _margin(flags))),
        ]
    warn(*doubts, *_what_stays_bare(flags, project))
    if flags.blur_out and painter:
        steps = export_covered(video, project, flags.blur_out, painter, not flags.mute)
        with attempts.writing(flags.blur_out):
            run_with_progress(steps, len(covered_frames(project)), "Covering")
    if flags.crop_out:
        target_id = _crop_target(flags, project)
        painter = painter if flags.crop_covered else None
        steps = crop.export_cropped(
            video, project, flags.crop_out, _crop_of(flags), target_id, painter, not flags.mute
        )
        with attempts.writing(flags.crop_out):
            run_with_progress(steps, len(crop.crop_frames(project, target_id)), "Cropping")
    if doubts:
        names = " and ".join(map(str, flags.covered_videos))
        warn(f"Check the frames that are listed above in {names} before you publish it.")


def _faces(project: Project, video: Video) -> FacesByFrame:
    finder = best_finder()
    frames = frames_to_search(project, covered_frames(project), finder)
    return dict(with_progress(search(video, frames, finder), len(frames), "Looking for faces"))


def _what_stays_bare(flags: OutputFlags, project: Project) -> list[str]:
    bare_crop = None if flags.crop_covered else flags.crop_out
    if flags.covered_videos:
        others = flags.video_out, flags.gif, flags.report, flags.heat_map, flags.dataset_out
        return [f"{path} shows the targets as they are." for path in given(bare_crop, *others)]
    if bare_crop and len(project.targets) > 1:
        return [f"Nobody is blurred in {bare_crop}; add --crop-covered to hide the other targets."]
    return []


def _margin(flags: OutputFlags) -> float:
    return DEFAULT_MARGIN if flags.blur_margin is None else flags.blur_margin


def _crop_of(flags: OutputFlags) -> crop.Crop:
    return crop.Crop(flags.crop_shape or crop.DEFAULT_SHAPE, flags.crop_zoom, flags.crop_size)


def _crop_target(flags: OutputFlags, project: Project) -> int | None:
    return target_named(project, flags.crop_target) if flags.crop_target else None
