"""Writing new pictures for a run of a video's frames, at their own times and with their sound."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tracker.base.arrays import Image
from tracker.video.sound import Sound
from tracker.video.source import Frame, Video
from tracker.video.writer import write_video


@contextmanager
def write_excerpt(
    video: Video,
    path: Path,
    size: tuple[int, int],
    with_sound: bool = True,
    is_square: bool = False,
    closes_gaps: bool = False,
) -> Iterator[Callable[[Frame, Image], None]]:
    """Yield `add(frame, image)`, for images of `size` (width, height). The first is at time 0.

    Their pixels have the shape of the video's, unless they have been made square. With
    `closes_gaps`, frames that are passed over take their time and their sound with them.
    """
    video.require_unchanged()
    with ExitStack() as stack:
        sound = None
        if with_sound and video.clock_start_s is not None:
            opened = stack.enter_context(closing(Sound(video.path)))
            sound = opened if opened.exists else None
        write = stack.enter_context(
            write_video(
                path, size, video.fps, 1.0 if is_square else video.pixel_aspect, sound=sound
            )
        )
        first_s: float | None = None
        following = 0  # the frame after the last one added
        skipped_s = 0.0

        def add(frame: Frame, image: Image) -> None:
            nonlocal first_s, following, skipped_s
            if first_s is None:
                first_s = frame.time_s
                if sound:
                    sound.start_at((video.clock_start_s or 0.0) + first_s)
            elif closes_gaps and frame.index > following:
                gap_s = frame.time_s - video.end_s(following - 1)
                skipped_s += gap_s
                if sound:
                    sound.skip(gap_s)
            following = frame.index + 1
            zero_s = first_s + skipped_s
            write(image, frame.time_s - zero_s, video.end_s(frame.index) - zero_s)

        yield add
        video.require_unchanged()  # the sound is read apart from the frames
    if sound and not sound.heard:
        video.warn(
            f"{video.path.name} has no sound that can be decoded on those frames, "
            f"so {path.name} is silent."
        )
