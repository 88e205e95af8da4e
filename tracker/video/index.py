"""Finding a file's frames and their times from the stream itself; headers are not trusted."""

from contextlib import closing
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAMES
from tracker.video.container import Container
from tracker.video.source import ASSUMED_FPS, check_size

_FRAMES_CHECKED = 8


@dataclass(frozen=True)
class FrameIndex:
    times_s: Array  # (frames,), rising from 0
    stamps: Array | None  # (frames,) in the stream's ticks; None if they do not identify frames
    keyframes: Array  # the frames that decoding can start from
    seek_stamps: Array  # for each keyframe, the timestamp to seek to
    warnings: list[str]


def index_frames(path: Path) -> FrameIndex:
    """Read the packets' timestamps, which is quick; decode everything only if they are unsound."""
    with closing(Container(path)) as container:
        stream = container.stream
        check_size(path, stream.codec_context.width, stream.codec_context.height)
        tick_s = float(stream.time_base or 1)
        fps = float(stream.guessed_rate or stream.average_rate or ASSUMED_FPS)
        declared_s = container.declared_seconds
        stamps, decode_stamps, keys, cut = [], [], [], False
        for packet in container.packets():
            cut = packet.is_corrupt
            if packet.dts is not None:
                decode_stamps.append(packet.dts)
            if packet.is_keyframe and packet.pts is not None:
                keys.append((packet.pts, packet.pts if packet.dts is None else packet.dts))
            if not packet.is_discard:
                stamps.append(packet.pts)
            if len(stamps) > MAX_FRAMES:
                raise InputError(f"{path} has over {MAX_FRAMES:,} frames; split it into parts.")
    if cut and len(stamps) > 1:
        stamps.pop()

    with closing(Container(path)) as container:
        first = [frame.pts for frame in islice(container.decoded(), _FRAMES_CHECKED)]
    if not first:
        raise InputError(f"{path} has no picture that can be decoded; choose another file.")

    known = sorted({stamp for stamp in stamps if stamp is not None})
    sound = len(known) == len(stamps) and all(a <= b for a, b in pairwise(decode_stamps))
    if sound and first[0] is not None:
        # A recording that starts mid-GOP has packets before its first decodable picture.
        known = [stamp for stamp in known if stamp >= first[0]]
    if not sound or first[: len(known)] != known[: len(first)] or not known:
        return _index_by_decoding(path, tick_s, fps)

    ticks = np.array(known, dtype=np.int64)
    times_s = (ticks - ticks[0]) * tick_s
    warnings = []
    if cut or declared_s > 1.05 * times_s[-1] + 1.0:
        warnings.append(f"{path.name} is cut short: it ends after frame {len(ticks) - 1}.")
    key_stamps = np.array(sorted(keys), dtype=np.int64).reshape(-1, 2)
    keyframes = np.searchsorted(ticks, key_stamps[:, 0])
    return FrameIndex(times_s, ticks, keyframes, key_stamps[:, 1], warnings)


def _index_by_decoding(path: Path, tick_s: float, fps: float) -> FrameIndex:
    with closing(Container(path)) as container:
        stamps = [frame.pts for frame in container.decoded()]
    times_s, repaired = repair_times([None if s is None else s * tick_s for s in stamps], 1 / fps)
    warnings = []
    if repaired:
        warnings.append(
            f"{path.name} has missing, repeated or falling timestamps from frame {repaired[0]}; "
            f"{fps:.4g} frames a second is assumed there."
        )
    none = np.empty(0, np.int64)
    return FrameIndex(times_s, None, none, none, warnings)


def repair_times(stamps_s: list[float | None], period_s: float) -> tuple[Array, list[int]]:
    """Rising times from 0, and the frames whose time had to be assumed."""
    given = [stamp for stamp in stamps_s if stamp is not None]
    if len(set(given)) == len(stamps_s) > 1:
        # AVI stamps B-frames in decoding order: the right times, a few places out of turn.
        order = np.argsort(given)
        if np.abs(order - np.arange(len(order))).max() <= 16:
            return np.sort(given) - min(given), []
    times, repaired = [0.0], []
    anchor = None if stamps_s[0] is None else (stamps_s[0], 0.0)  # a stamp and its time
    for index, stamp in enumerate(stamps_s[1:], start=1):
        time = None if stamp is None or anchor is None else anchor[1] + stamp - anchor[0]
        if time is None or time <= times[-1] + 1e-9:
            time = times[-1] + period_s
            repaired.append(index)
            if stamp is not None and (anchor is None or stamp < anchor[0]):
                anchor = (stamp, time)  # the clock started again
        elif stamp is not None:
            anchor = (stamp, time)
        times.append(time)
    return np.array(times), repaired
