"""Finding annotated sequences, laid out as OTB, VOT, GOT-10k and LaSOT distribute them."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.text import read_text
from tracker.evaluation.starts import FIRST_FRAMES, Starts, several_starts
from tracker.project.importing.truth import BENCHMARK_NAME, OTB_FILE, VOT_FILE, read_flagged_truth
from tracker.tracking.boxes import checked_box
from tracker.video.opening import open_video

_VIDEO_SUFFIXES = {".mp4", ".mkv", ".mov", ".avi", ".webm", ".m4v"}
_DEPTH = 3
# OTB's David has 770 images, and boxes for the last 471: (name, images, boxes) to the first frame.
_LATE_STARTS = {("david", 770, 471): 299}


@dataclass(frozen=True)
class Sequence:
    """A video, or a folder of images, with the ground truth of one target."""

    name: str
    video: Path
    truth_file: Path

    def truth(self) -> Array:
        """Boxes (annotated frames, 4); NaN where the target is absent."""
        return read_flagged_truth(self.truth_file)

    def start(self, truth: Array) -> int:
        """The row of the first true box. The rows before it are neither tracked nor scored."""
        visible = np.flatnonzero(~np.isnan(truth).any(axis=1))
        if not len(visible):
            raise InputError(
                f"{self.truth_file} marks the target as absent on every frame; "
                "give it a box, or move the sequence out of the folder."
            )
        return int(visible[0])

    def runs(self, truth: Array, starts: Starts, frame_size: tuple[int, int]) -> list[range]:
        """The rows of each run, in the order they are tracked."""
        if starts is Starts.FIRST:
            return [range(self.start(truth), len(truth))]
        # A target's last box is often a sliver at the picture's edge.
        usable = (box if can_start(box, frame_size) else [np.nan] for box in truth)
        if runs := several_starts(usable):
            return runs
        raise InputError(
            f"{self.truth_file} has no box in its first {FIRST_FRAMES} frames, to which several "
            "starts keep; use --starts first, or move the sequence out of the folder."
        )

    def frames(self, in_video: int, annotated: int) -> range:
        """The frames that the boxes belong to."""
        first = _LATE_STARTS.get((self.truth_file.parent.name.lower(), in_video, annotated), 0)
        return range(first, first + annotated)

    def check(self, starts: Starts = Starts.FIRST) -> None:
        """Refuse now what would fail in the middle of a long run."""
        truth = self.truth()
        first_box = truth[self.start(truth)]
        with open_video(self.video) as video:
            if len(truth) > len(video) or len(truth) == 1 < len(video):
                raise InputError(
                    f"{self.truth_file} has {len(truth)} boxes for {len(video)} frames; "
                    "scoring needs one line a frame."
                )
            try:
                checked_box(first_box, video.width, video.height)
            except InputError as error:
                raise InputError(f"{self.truth_file} cannot start a tracker: {error}") from error
            self.runs(truth, starts, (video.width, video.height))


def can_start(box: Array, frame_size: tuple[int, int]) -> bool:
    """Whether a tracker can be given this true box, on a frame of this (width, height)."""
    try:
        checked_box(box, *frame_size)
    except InputError:
        return False
    return True


def find_sequences(folder: Path) -> list[Sequence]:
    """The folder's own sequence, or those below it, by name."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give a folder of annotated sequences.")
    root = folder.resolve()
    found = _below(root, _DEPTH)
    if not found:
        raise InputError(
            f"{folder} holds no sequences; each is a folder with {OTB_FILE} or {VOT_FILE}, "
            "and a video or images."
        )
    uses = Counter(sequence.name for sequence in found)
    return [
        each if uses[each.name] == 1 else replace(each, name=_long_name(each, root))
        for each in found
    ]


def _long_name(sequence: Sequence, root: Path) -> str:
    return (sequence.truth_file.parent.parent / sequence.name).relative_to(root).as_posix()


def _below(folder: Path, depth: int) -> list[Sequence]:
    entries = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "__"))]
    own = []
    for path in entries:
        if match := BENCHMARK_NAME.fullmatch(path.name):
            target = match["target"]
            if target and not read_text(path, lenient=True).strip():
                continue  # one of a pair may be empty
            name = f"{folder.name}-{target}" if target else folder.name
            own.append(Sequence(name, _video_in(folder, entries), path))
    if own or not depth:
        return own
    return [sequence for path in entries if path.is_dir() for sequence in _below(path, depth - 1)]


def _video_in(folder: Path, entries: list[Path]) -> Path:
    videos = [path for path in entries if path.suffix.lower() in _VIDEO_SUFFIXES]
    named = [path for path in videos if path.stem == "video"]
    if not named and len(videos) > 1:
        raise InputError(f"{folder} holds several videos; name the annotated one video.mp4.")
    return (named or videos or [folder])[0]
