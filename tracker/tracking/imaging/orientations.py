"""Histograms of gradient orientation, with brightness and colour, on a grid of cells."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import CELL, CELLS

ORIENTATIONS = 12  # around the full circle
_FLAT = 250.0  # gradient energy of a block below which it counts as noise
_CLIP = 0.2
_WIDTH = CELL * CELLS  # pixels
_PADDED = 128  # so that a row is a whole number of the processor's vectors
_REACH = 2 * CELL - 1  # the pixels each way that vote in a cell, more the nearer they are
_MARGIN = CELL // 2  # of those, beyond the cell
_SHARES = (1 - np.abs(np.arange(_REACH) - (CELL - 1)) / CELL).astype(np.float32)
f32 = np.float32


def describe(patch: Image, colour: bool) -> Array:
    """(channels, CELLS, CELLS), each with a mean of zero."""
    features = np.empty((ORIENTATIONS + (3 if colour else 1), CELLS, CELLS), f32)
    _add_orientations(cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY), features)
    _add_tones(patch, features[ORIENTATIONS:])
    _standardise(features.reshape(len(features), -1))
    return features


@kernel
def _add_tones(patch: Image, tones: Array) -> None:
    """Each cell's mean Y, and its Cr and Cb if `tones` has room for them, on a scale of 1."""
    sums = np.empty(3 * CELL * CELLS, np.uint16)  # down each of a row of cells' columns
    lines = patch.reshape(len(patch), -1)
    for row in range(CELLS):
        sums[:] = 0
        for y in range(CELL):
            line = lines[1 + CELL * row + y, 3:]
            for entry in range(len(sums)):
                sums[entry] += line[entry]
        for column in range(CELLS):
            blue = green = red = f32(0)
            for x in range(CELL * column, CELL * (column + 1)):
                blue += f32(sums[3 * x])
                green += f32(sums[3 * x + 1])
                red += f32(sums[3 * x + 2])
            brightness = f32(0.114) * blue + f32(0.587) * green + f32(0.299) * red
            tones[0, row, column] = brightness / f32(255 * CELL**2)
            if len(tones) > 1:
                tones[1, row, column] = (red - brightness) * f32(0.713 / 255 / CELL**2)
                tones[2, row, column] = (blue - brightness) * f32(0.564 / 255 / CELL**2)


@kernel
def _standardise(channels: Array) -> None:
    """Take the mean from each of (channels, cells), and scale the tones by their own contrast."""
    for channel in range(len(channels)):
        values = channels[channel]
        total = f32(0)
        for cell in range(len(values)):
            total += values[cell]
        for cell in range(len(values)):
            values[cell] -= total / f32(len(values))
    _scale(channels[ORIENTATIONS : ORIENTATIONS + 1], 0.14, 0.002)  # brightness
    _scale(channels[ORIENTATIONS + 1 :], 0.15, 0.0002)  # chroma


@kernel
def _scale(channels: Array, spread: float, least_variance: float) -> None:
    """Give channels (count, cells) of mean zero about that spread, all by one gain."""
    power = f32(0)
    for values in channels:
        for cell in range(len(values)):
            power += values[cell] * values[cell]
    gain = f32(spread / np.sqrt(power / max(channels.size, 1) + least_variance))
    for values in channels:
        for cell in range(len(values)):
            values[cell] *= gain


@kernel
def _add_orientations(grey: Image, out: Array) -> None:
    """Fill out[:ORIENTATIONS] (rows, columns) from `grey`, which has a margin of one pixel."""
    rows = columns = CELLS
    counts = _vote(*_gradients(grey))
    energy = np.zeros((rows + 2, columns + 2), f32)
    for row in range(rows):
        line = energy[row + 1, 1:]
        for slot in range(ORIENTATIONS // 2):
            own = counts[slot, row * columns :]
            opposite = counts[slot + ORIENTATIONS // 2, row * columns :]
            for column in range(columns):
                line[column] += (own[column] + opposite[column]) ** 2
        energy[row + 1, 0], energy[row + 1, -1] = energy[row + 1, 1], energy[row + 1, -2]
    for column in range(columns + 2):
        energy[0, column], energy[-1, column] = energy[1, column], energy[-2, column]

    # Each cell is normalised by the four 2×2 blocks that it belongs to, clipped, and averaged.
    gains = np.empty((4, rows * columns), f32)
    for block in range(4):
        for row in range(rows):
            upper, lower = (
                energy[row + block // 2, block % 2 :],
                energy[row + block // 2 + 1, block % 2 :],
            )
            line = gains[block, row * columns :]
            for column in range(columns):
                total = upper[column] + upper[column + 1] + lower[column] + lower[column + 1]
                line[column] = f32(1) / np.sqrt(total + f32(_FLAT))
    flat = out.reshape(len(out), -1)
    for slot in range(ORIENTATIONS):
        for cell_index in range(rows * columns):
            total = f32(0)
            for block in range(4):
                total += min(counts[slot, cell_index] * gains[block, cell_index], f32(_CLIP))
            flat[slot, cell_index] = f32(0.5) * total


@kernel
def _gradients(grey: Image) -> tuple[Array, Array]:
    """Each pixel's direction, from 0 to ORIENTATIONS, and strength; with empty margins."""
    directions = np.zeros((_WIDTH + 2 * _MARGIN, _PADDED), f32)
    strengths = np.zeros((_WIDTH + 2 * _MARGIN, _PADDED), f32)
    for y in range(_WIDTH):
        above, below, left, right = grey[y, 1:], grey[y + 2, 1:], grey[y + 1], grey[y + 1, 2:]
        for x in range(grey.shape[1] - 2):
            dx, dy = f32(right[x]) - f32(left[x]), f32(below[x]) - f32(above[x])
            # atan t ≈ t (π/4 + 0.273 (1 − t)), here in turns; branch-free, so it vectorises.
            ratio = min(abs(dx), abs(dy)) / (max(abs(dx), abs(dy)) + f32(1e-6))
            turn = ratio * (f32(0.125) + f32(0.04345) * (f32(1) - ratio))
            turn = f32(0.25) - turn if abs(dy) > abs(dx) else turn
            turn = f32(0.5) - turn if dx < 0 else turn
            turn = f32(1) - turn if dy < 0 else turn
            directions[y + _MARGIN, x] = turn * f32(ORIENTATIONS)
            strengths[y + _MARGIN, x] = np.sqrt(dx * dx + dy * dy)
    return directions, strengths


@kernel
def _vote(directions: Array, strengths: Array) -> Array:
    """(ORIENTATIONS, cells): a gradient is shared by its two nearest orientations and four cells.

    Every orientation is offered every gradient. That vectorises, as scattering the votes does not.
    """
    counts = np.empty((ORIENTATIONS, CELLS * CELLS), f32)
    line = np.zeros(_MARGIN + _PADDED, f32)
    inner = line[_MARGIN:]
    for row in range(CELLS):
        ways, lengths = directions[CELL * row :], strengths[CELL * row :]
        for slot in range(ORIENTATIONS):
            for x in range(_PADDED):
                total = f32(0)
                for y in range(_REACH):
                    apart = abs(abs(ways[y, x] - f32(slot)) - f32(ORIENTATIONS / 2))
                    nearness = apart - f32(ORIENTATIONS / 2 - 1)
                    total += _SHARES[y] * lengths[y, x] * (nearness if nearness > 0 else f32(0))
                inner[x] = total
            cells = counts[slot, row * CELLS :]
            for column in range(CELLS):
                total = f32(0)
                for x in range(_REACH):
                    total += _SHARES[x] * line[CELL * column + x]
                cells[column] = total
    return counts
