"""Histograms of gradient orientation, with brightness and colour, on a grid of cells."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import CELL, CELLS

ORIENTATIONS = 12  # around the full circle
_SLOTS = ORIENTATIONS + 1  # the last is the first again, so that no index needs wrapping
_FLAT = 250.0  # gradient energy of a block below which it counts as noise
_CLIP = 0.2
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
    rows, columns = out.shape[1:]
    votes = _vote(grey, rows, columns)
    counts = np.empty((ORIENTATIONS, rows * columns), f32)
    energy = np.empty((rows + 2, columns + 2), f32)
    for row in range(rows):
        for column in range(columns):
            cell, total = votes[row + 1, (column + 1) * _SLOTS :], f32(0)
            cell[0] += cell[ORIENTATIONS]
            for slot in range(ORIENTATIONS):
                counts[slot, row * columns + column] = cell[slot]
            for slot in range(ORIENTATIONS // 2):
                total += (cell[slot] + cell[slot + ORIENTATIONS // 2]) ** 2
            energy[row + 1, column + 1] = total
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
def _vote(grey: Image, rows: int, columns: int) -> Array:
    """Each gradient is shared between its two nearest orientations and four nearest cells."""
    width = columns * CELL
    votes = np.zeros((rows + 2, (columns + 2) * _SLOTS), f32)
    line = np.empty(votes.shape[1], f32)
    lows, highs, places = np.empty(width, f32), np.empty(width, f32), np.empty(width, np.uint32)
    starts, rights = np.empty(width, np.int32), np.empty(width, f32)
    for x in range(width):
        across = (x + 0.5) / CELL + 0.5
        starts[x], rights[x] = int(across) * _SLOTS, across % 1
    one, next_cell = np.uint32(1), np.uint32(_SLOTS)
    for y in range(rows * CELL):
        above, below, left, right = grey[y, 1:], grey[y + 2, 1:], grey[y + 1], grey[y + 1, 2:]
        for x in range(width):
            dx, dy = f32(right[x]) - f32(left[x]), f32(below[x]) - f32(above[x])
            # atan t ≈ t (π/4 + 0.273 (1 − t)), here in turns; branch-free, so it vectorises.
            ratio = min(abs(dx), abs(dy)) / (max(abs(dx), abs(dy)) + f32(1e-6))
            turn = ratio * (f32(0.125) + f32(0.04345) * (f32(1) - ratio))
            turn = f32(0.25) - turn if abs(dy) > abs(dx) else turn
            turn = f32(0.5) - turn if dx < 0 else turn
            turn = f32(1) - turn if dy < 0 else turn
            position = min(turn * f32(ORIENTATIONS), f32(ORIENTATIONS - 1e-3))
            slot, strength = np.int32(position), np.sqrt(dx * dx + dy * dy)
            highs[x] = strength * (position - f32(slot))
            lows[x] = strength - highs[x]
            places[x] = starts[x] + slot
        line[:] = 0
        for phase in range(CELL):  # neighbours would wait on each other's sums, so take turns
            for column in range(columns):
                pixel = np.uint32(column * CELL + phase)
                place, low, high, share = places[pixel], lows[pixel], highs[pixel], rights[pixel]
                line[place] += low - low * share
                line[place + one] += high - high * share
                line[place + next_cell] += low * share
                line[place + next_cell + one] += high * share
        down = (y + 0.5) / CELL + 0.5
        upper, lower, share = votes[int(down)], votes[int(down) + 1], f32(down % 1)
        for entry in range(len(line)):
            upper[entry] += line[entry] * (f32(1) - share)
            lower[entry] += line[entry] * share
    return votes
