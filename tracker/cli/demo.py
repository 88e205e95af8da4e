"""`swarmtrack demo`."""

from tracker.base.assets import DESERT_PRESET, DESERT_TRUTH, DESERT_VIDEO
from tracker.base.files import make_folder
from tracker.cli import options
from tracker.cli.measuring import MeasuringFlags
from tracker.cli.output_flags import OutputFlags
from tracker.cli.track import track
from tracker.tracking.registry import CHAPTER_TRACKERS


def demo(out: options.Folder) -> None:
    """Run the chapter's four trackers on a built-in clip; write the CSV and the annotated video."""
    from tracker.project.importing.truth import read_truth

    make_folder(out)
    box = ",".join(map(str, read_truth(DESERT_TRUTH)[0].tolist()))
    track(
        DESERT_VIDEO,
        box=[box],
        name=["face"],
        tracker=list(CHAPTER_TRACKERS),
        preset=DESERT_PRESET,
        measuring=MeasuringFlags(),
        output_flags=OutputFlags(table=out / "demo.csv", video_out=out / "demo.mp4"),
    )
