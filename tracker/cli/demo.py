"""`swarmtrack demo`."""

from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.base.files import make_folder
from tracker.cli import options
from tracker.cli.measuring import MeasuringFlags
from tracker.cli.output_flags import OutputFlags
from tracker.cli.track import track
from tracker.tracking.registry import CHAPTER_TRACKERS


def demo(out: options.Folder) -> None:
    """Track the built-in clip without a window; write the CSV and the annotated video."""
    from tracker.project.truth import read_truth

    make_folder(out)
    box = ",".join(map(str, read_truth(DEMO_TRUTH)[0].tolist()))
    track(
        DEMO_VIDEO,
        box=[box],
        name=["face"],
        tracker=list(CHAPTER_TRACKERS),
        measuring=MeasuringFlags(),
        output_flags=OutputFlags(table=out / "demo.csv", video_out=out / "demo.mp4"),
    )
