"""Points in φ that crowd where the phase nearly stops, with spectral derivatives on them."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from phaseslip.model.arguments import Floats

# A bottleneck this wide is none: the points are then all but evenly spaced.
WIDEST = 2.0


@dataclass(frozen=True)
class Grid:
    """An odd number of points, evenly spaced in an angle θ, of which φ is Jacobi's amplitude.

    The spacing in φ grows as √(width² + (φ − centre)²). A bottleneck of that width then takes a
    number of points that grows only as ln(1/width).
    """

    size: int
    centre: float = 0.0
    width: float = WIDEST

    @cached_property
    def phi(self) -> Floats:
        return self._mapped(_angles(self.size))

    @cached_property
    def stretch(self) -> Floats:
        """dφ/dθ."""
        sech = 1 / np.cosh(self._images(_angles(self.size)))
        return np.asarray(2 * self._steepness * sech.sum(axis=1))

    @cached_property
    def derivative(self) -> Floats:
        """d/dφ on a function's values."""
        return _derivative(self.size) / self.stretch[:, None]

    @cached_property
    def divergence(self) -> Floats:
        """d/dφ on a density, given as the mass at each point. Its columns sum to zero."""
        return _derivative(self.size) / self.stretch

    def slope(self, values: Floats) -> Floats:
        # A large mean would drown the ripple in round-off.
        return np.asarray(self.derivative @ (values - values[0]))

    def mean(self, values: Floats) -> float:
        """The mean over φ."""
        return float(values @ self.stretch) / self.size

    def tail(self, values: Floats) -> float:
        """The size of the highest harmonics in θ, relative to the mean."""
        harmonics = np.abs(np.fft.rfft(values))
        return float(harmonics[-3:].max() / harmonics[0])

    def carried(self, values: Floats, other: "Grid") -> Floats:
        """A function's values on another grid, closely enough to start an iteration from."""
        angles = _angles(other.size)
        if (other.centre, other.width) != (self.centre, self.width):
            fine = np.linspace(-np.pi, np.pi, 4 * self.size)
            phi = (other.phi - self.centre + np.pi) % (2 * np.pi) - np.pi + self.centre
            angles = np.interp(phi, self._mapped(fine), fine)
        harmonics = np.fft.rfft(np.fft.ifftshift(values)) * (2 / self.size)
        harmonics[0] /= 2
        return np.asarray((np.exp(1j * np.outer(angles, range(len(harmonics)))) @ harmonics).real)

    @property
    def _steepness(self) -> float:
        return math.log(8 / self.width) / math.pi

    def _mapped(self, angles: Floats) -> Floats:
        # Summed over images, the amplitude keeps its digits however narrow the bottleneck is.
        steps = np.arctan(np.tanh(self._images(angles) / 2))
        return np.asarray(self.centre + 4 * steps.sum(axis=1))

    def _images(self, angles: Floats) -> Floats:
        count = math.ceil(6 / self._steepness) + 1
        return self._steepness * (angles[:, None] - np.pi * np.arange(1 - 2 * count, 2 * count, 2))


def _angles(size: int) -> Floats:
    return np.asarray((np.arange(size) - size // 2) * (2 * np.pi / size))


@lru_cache(maxsize=16)
def _derivative(size: int) -> Floats:
    lag = np.subtract.outer(np.arange(size), np.arange(size))
    lag = (lag + size // 2) % size - size // 2
    with np.errstate(divide="ignore"):
        return np.where(lag, 0.5 * (-1.0) ** lag / np.sin(np.pi * lag / size), 0.0)
