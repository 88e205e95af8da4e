"""The time and memory of importing many short tracks into a long video. Linux only."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from measuring import command_cost, finish, report
from tracker.video.writer import write_video

FRAMES = 60_000
TRACK_FRAMES = 50


def import_cost(video: Path, tracks: int) -> tuple[float, float]:
    """Seconds and megabytes, to import that many and save them as a project and as a table."""
    starts = np.linspace(1, FRAMES - TRACK_FRAMES, tracks).astype(int)
    path = video.with_name("tracks.txt")
    path.write_text(
        "".join(
            f"{start + age},{number},{1 + age / 2},9,12,12,0.9,-1,-1,-1\n"
            for number, start in enumerate(starts, 1)
            for age in range(TRACK_FRAMES)
        )
    )
    outputs = "--save", video.with_suffix(".swarmtrack"), "--out", video.with_suffix(".csv")
    seconds, megabytes = command_cost("import", video, path, *outputs)
    print(f"{tracks} tracks: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
    return seconds, megabytes


def main() -> None:
    with TemporaryDirectory() as folder:
        video = Path(folder, "long.mp4")
        with write_video(video, (64, 48), 30) as add:
            for frame in range(FRAMES):
                add(np.zeros((48, 64, 3), np.uint8), frame / 30)
        few_s, few_mb = import_cost(video, 600)
        many_s, many_mb = import_cost(video, 6000)
    report("600 short tracks in 60,000 frames, in MB", few_mb, most=400)
    report("Time at ten times the tracks", many_s / few_s, most=11)
    report("Memory at ten times the tracks", many_mb / few_mb, most=4)
    finish()


if __name__ == "__main__":
    main()
