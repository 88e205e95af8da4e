"""Writing H.264 MP4 that keeps each frame's own time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Protocol

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.base.files import replacing
from tracker.video.sound import Sound

_TICK = Fraction(1, 90_000)
_BT709 = 1  # FFmpeg's code for these primaries, this transfer curve and this matrix
_INDEX_FIRST = {"movflags": "+faststart"}  # so that a browser plays it before it has all of it


class AddImage(Protocol):
    """Adds an image that is shown from `time_s` to `end_s`, or else for one period of the rate."""

    def __call__(self, image: Image, time_s: float, end_s: float | None = None) -> None: ...


def check_video_name(path: Path) -> None:
    if path.suffix.lower() not in (".mp4", ".m4v", ".mov"):
        raise InputError(f"The video is written as MP4; give {path.name} the ending .mp4.")


@contextmanager
def write_video(
    path: Path,
    size: tuple[int, int],
    fps: float,
    pixel_aspect: float = 1.0,
    crf: int = 18,
    sound: Sound | None = None,
) -> Iterator[AddImage]:
    """Yield an `AddImage`. The encoder opens at once, so that it fails before a long run.

    `size` is (width, height). An odd side is padded by one pixel, never stretched.
    """
    check_video_name(path)
    width, height = size
    pad_x, pad_y = width % 2, height % 2
    try:
        with (
            replacing(path) as draft,
            # By name, since FFmpeg opens the file a second time to move the index.
            av.open(f"file:{draft}", "w", format="mp4", container_options=_INDEX_FIRST) as output,
        ):
            # x264's macroblock tree can differ from run to run on processors with AVX-512.
            options = {"crf": str(crf), "preset": "veryfast", "x264-params": "mbtree=0"}
            # MP4 states durations in decoding order, so B-frames would misplace a long frame's.
            options["bf"] = "0"
            rate = Fraction(fps).limit_denominator(1001) or Fraction(1)
            stream = output.add_stream("libx264", rate=rate, options=options)
            codec = stream.codec_context
            codec.width, codec.height = width + pad_x, height + pad_y
            codec.pix_fmt = "yuv420p"
            stream.time_base = codec.time_base = _TICK
            codec.sample_aspect_ratio = Fraction(pixel_aspect).limit_denominator(1000)
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            if sound:
                sound.attach(output)
            output.start_encoding()
            reformatter = VideoReformatter()
            last_stamp = -1
            durations: dict[int | None, int] = {}  # in ticks, by stamp, until the encoder is done

            def mux(packets: Iterable[av.Packet]) -> None:
                for packet in packets:
                    packet.duration = durations.pop(packet.pts)
                    output.mux(packet)

            def add(image: Image, time_s: float, end_s: float | None = None) -> None:
                nonlocal last_stamp
                end_s = time_s + 1 / fps if end_s is None else end_s
                if pad_x or pad_y:
                    image = cv2.copyMakeBorder(image, 0, pad_y, 0, pad_x, cv2.BORDER_REPLICATE)
                frame = reformatter.reformat(
                    av.VideoFrame.from_numpy_buffer(np.ascontiguousarray(image), format="bgr24"),
                    format="yuv420p",
                    dst_colorspace=Colorspace.ITU709,
                    dst_color_range=ColorRange.MPEG,
                )
                last_stamp = max(last_stamp + 1, round(time_s / _TICK))
                frame.pts = last_stamp
                frame.time_base = _TICK
                durations[last_stamp] = max(1, round(end_s / _TICK) - last_stamp)
                mux(stream.encode(frame))
                if sound:
                    sound.copy_until(end_s)

            yield add
            mux(stream.encode(None))
            if sound:
                sound.finish()
    except av.FFmpegError as error:
        raise InputError(
            f"Cannot encode {path} ({error.strerror}); export a CSV instead."
        ) from error
