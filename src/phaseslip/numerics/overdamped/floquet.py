"""λ₀(k), as a root of the trace of the transfer matrix over one period.

The matrix has the eigenvalues z = e^{2πχ} and d/z, with d = e^{−2πi_b/Θ}. So tr M(λ₀) = z + d/z,
and the fluctuation theorem holds by construction.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.counting.slip_contour import Contour, harmonics
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.overdamped.panels import Panels, settled
from phaseslip.numerics.overdamped.transfer import Transfer, root

# In χ. The multiplier then turns by 45° at most, so no step lands on another branch.
_LONGEST_STEP = 0.125
_MOST_STEPS = 1000
_REMEDY = "Keep k closer to the real axis and to 0."
_SLIDING = (
    "λ₀(k) is not periodic, because the barrier is too low to hold the phase between slips; "
    "noise and cumulants describe this range"
)


def eigenvalues(
    junction: OverdampedJunction, bias: float, height: float, k: Floats, rtol: float
) -> tuple[Complexes, float]:
    """λ₀(k + i·height) for k ≥ 0, and its error relative to the largest |λ₀| on the way."""
    sign, tilt = -1 if bias < 0 else 1, abs(bias / junction.theta)
    if (start := -sign * height) < -tilt / 2:
        start, sign = -tilt - start, -sign
    # With only every m-th harmonic, branches cross. In the phase mφ they do not.
    cpr = junction.cpr
    m = math.gcd(*(1 + np.flatnonzero(np.hypot(cpr.sin, cpr.cos))).tolist())
    if m > 1:
        cpr = CurrentPhase(*(m * np.array(row[m - 1 :: m]) for row in (cpr.sin, cpr.cos)))

    def attempt(rough: Panels, fine: Panels) -> tuple[Complexes, float]:
        line = _Line(rough, fine, start / m, sign / m)
        values, errors = line.values(k)
        scales = np.maximum(line.largest_until(k), np.abs(values))
        return values, float((errors / scales.clip(np.finfo(float).tiny)).max())

    def deep() -> tuple[Complexes, float]:
        if start > 1:
            raise Unresolved("the rates underflow, and their weights exp(2πikn) overflow")
        return np.zeros(k.shape, dtype=complex), 0.0

    reduced = replace(junction, theta=m**2 * junction.theta, cpr=cpr)
    return settled(reduced, m * bias, rtol, attempt, deep, remedy=_REMEDY)


def slip_contour(junction: OverdampedJunction, bias: float, rtol: float) -> tuple[Contour, float]:
    """λ₀ on a grid from 0 to ½ that resolves its Fourier series, and its error."""

    def attempt(rough: Panels, fine: Panels) -> tuple[Contour, float]:
        line = _Line(rough, fine, 0.0, -1 if bias < 0 else 1)
        for steps in 2 ** np.arange(2, 11):
            values, errors = line.values(np.linspace(0, 0.5, steps + 1))
            scale = abs(values[-1]) / 2
            if not line.is_periodic():
                break
            orders, rates = harmonics(values)
            tail = np.abs(rates[np.abs(orders) >= 0.75 * steps]).max()
            if tail <= max(rtol * scale, errors.max()) / 2:
                return Contour(values, line.gap(), ""), float(errors.max() + tail) / scale
        return Contour(values, math.nan, _SLIDING), float(errors.max()) / scale

    def deep() -> tuple[Contour, float]:
        well, *others = junction.cpr.wells(bias)
        top = well.forward_top if bias >= 0 else well.backward_top
        gap = 0.0 if others else float(np.abs(junction.cpr.slope([well.minimum, top])).min())
        return Contour(np.zeros(5, dtype=complex), gap, ""), 0.0

    return settled(junction, bias, rtol, attempt, deep)


class _Line:
    """λ₀ at χ = start + i·pace·k, followed in steps from χ = 0."""

    def __init__(self, rough: Panels, fine: Panels, start: float, pace: float) -> None:
        self._rough, self._fine = Transfer(rough), Transfer(fine)
        self._start, self._pace, self._tilt = start, pace, fine.bias / fine.junction.theta
        self._k, self._path = [0.0], [0j]
        self._path = self._followed(lambda t: start * t, abs(start), 0.0, 1.0)[1][-1:] or [0j]

    def values(self, k: Floats) -> tuple[Complexes, Floats]:
        """For k ≥ 0, and their absolute errors."""
        period = 1 / abs(self._pace)
        if k.max() > period / 2 and self.is_periodic():
            folded = k - period * np.round(k / period)
            values, errors = self.values(np.minimum(np.abs(folded), period / 2))
            return np.where(folded < 0, values.conj(), values), errors
        while self._k[-1] < k.max():
            # Two branches can come close only at multiples of ½, so a step ends on each.
            stop = min(math.floor(2 * self._k[-1] + 1) / 2, float(k.max()))
            places, found = self._followed(self._chi, abs(self._pace), self._k[-1], stop)
            self._k, self._path = self._k + places, self._path + found
        path, before = np.array(self._path), np.searchsorted(self._k, k, "right") - 1
        chi = self._chi(k)
        guess = self._predicted(path[before], self._chi(np.array(self._k)[before]), chi)[0]
        values = root(lambda values: self._newton(self._fine, values, chi)[0], guess)
        doubt = 2 * np.abs(self._newton(self._rough, values, chi)[0])
        return values, doubt + self._fine.panels.round_off * np.abs(values)

    def largest_until(self, k: Floats) -> Floats:
        """Of |λ₀| at the steps so far."""
        largest = np.maximum.accumulate(np.abs(self._path))
        return np.asarray(largest[np.searchsorted(self._k, k, "right") - 1])

    def is_periodic(self) -> bool:
        """The spectrum is mirrored about half a period of k, as is a branch that is real there."""
        (value,), (error,) = self.values(np.array([0.5 / abs(self._pace)]))
        return bool(abs(value.imag) <= 1e-9 * abs(value) + 10 * error)

    def gap(self) -> float:
        """From the right, Newton's iteration meets the nearest other root first."""
        k, transfer = np.array([0.0, 0.25, 0.5]), Transfer(self._fine.panels)
        own, chi, rate = self.values(k)[0], self._chi(k), 1 / transfer.times.sum()
        offset = np.full(3, rate * (1 + 0.1j))
        for _ in range(300):
            step = 1 / (1 / self._newton(transfer, own + offset, chi)[0] + 1 / offset)
            step = np.nan_to_num(step / np.maximum(1, np.abs(step) / (np.abs(offset) + rate)))
            offset += step
            if (np.abs(step) <= 1e-4 * np.abs(offset)).all():
                return float(np.abs(offset).min())
        return math.nan

    def _chi(self, k: Array) -> Complexes:
        return np.asarray(self._start + 1j * self._pace * k)

    def _followed(
        self, chi: Callable[[Array], Array], speed: float, start: float, stop: float
    ) -> tuple[list[float], list[complex]]:
        """The steps along chi(t) from the end of the path, each short enough to be sure."""
        places, path = [start], self._path[-1:]
        step = longest = _LONGEST_STEP / speed if speed else 0.0
        while speed and places[-1] < stop:
            if step < 1e-9 * longest:
                raise Unresolved("λ₀ cannot be told from a neighbouring eigenvalue")
            if len(self._k) + len(places) + (stop - places[-1]) / longest > _MOST_STEPS:
                raise Unresolved(f"following λ₀ takes more than {_MOST_STEPS} steps")
            place = min(places[-1] + step, stop)
            here, there = chi(np.array([places[-1]])), chi(np.array([place]))
            value, old_slope = self._predicted(np.array(path[-1:]), here, there)
            first, slope = self._newton(self._fine, value, there)
            second, _ = self._newton(self._fine, value + first, there)
            contracts = abs(second[0]) <= 0.05 * abs(first[0]) + 1e-10 * abs(value[0])
            if contracts and (slope / old_slope)[0].real > 0:
                places.append(place)
                path.append(complex((value + first + second)[0]))
                step = min(2 * step, longest)
            else:
                step = (place - places[-1]) / 2
        return places[1:], path[1:]

    def _predicted(self, values: Array, here: Array, there: Array) -> tuple[Array, Array]:
        step, slope = self._newton(self._fine, values, here)
        growth = np.exp(2 * np.pi * here) - np.exp(-2 * np.pi * (here + self._tilt))
        return values + step + 2 * np.pi * (there - here) * (growth / slope), slope

    def _newton(self, transfer: Transfer, values: Array, chi: Array) -> tuple[Array, Array]:
        """The step towards tr M(λ) = z + d/z, and the trace's slope."""
        carried = transfer(values)
        matrix, change, slope = (np.trace(each, axis1=1, axis2=2) for each in carried[:3])
        ahead, behind = 2 * np.pi * chi, -2 * np.pi * (chi + self._tilt)
        # Both sides are 1 + d at χ = 0. That is taken out, unless they are far smaller.
        near = -np.expm1(ahead) * np.expm1(behind) - change
        miss = np.where(ahead.real > -1, near, np.exp(ahead) + np.exp(behind) - matrix)
        return miss / slope * carried.unit, slope / carried.unit
