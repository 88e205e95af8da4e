"""What decides between a flight and the cues, and how long a flight is waited for.

A speed is in the box's sizes a frame, since it is the step between frames that the cues must span.
A *gain*, from 0 to 1, is how clearly the flight has lately been seen to move.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class FlightParameters:
    """The same for every preset."""

    held_above: float = 0.5  # share, for the cues to hold the target. Higher starts more flights
    slow_below: float = 0.3  # speed. Higher spares more targets a flight, and misses a gentle throw
    too_fast_above: float = 0.8  # speed. Lower rests the cues sooner, but fixes the box's size
    beats_doubt_above: float = 0.25  # gain. Lower takes off sooner, and after more clutter
    beats_hold_above: float = 0.45  # gain. Lower frees a box stuck on the ground, and steals more
    outruns_by: float = 4.0  # times that box's speed. Likewise, if lower
    trial_s: float = 0.16  # of a flight that is not needed. Longer waits for a throw, and is slow
    patience_s: float = 0.7  # likewise, of one that shows promise, or while the cues are in doubt
    first_pause_s: float = 0.13  # after a false alarm. Longer is quicker, but may miss a take-off
    longest_pause_s: float = 4.3  # likewise; the pause doubles with each false alarm
