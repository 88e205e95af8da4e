"""A small filter over many channels, fitted to a memory of labelled feature maps.

It minimises Σₜ αₜ ‖f ⋆ xₜ − yₜ‖² + λ ‖f‖², where yₜ is a bump at the target. Away from the bump,
only a response above zero counts as an error, as in DiMP (Bhat, Danelljan, Van Gool and Timofte):
the filter then spends itself on look-alikes, not on making easy background exactly zero.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel

_PENALTY = 0.04  # λ
_BACKGROUND_BELOW = 0.05  # in a label
_MEMORY = 24  # samples, besides the first ones
_FIRST_ITERATIONS = 20
f32 = np.float32


class ConvolutionFilter:
    """Feature maps are (side, side, channels), and labels and responses are (side, side).

    The response at (row, column) is that of the taps whose `shape // 2` lies there.
    """

    def __init__(self, maps: Array, labels: Array, shape: tuple[int, int]) -> None:
        """`maps` and `labels` are stacked. `shape` is the filter's (rows, columns) of taps."""
        self.shape = shape
        self._first_count = self._count = len(maps)
        self._maps = np.zeros((len(maps) + _MEMORY, *maps.shape[1:]), f32)
        self._labels = np.zeros(self._maps.shape[:3], f32)
        self._shares = np.zeros(len(self._maps), f32)  # α
        self._maps[: len(maps)] = maps
        self._labels[: len(maps)] = labels
        self._shares[: len(maps)] = 1 / len(maps)
        self.taps = np.zeros((maps.shape[-1], shape[0] * shape[1]), f32)
        self.fit(_FIRST_ITERATIONS)

    def respond(self, features: Array, taps: Array) -> Array:
        """The response to one feature map, of this filter's taps or of an earlier copy of them."""
        return _sum_shifted(_products(features[None], taps), *self.shape)[0]

    def remember(self, features: Array, label: Array, rate: float, first_share: float) -> None:
        """Give a sample the share `rate`. The first samples together keep at least `first_share`."""
        first, later = np.split(self._shares, [self._first_count])
        slot = self._first_count + int(later.argmin())  # an empty one, or else the most faded
        self._count = max(self._count, slot + 1)
        self._maps[slot] = features
        self._labels[slot] = label
        self._shares *= 1 - rate
        self._shares[slot] = rate
        kept = max(first_share, first.sum() / self._shares.sum())
        first[:] = kept / len(first)
        later *= (1 - kept) / max(later.sum(), 1e-12)

    def fit(self, iterations: int) -> None:
        """Conjugate gradients (Polak and Ribière) from the last solution."""
        maps = self._maps[: self._count]
        labels = self._labels[: self._count]
        shares = self._shares[: self._count, None, None]
        cells = maps.reshape(-1, maps.shape[-1])
        responses = _sum_shifted(_products(maps, self.taps), *self.shape)
        direction = previous = np.zeros_like(self.taps)
        for iteration in range(iterations):
            counted = shares * ((labels > _BACKGROUND_BELOW) | (responses > 0))
            errors = _spread(counted * (labels - responses), *self.shape)
            descent = cells.T @ errors.reshape(len(cells), -1) - f32(_PENALTY) * self.taps
            if np.vdot(descent, descent) < 1e-14:
                break
            if iteration:
                momentum = np.vdot(descent, descent - previous) / np.vdot(previous, previous)
                direction = descent + max(momentum, f32(0)) * direction
            else:
                direction = descent
            previous = descent
            change = _sum_shifted(_products(maps, direction), *self.shape)
            curvature = np.vdot(change * counted, change) + _PENALTY * np.vdot(direction, direction)
            length = f32(np.vdot(descent, direction) / curvature)
            self.taps = self.taps + length * direction
            responses += length * change


def _products(maps: Array, taps: Array) -> Array:
    """(samples, side, side, taps): every cell's features times every tap, in one matrix product."""
    return (maps.reshape(-1, maps.shape[-1]) @ taps).reshape(*maps.shape[:3], -1)


@kernel
def _sum_shifted(products: Array, rows: int, columns: int) -> Array:
    """(samples, side, side): each response gathers every tap's product from the cell under it."""
    samples, side = products.shape[:2]
    responses = np.zeros((samples, side, side), f32)
    for sample in range(samples):
        for tap in range(rows * columns):
            down = tap // columns - rows // 2
            right = tap % columns - columns // 2
            for y in range(max(0, -down), min(side, side - down)):
                for x in range(max(0, -right), min(side, side - right)):
                    responses[sample, y, x] += products[sample, y + down, x + right, tap]
    return responses


@kernel
def _spread(errors: Array, rows: int, columns: int) -> Array:
    """The transpose of `_sum_shifted`: each error goes back to the cells that it came from."""
    samples, side = errors.shape[:2]
    spread = np.zeros((samples, side, side, rows * columns), f32)
    for sample in range(samples):
        for tap in range(rows * columns):
            down = tap // columns - rows // 2
            right = tap % columns - columns // 2
            for y in range(max(0, -down), min(side, side - down)):
                for x in range(max(0, -right), min(side, side - right)):
                    spread[sample, y + down, x + right, tap] = errors[sample, y, x]
    return spread
