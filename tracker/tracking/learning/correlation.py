"""A correlation filter little larger than the target, fitted to every frame seen so far.

It minimises Σₜ αₜ ‖f ⋆ xₜ − yₜ‖² + ‖w f‖², where yₜ is a bump at the target. At each frequency all
frames enter only through A = Σ αₜ X Xᴴ and b = Σ αₜ X Ȳ, so the memory is exact and of fixed size.
"""

import cmath

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import CELLS, TARGET_CELLS
from tracker.tracking.learning.fourier import ACROSS, DOWN, FREQUENCIES, Transform, centered
from tracker.tracking.learning.parts import quarter_masks

_SUPPORT = 1.2  # the filter's size over the box's
_PENALTY = 2.0  # w² at the centre
_BUMP_WIDTH = 0.085  # σ of y, in target sizes
# In the inverse transform, every column of frequencies but the first counts twice.
_COUNTED = np.tile(np.where(ACROSS == 0, 1, 2) / CELLS**2, (len(DOWN), 1))
f32 = np.float32


class CorrelationFilter:
    """Features and responses are spectra, as `fourier.py` lays them out."""

    def __init__(self, spectrum: Array, target_cells: Array) -> None:
        channels = len(spectrum)
        xs, ys = (centered(2 * round(_SUPPORT * side / 2)) for side in target_cells)
        self._support = Transform(xs, ys)
        x, y = np.meshgrid(2 * xs / target_cells[0], 2 * ys / target_cells[1])  # ±1 at the box
        # Coefficients cost more towards the box's edge, where the background begins.
        self._penalty = (_PENALTY * (1 + 3 * (x * x + y * y) ** 2)).astype(f32)
        self._typical_penalty = f32(np.median(self._penalty))
        self._damping = np.sqrt(np.minimum(1, self._typical_penalty / self._penalty))
        self._masks = quarter_masks(x, y)

        # The spectrum of a Gaussian bump of height 1.
        width = _BUMP_WIDTH * TARGET_CELLS
        squared_frequencies = np.add.outer(DOWN**2, ACROSS**2)
        area = 2 * np.pi * width**2
        self._bump = area * np.exp(-2 * (np.pi * width) ** 2 * squared_frequencies)
        self._a = np.zeros((channels * (channels + 1) // 2, 2, FREQUENCIES), f32)  # lower triangle
        self._b = np.zeros((channels, 2, FREQUENCIES), f32)
        self._diagonal = np.cumsum(np.arange(channels) + 1) - 1
        self._coefficients = np.zeros((channels, len(ys), len(xs)), f32)
        self._spectrum = np.zeros_like(self._b)
        self._first = spectrum, self._label((0.0, 0.0))
        self.recall_first(1.0)
        self.fit(25)

    def respond(self, spectrum: Array) -> Array:
        """The spectra of the four quarters' responses. Their sum peaks, at up to 1, on the target."""
        return _correlate(self._parts, spectrum)

    def copy(self) -> Array:
        """The filter as it is now, for `response_of`."""
        return self._spectrum.copy()

    @staticmethod
    def response_of(copies: Array, spectrum: Array, offset: tuple[float, float]) -> Array:
        """(count,): those of some stacked copies, `offset` cells from the centre."""
        return _values(_correlate(copies, spectrum), _shifted(_COUNTED, *offset))

    def remember(self, spectrum: Array, offset: tuple[float, float], rate: float) -> None:
        """The target is `offset` cells from the patch's centre."""
        _blend(self._a, self._b, spectrum, self._label(offset), f32(rate))

    def recall_first(self, rate: float) -> None:
        """Give the first frame, the only one known to be right, some weight again."""
        _blend(self._a, self._b, *self._first, f32(rate))

    def fit(self, iterations: int) -> None:
        """Conjugate gradients from the last solution, preconditioned by A's diagonal."""
        support = self._support
        damping = self._damping
        power = self._a[self._diagonal, :1]
        whitening = 1 / (f32(0.7) * power + (f32(0.3) * power.mean(axis=0) + self._typical_penalty))
        residual = support.backward(self._b - _apply(self._a, self._spectrum))
        residual -= self._penalty * self._coefficients
        direction = np.zeros_like(residual)
        previous = f32(1)
        for _ in range(iterations):
            descent = support.backward(support.forward(residual * damping) * whitening) * damping
            progress = np.vdot(residual, descent)
            if progress < 1e-12:
                break
            direction = descent + (progress / previous) * direction
            previous = progress
            spectrum = support.forward(direction)
            curvature = support.backward(_apply(self._a, spectrum)) + self._penalty * direction
            length = progress / np.vdot(direction, curvature)
            self._coefficients += length * direction
            self._spectrum += length * spectrum
            residual -= length * curvature
        parts = (self._masks[:, None] * self._coefficients).reshape(-1, *self._penalty.shape)
        self._parts = support.forward(parts).reshape(len(self._masks), *self._b.shape)

    def _label(self, offset: tuple[float, float]) -> Array:
        return _shifted(self._bump, *offset)


@kernel
def _shifted(bump: Array, right: float, lower: float) -> Array:
    """The spectrum of a bump that is moved by so many cells."""
    label = np.empty((2, FREQUENCIES), f32)
    across = np.empty(len(ACROSS), np.complex128)
    for column in range(len(across)):
        across[column] = cmath.rect(1.0, -2 * np.pi * right * ACROSS[column])
    for row in range(len(DOWN)):
        down = cmath.rect(1.0, -2 * np.pi * lower * DOWN[row])
        for column in range(len(across)):
            value = bump[row, column] * down * across[column]
            k = row * len(across) + column
            label[0, k], label[1, k] = value.real, value.imag
    return label


@kernel
def _values(spectra: Array, waves: Array) -> Array:
    """(count,): the inverse transform of each, at the one point whose waves these are."""
    values = np.zeros(len(spectra))
    for number in range(len(spectra)):
        for k in range(FREQUENCIES):
            values[number] += (
                spectra[number, 0, k] * waves[0, k] + spectra[number, 1, k] * waves[1, k]
            )
    return values


@kernel
def _blend(a: Array, b: Array, x: Array, y: Array, rate: f32) -> None:
    pair = 0
    for first in range(len(x)):
        _blend_product(b[first], x[first], y, rate)
        for second in range(first + 1):
            _blend_product(a[pair], x[first], x[second], rate)
            pair += 1


@kernel
def _blend_product(mean: Array, u: Array, v: Array, rate: f32) -> None:
    """mean ← (1 − rate) mean + rate u v̄"""
    real, imaginary = mean[0], mean[1]
    for k in range(len(real)):
        real[k] += rate * (u[0, k] * v[0, k] + u[1, k] * v[1, k] - real[k])
    for k in range(len(real)):
        imaginary[k] += rate * (u[1, k] * v[0, k] - u[0, k] * v[1, k] - imaginary[k])


@kernel
def _add_product(total: Array, u: Array, v: Array, sign: f32) -> None:
    """total += u v, with u conjugated if `sign` is −1."""
    real, imaginary = total[0], total[1]
    for k in range(len(real)):
        real[k] += u[0, k] * v[0, k] - sign * u[1, k] * v[1, k]
        imaginary[k] += u[0, k] * v[1, k] + sign * u[1, k] * v[0, k]


@kernel
def _apply(a: Array, spectrum: Array) -> Array:
    """A F at each frequency, where A is Hermitian."""
    product = np.zeros_like(spectrum)
    pair = 0
    for first in range(len(spectrum)):
        for second in range(first + 1):
            _add_product(product[first], a[pair], spectrum[second], f32(1))
            if second < first:
                _add_product(product[second], a[pair], spectrum[first], f32(-1))
            pair += 1
    return product


@kernel
def _correlate(parts: Array, spectrum: Array) -> Array:
    responses = np.zeros((len(parts), 2, spectrum.shape[2]), f32)
    for part in range(len(parts)):
        for channel in range(len(spectrum)):
            _add_product(responses[part], parts[part, channel], spectrum[channel], f32(-1))
    return responses
