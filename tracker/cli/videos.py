"""`--blur-out` and `--crop-out`."""

from tracker.base.errors import InputError
from tracker.cli.console import run_with_progress, warn
from tracker.cli.output_flags import OutputFlags, given
from tracker.project.export import blur, cover, crop
from tracker.project.project import Project
from tracker.video.source import Video


def check(flags: OutputFlags, project: Project) -> None:
    """Refuse a bad margin, shape or zoom before anything is tracked."""
    if flags.blur_margin is not None and not flags.blur_out:
        raise InputError("--blur-margin is for the blurred video; add --blur-out FILE.")
    if (flags.crop_shape or flags.crop_zoom != 1) and not flags.crop_out:
        raise InputError("--crop-shape and --crop-zoom are for the crop; add --crop-out FILE.")
    cover.check_margin(_margin(flags))
    if flags.crop_out:
        width, height = crop.crop_size(project, _shape(flags), flags.crop_zoom)
        if project.video.width - width < 2 and project.video.height - height < 2:
            warn("A crop of that shape is the whole frame; add --crop-zoom 2 to follow the target.")


def write_blurred(flags: OutputFlags, project: Project, video: Video) -> None:
    """First say where a target may still be seen."""
    if not flags.blur_out:
        return
    if gaps := cover.uncovered(project):
        warn(*map(str, gaps))
    for path in given(flags.crop_out, flags.video_out, flags.gif, flags.report, flags.heat_map):
        warn(f"Only {flags.blur_out} is blurred; {path} shows the targets as they are.")
    steps = blur.export_blurred(video, project, flags.blur_out, _margin(flags), not flags.mute)
    run_with_progress(steps, len(blur.blur_frames(project)), "Blurring")
    if gaps:
        warn(f"Check the frames that are listed above in {flags.blur_out} before you publish it.")


def write_cropped(flags: OutputFlags, project: Project, video: Video) -> None:
    if not flags.crop_out:
        return
    if len(project.targets) > 1 and not flags.blur_out:
        warn(f"Nobody is blurred in {flags.crop_out}; it may show the other targets as they are.")
    steps = crop.export_cropped(
        video, project, flags.crop_out, None, _shape(flags), flags.crop_zoom, not flags.mute
    )
    run_with_progress(steps, len(crop.crop_frames(project)), "Cropping")


def _margin(flags: OutputFlags) -> float:
    return cover.DEFAULT_MARGIN if flags.blur_margin is None else flags.blur_margin


def _shape(flags: OutputFlags) -> str:
    return flags.crop_shape or crop.DEFAULT_SHAPE
