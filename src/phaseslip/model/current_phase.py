"""The current-phase relation and its washboard potential."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError
from phaseslip.model import arguments, harmonics, samples
from phaseslip.model.arguments import Floats


@dataclass(frozen=True)
class Well:
    """A minimum of the washboard, and the maxima on either side.

    Forward is towards larger φ. Barriers are heights above the minimum.
    """

    minimum: float
    forward_top: float
    backward_top: float
    forward_barrier: float
    backward_barrier: float


@dataclass(frozen=True, init=False)
class CurrentPhase:
    """I(φ) = Σ_m sin[m−1]·sin mφ + cos[m−1]·cos mφ, in units of I_c and not rescaled.

    >>> diode = CurrentPhase(sin=[1, 0.3], cos=[0, 0.25])
    >>> [round(current, 3) for current in diode.critical_currents]
    [-1.332, 1.019]
    """

    sin: tuple[float, ...]
    cos: tuple[float, ...]

    def __init__(self, sin: ArrayLike = (), cos: ArrayLike = ()) -> None:
        given = [_coefficients("sin", sin), _coefficients("cos", cos)]
        count = max(map(len, given))
        if count == 0:
            raise InputError("sin and cos are all zero; give a harmonic, as in sin=[1]")
        sines, cosines = (tuple(row + [0.0] * (count - len(row))) for row in given)
        vars(self).update(sin=sines, cos=cosines)

    @classmethod
    def from_function(cls, function: Callable[[Any], Any], *, rtol: float = 1e-12) -> Self:
        """A smooth 2π-periodic function of zero mean, with enough harmonics to meet `rtol`."""
        return cls(*harmonics.of_function(function, arguments.tolerance(rtol)))

    @classmethod
    def from_samples(cls, phi: ArrayLike, current: ArrayLike, *, rtol: float = 1e-8) -> Self:
        """The least-squares series, with only the harmonics that stand out of the scatter.

        `rtol` is the samples' rms scatter, or their accuracy, relative to the largest. The phases
        need not be evenly spaced. A relation with a jump is refused, since a series overshoots it.
        """
        return cls(*samples.harmonics_of(phi, current, arguments.tolerance(rtol)))

    @classmethod
    def short_channel(cls, transparency: float, *, rtol: float = 1e-12) -> Self:
        """I ∝ sin φ / √(1 − transparency·sin²(φ/2)), scaled to a critical current of 1."""
        allowed = "a number from 0 to below 1 (at 1 the current jumps at φ = π)"
        if not 0 <= (tau := arguments.finite("transparency", transparency, allowed)) < 1:
            arguments.reject("transparency", transparency, allowed)
        peak = 2 / (1 + math.sqrt(1 - tau))
        return cls.from_function(
            lambda phi: np.sin(phi) / np.sqrt(1 - tau * np.sin(phi / 2) ** 2) / peak, rtol=rtol
        )

    def __call__(self, phi: ArrayLike) -> Floats:
        return self._series(phi, derivative=0)

    def slope(self, phi: ArrayLike) -> Floats:
        """dI/dφ, the curvature of the potential."""
        return self._series(phi, derivative=1)

    def potential(self, phi: ArrayLike, bias: float = 0.0) -> Floats:
        """U(φ) = ∫I dφ − i_b·φ; for a sine, −cos φ − i_b·φ."""
        values: Floats = self._series(phi, derivative=-1) - bias * np.asarray(phi, dtype=float)
        return values

    @property
    def is_sine(self) -> bool:
        return self.sin == (1.0,) and self.cos == (0.0,)

    @property
    def amplitude(self) -> float:
        """That of a sine with the same mean square: the unit of current in rules of thumb."""
        return math.hypot(*self.sin, *self.cos)

    def mirrored(self) -> Self:
        """−I(−φ): the relation seen with the phase and the current reversed."""
        return type(self)(self.sin, [0.0 - value for value in self.cos])

    @cached_property
    def critical_currents(self) -> tuple[float, float]:
        """The most negative and the most positive supercurrent."""
        currents = self(self._extrema)
        return float(currents.min()), float(currents.max())

    def wells(self, bias: float) -> tuple[Well, ...]:
        """The wells in one period of the washboard; none beyond the critical currents."""
        bias = arguments.finite("bias", bias)
        # I is monotonic between its extrema, so each stretch holds at most one root.
        ends = np.append(self._extrema, self._extrema[0] + 2 * np.pi)
        excess = self(self._extrema) - bias
        kept = np.flatnonzero(excess)
        excess, ends = excess[kept], np.append(ends[kept], ends[kept[:1]] + 2 * np.pi)
        crossed = np.flatnonzero(np.sign(excess) != np.sign(np.roll(excess, -1)))
        roots = bisect(lambda phi: self(phi) - bias, ends[crossed], ends[crossed + 1])
        around = np.concatenate([roots[-1:] - 2 * np.pi, roots, roots[:1] + 2 * np.pi])
        wells = []
        for index in np.flatnonzero(excess[crossed] < 0):
            phases = around[index : index + 3]
            phases = phases - 2 * np.pi * np.round(phases[1] / (2 * np.pi))
            behind, bottom, ahead = self.potential(phases, bias).tolist()
            backward_top, minimum, forward_top = phases.tolist()
            wells.append(Well(minimum, forward_top, backward_top, ahead - bottom, behind - bottom))
        return tuple(sorted(wells, key=lambda well: well.minimum))

    def well_counts(self, biases: Floats) -> Floats:
        """How many wells a period holds at each bias."""
        excess = np.subtract.outer(self(self._extrema), biases)
        return np.asarray(((excess < 0) & (np.roll(excess, -1, axis=0) > 0)).sum(axis=0))

    def bottoms_and_tops(self, biases: Floats) -> Floats:
        """The phases of the minimum and of the forward top, for many biases that leave one well."""
        currents = self(self._extrema)
        peak = self._extrema[currents.argmax()]
        trough = peak - (peak - self._extrema[currents.argmin()]) % (2 * np.pi)
        ends = np.multiply.outer([trough, peak, trough + 2 * np.pi], np.ones_like(biases))
        return bisect(lambda phi: self(phi) - biases, ends[:2], ends[1:])

    @cached_property
    def _extrema(self) -> Floats:
        grid = np.linspace(0, 2 * np.pi, 256 + 32 * len(self.sin) + 1) + 0.1
        rising = self.slope(grid[:-1]) > 0
        crossed = np.flatnonzero(rising != np.roll(rising, -1))
        return bisect(self.slope, grid[crossed], grid[crossed + 1])

    def _series(self, phi: ArrayLike, derivative: int) -> Floats:
        orders = np.arange(1.0, len(self.sin) + 1)
        weights = (np.array(self.cos) - 1j * np.array(self.sin)) * (1j * orders) ** derivative
        turn = np.exp(1j * np.asarray(phi, dtype=float))
        values: Floats = (turn * np.polyval(weights[::-1], turn)).real
        return values


def _coefficients(name: str, values: ArrayLike) -> list[float]:
    array = arguments.real_array(name, values)
    if array.ndim != 1 or len(array) > harmonics.MOST:
        arguments.reject(name, values, f"a list of at most {harmonics.MOST} amplitudes")
    return [float(value) for value in np.trim_zeros(array, "b")]


def bisect(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """All roots at once. Importing scipy.optimize for this would slow every job's start."""
    negative_at_low = function(low) < 0
    for _ in range(54):
        middle = (low + high) / 2
        root_above = (function(middle) < 0) == negative_at_low
        low, high = np.where(root_above, middle, low), np.where(root_above, high, middle)
    return (low + high) / 2


SINE = CurrentPhase(sin=[1.0])
