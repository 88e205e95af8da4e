"""The times that ImageJ and OME (the Open Microscopy Environment) write in a TIFF's description."""

import math
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile

from tracker.base.arrays import Array

_SECONDS_IN = {
    unit: seconds
    for seconds, units in {
        1e-9: "ns nsec",
        1e-6: r"µs μs us usec µsec \u00b5s \u00b5sec",  # ImageJ escapes what is not ASCII
        1e-3: "ms msec millisecond milliseconds",
        1.0: "s sec second seconds",
        60.0: "min minute minutes",
        3600.0: "h hr hour hours",
        86_400.0: "d day days",
    }.items()
    for unit in units.split()
}


def stated_times(tiff: tifffile.TiffFile, count: int) -> Array | None:
    """(count,) seconds, rising from 0; None if the file gives none that can be used."""
    candidates = []
    if tiff.ome_metadata:
        pixels = ElementTree.fromstring(tiff.ome_metadata).find("{*}Image/{*}Pixels")
        if pixels is not None:
            interval_s = _seconds(pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit"))
            candidates += [_plane_times(pixels, count), _evenly(interval_s, count)]
    if imagej := tiff.imagej_metadata:
        candidates.append(_evenly(_seconds(imagej.get("finterval"), imagej.get("tunit")), count))
    for times_s in candidates:
        if np.isfinite(times_s).all() and (np.diff(times_s) > 0).all():
            return times_s - times_s[0]
    return None


def _evenly(interval_s: float, count: int) -> Array:
    return interval_s * np.arange(count)


def _plane_times(pixels: ElementTree.Element, count: int) -> Array:
    """When the first channel and slice of each frame was taken; NaN where that is not said."""
    stated = {
        plane.get("TheT"): _seconds(plane.get("DeltaT"), plane.get("DeltaTUnit"))
        for plane in pixels.iterfind("{*}Plane")
        if plane.get("TheC") == plane.get("TheZ") == "0"
    }
    return np.array([stated.get(str(frame), math.nan) for frame in range(count)])


def _seconds(value: Any, unit: Any) -> float:
    """NaN unless this is a finite number in a known unit."""
    try:
        seconds = float(value) * _SECONDS_IN[str(unit or "s").lower()]
    except (TypeError, ValueError, KeyError):
        return math.nan
    return seconds if math.isfinite(seconds) else math.nan
