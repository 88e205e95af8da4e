"""Finding a file's frames and their times from the stream itself; headers are not trusted."""

from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.video.container import unreadable
from tracker.video.packets import Landmark, PacketReader
from tracker.video.source import CAPTURE_RATE_ADVICE, assumed_rate_warning
from tracker.video.survey import Survey, survey_main_stream
from tracker.video.timestamps import repair_times

NOT_SHOWN = -1
_PICTURES_CHECKED = 8


@dataclass(frozen=True)
class FrameIndex:
    """Where each frame of a file is, and when it is shown."""

    path: Path
    choice: int  # which stream, as `Container` counts them
    times_s: Array  # (frames,), rising from 0
    clock_start_s: float  # the first frame's timestamp, on the clock that the sound shares
    last_duration_s: float | None  # None if the file cannot be trusted on it
    tagged_rate: float  # as `Video` has it
    frame_of_packet: Array | None  # (packets,), or NOT_SHOWN; None if packets do not tell frames
    keyframes: Array  # the frames that decoding can start from, rising
    keyframe_packets: Array  # the packet of each of those
    landmarks: list[Landmark]
    warnings: list[str]

    def keyframe_place(self, frame: int) -> int:
        """The place in `keyframes` of the last one up to this frame; −1 if there is none."""
        return int(np.searchsorted(self.keyframes, frame, side="right")) - 1

    def keyframe_before(self, frame: int) -> int:
        """The frame that decoding must start from to reach this one."""
        place = self.keyframe_place(frame)
        return int(self.keyframes[place]) if place >= 0 else 0


class _Picture(NamedTuple):
    packet: int | None
    is_keyframe: bool


class _Timeline(NamedTuple):
    """The frames in display order."""

    packets: list[int] | None  # None if two frames share a packet
    times_s: Array
    clock_start_s: float
    keyframe_packets: set[int]
    first_assumed: int | None = None  # the first frame whose time had to be assumed


def index_frames(path: Path) -> FrameIndex:
    """Go by the packets, which is quick; decode everything only if they are unsound."""
    survey = survey_main_stream(path)
    opening = _decode(survey, _PICTURES_CHECKED)
    if not opening:
        raise unreadable(path, "has no picture that can be decoded; choose another file")
    timeline = _from_packets(survey, opening) or _from_pictures(survey, _decode(survey))

    packets = np.array(timeline.packets or [], np.int64)
    frame_of_packet = np.full(len(survey.stamps), NOT_SHOWN)
    frame_of_packet[packets] = np.arange(len(packets))
    keyframes = np.flatnonzero(np.isin(packets, list(timeline.keyframe_packets)))
    last_time_s = float(timeline.times_s[-1])
    is_cut_short = survey.is_cut_short(last_time_s)
    is_trusted = not is_cut_short and timeline.first_assumed is None
    return FrameIndex(
        path=path,
        choice=survey.choice,
        times_s=timeline.times_s,
        clock_start_s=timeline.clock_start_s,
        last_duration_s=survey.last_duration_s(last_time_s) if is_trusted else None,
        tagged_rate=survey.tagged_rate(timeline.times_s),
        frame_of_packet=frame_of_packet if timeline.packets else None,
        keyframes=keyframes,
        keyframe_packets=packets[keyframes],
        landmarks=survey.landmarks,
        warnings=_warnings(survey, timeline, is_cut_short),
    )


def _decode(survey: Survey, count: int | None = None) -> list[_Picture]:
    with closing(PacketReader(survey.path, survey.choice)) as reader:
        return [_Picture(each.pts, each.key_frame) for each in islice(reader.pictures(), count)]


def _from_packets(survey: Survey, opening: list[_Picture]) -> _Timeline | None:
    """The timeline that the packets' stamps give; None unless the `opening` pictures bear it out."""
    packet_at = {
        stamp: packet for packet in survey.shown if (stamp := survey.stamps[packet]) is not None
    }
    first_packet = opening[0].packet
    first_stamp = None if first_packet is None else survey.stamps[first_packet]
    if first_stamp is None or survey.clock_falls or len(packet_at) < len(survey.shown):
        return None
    # A recording that starts mid-GOP has packets before its first decodable picture.
    stamps = sorted(stamp for stamp in packet_at if stamp >= first_stamp)
    packets = [packet_at[stamp] for stamp in stamps]
    pairs = zip(opening, packets, strict=False)
    if not packets or any(picture.packet != packet for picture, packet in pairs):
        return None
    if survey.hides_display_order and packets == sorted(packets):
        return None  # reordering may begin after the opening

    keyframes = survey.keyframes
    has_flag = any(picture.packet in keyframes for picture in opening)
    if has_flag and not any(picture.is_keyframe for picture in opening):
        keyframes = set()  # this decoder never confirms a keyframe, as with Indeo
    times_s = (np.array(stamps, np.int64) - stamps[0]) * survey.tick_s
    return _Timeline(packets, times_s, stamps[0] * survey.tick_s, keyframes)


def _from_pictures(survey: Survey, pictures: list[_Picture]) -> _Timeline:
    """The timeline of the pictures as the decoder gave them out."""
    stamps = [None if each.packet is None else survey.stamps[each.packet] for each in pictures]
    stamps_s = [None if stamp is None else stamp * survey.tick_s for stamp in stamps]
    times_s, assumed = repair_times(stamps_s, 1 / survey.fps)
    packets = [each.packet for each in pictures if each.packet is not None]
    opening_s = [stamp for stamp in stamps_s[:_PICTURES_CHECKED] if stamp is not None]
    confirmed = {each.packet for each in pictures if each.is_keyframe}
    return _Timeline(
        packets=packets if len(set(packets)) == len(pictures) else None,
        times_s=times_s,
        clock_start_s=min(opening_s, default=0.0),
        keyframe_packets=survey.keyframes & confirmed,
        first_assumed=min(assumed, default=None),
    )


def _warnings(survey: Survey, timeline: _Timeline, is_cut_short: bool) -> list[str]:
    name = survey.path.name
    last_frame = len(timeline.times_s) - 1
    warnings = []
    if not survey.has_frame_rate and last_frame > 0:
        warnings.append(assumed_rate_warning(survey.path, survey.fps))
    elif timeline.first_assumed is not None:
        warnings.append(
            f"{name} has missing, repeated or falling timestamps from frame "
            f"{timeline.first_assumed}; {survey.fps:.4g} frames a second is assumed there, "
            f"so {CAPTURE_RATE_ADVICE}."
        )
    if is_cut_short:
        warnings.append(f"{name} is cut short: it ends after frame {last_frame}.")
    return warnings
