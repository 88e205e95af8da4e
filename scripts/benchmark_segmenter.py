"""What the segmenter costs on 1080p: the memory of `precise`, and the wait for a click."""

import tempfile
from pathlib import Path

from measuring import command_cost, demo_at, finish, report, seconds, write_demo
from tracker.tracking.segmenting.selecting import Click, Selector, load_models


def memory(path: Path) -> None:
    peaks = []
    for frames in (400, 800):  # memory rises over the first few hundred
        box = ",".join(map(str, write_demo(path, 1080, frames)))
        flags = "--preset", "precise", "--save", path.with_suffix(".swarmtrack")
        peaks.append(command_cost("track", path, "--box", box, *flags)[1])
    report("Peak memory with one target, MB", peaks[1], most=1500)
    report("Memory at twice the frames", peaks[1] / peaks[0], most=1.1)


def clicks() -> None:
    frames, box = demo_at(1080)
    load_models()
    selector = Selector(next(iter(frames)))
    first, second = Click(*box.center), Click(box.center[0], box.y + 1.3 * box.height)
    first_s = seconds(lambda: selector.outline([first]))
    later_s = seconds(lambda: selector.outline([first, second]))
    report("The first click, in seconds", first_s, most=2)
    report("The next click, over the first", later_s / first_s, most=0.25)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        memory(Path(folder) / "hd.mp4")
    clicks()
    finish()
