"""The voltage against the bias at any β_c and Θ, from a few exact curves.

A branch is kept as the bias at each of a fixed set of voltages, which is smooth in the parameters
where the voltage is not. That bias is a cheap limit times a correction. The correction's logarithm
is a plane through exact solutions for three junctions, around the `anchor`.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple, Self

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.iv.curve import iv_curve
from phaseslip.experiments.iv.running import running_point
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction
from phaseslip.numerics.overdamped import voltage_and_slope

# In I_c·R, of a branch with its correction.
ACCURACY = 1e-4
_LOGS = np.linspace(math.log(1e-6), math.log(1e4), 2400)
_VOLTAGES, _CUBES = np.exp(_LOGS), np.exp(3 * _LOGS)
# Colder anchors are dear, and their corrections no different.
_COLDEST_ANCHOR = 1e-4
# The correction is known to vanish with β_c, so smaller anchors than this are never needed.
_SMALLEST_ANCHOR = 0.3


class Point(NamedTuple):
    """A junction as seen by a positive bias."""

    beta: float
    theta: float
    cpr: CurrentPhase

    @property
    def junction(self) -> Junction:
        return Junction(math.sqrt(self.beta), self.theta, self.cpr)

    def on_side(self, sign: int) -> "Point":
        return self if sign > 0 or self.cpr.is_sine else self._replace(cpr=self.cpr.mirrored())


@dataclass(frozen=True)
class Branch(ABC):
    """Voltages are in units of I_c·R. Without an `anchor` the branch is the cheap limit alone."""

    anchor: Point | None = None
    name: ClassVar[str]

    def __call__(self, point: Point, bias: Floats, is_slope: bool = False) -> Floats:
        """At biases of 0 or above."""
        biases, voltages = _table(self, point)
        if is_slope:
            middles = (biases[1:] + biases[:-1]) / 2
            return np.asarray(np.interp(bias, middles, np.diff(voltages) / np.diff(biases)))
        return np.asarray(np.interp(bias, biases, voltages) + np.maximum(bias - biases[-1], 0))

    def anchored(self, point: Point) -> Self:
        """Anchors are rounded, so that fits of similar curves share their exact solutions."""
        theta = _rounded(max(point.theta, _COLDEST_ANCHOR), 0.1)
        beta = max(_rounded(point.beta + 1e-9, 0.02), _SMALLEST_ANCHOR)
        return type(self)(Point(beta, theta, point.cpr))

    def on_side(self, sign: int) -> Self:
        return type(self)(self.anchor and self.anchor.on_side(sign))

    def correction(self, point: Point) -> Floats:
        if self.anchor is None:
            return np.zeros(len(_LOGS))
        beta, theta, cpr = self.anchor
        smaller = beta * (0.5 if beta == _SMALLEST_ANCHOR else 0.88)
        corners = [self.anchor, Point(smaller, theta, cpr), Point(beta, 0.75 * theta, cpr)]
        # Far from the anchor a plane means nothing, and must at least do no harm.
        point = point._replace(theta=min(point.theta, 5 * theta))
        places = np.transpose([self.place(each) for each in corners])
        shares = np.linalg.solve(places, self.place(point))
        return np.asarray(shares @ [_exact_correction(type(self)(), each) for each in corners])

    @abstractmethod
    def limit(self, point: Point) -> Floats:
        """The biases at the fixed voltages."""

    @abstractmethod
    def unit(self, point: Point) -> float:
        """Of the fixed voltages."""

    @abstractmethod
    def place(self, point: Point) -> Floats:
        """The three functions in which the correction is linear."""

    @abstractmethod
    def solve(self, point: Point) -> Floats:
        """Rows of rising biases, and of their exact voltages, slopes and errors."""


class Stationary(Branch):
    """The curve of a junction without hysteresis. Its limit is that of a small capacitance."""

    name = "stationary"

    def limit(self, point: Point) -> Floats:
        # Without noise, the divisor is exact to second order in β_c, and at a high voltage.
        bias = _overdamped(point.theta, point.cpr)
        return np.asarray(_VOLTAGES + (bias - _VOLTAGES) / (1 + point.beta**2 * _CUBES / bias))

    def unit(self, point: Point) -> float:
        return 1.0

    def place(self, point: Point) -> Floats:
        inertia = point.beta / (1 + point.beta)
        return np.array([inertia, inertia**2, inertia * point.theta ** (2 / 3)])

    def solve(self, point: Point) -> Floats:
        junction, critical = point.junction, point.cpr.critical_currents[1]
        bias = np.union1d(
            _crowded(point.theta, critical, 30.0, 50), critical * np.linspace(0.01, 1, 67)
        )
        curve = iv_curve(junction, bias, ramp=0, atol=ACCURACY)
        Q = junction.Q
        return np.array([bias, curve.rising / Q, curve.rising_slope / Q, curve.error])


class Running(Branch):
    """The running state alone. Its limit is the noiseless one at weak damping."""

    name = "jumps"

    def limit(self, point: Point) -> Floats:
        # The divisor is right at a high voltage, and nearly gives the true retrapping current.
        damping = 1 + 1 / (point.beta * (_VOLTAGES**2 + 3.5 * point.cpr.amplitude))
        return np.asarray((_VOLTAGES + _excess(point.cpr) / damping) * self.unit(point))

    def unit(self, point: Point) -> float:
        return 1 / math.sqrt(point.beta)

    def place(self, point: Point) -> Floats:
        return np.array([1, 1 / (1 + point.beta), point.theta])

    def solve(self, point: Point) -> Floats:
        junction = point.junction
        wanted = 0.35 + np.geomspace(0.1, 30, 16)
        bias = np.interp(wanted * math.sqrt(point.cpr.amplitude), _VOLTAGES, self.limit(point))
        solved = [running_point(junction, each, 0.3 * ACCURACY * junction.Q)[:3] for each in bias]
        return np.vstack([bias, np.transpose(solved) / junction.Q])


@lru_cache(maxsize=64)
def _table(branch: Branch, point: Point) -> tuple[Floats, Floats]:
    biases = branch.limit(point) * np.exp(np.clip(branch.correction(point), -5, 5))
    biases = np.maximum.accumulate(biases) * (1 + 1e-12 * np.arange(len(biases)))
    return np.append(0.0, biases), np.append(0.0, _VOLTAGES * branch.unit(point))


@lru_cache(maxsize=256)
def _exact_correction(branch: Branch, point: Point) -> Floats:
    """It is held at its last value below the lowest voltage that is known well."""
    bias, voltage, slope, error = branch.solve(point)
    good = (slope > 0) & (error < 0.05 * voltage) & (voltage > ACCURACY)
    good &= error < 10 * ACCURACY * np.maximum(slope, 1)
    good &= np.diff(np.maximum.accumulate(voltage * good), prepend=0) > 1e-3 * voltage
    if good.sum() < 5:
        raise ConvergenceError(f"the curve of {point.junction} is beyond the solvers")
    bias, voltage, slope = bias[good], voltage[good], slope[good]
    logs = np.log(voltage / branch.unit(point))
    limit = CubicSpline(_LOGS, np.log(branch.limit(point)))
    spline = CubicHermiteSpline(
        logs, np.log(bias) - limit(logs), voltage / (bias * slope) - limit(logs, 1)
    )
    return np.asarray(spline(np.clip(_LOGS, logs[0], logs[-1])))


@lru_cache(maxsize=64)
def _overdamped(theta: float, cpr: CurrentPhase) -> Floats:
    critical = cpr.critical_currents[1]
    low = critical * 0.3 * np.linspace(0, 1, 17)[1:-1] ** 3
    bias = np.append(low, _crowded(theta, critical, 1e3, 130))
    voltage, slope = voltage_and_slope(cpr, theta, bias)
    bias, voltage, slope = (each[voltage > 1e-30] for each in (bias, voltage, slope))
    spline = CubicHermiteSpline(np.log(voltage), np.log(bias), voltage / (bias * slope))
    # Beyond both ends the voltage is proportional to the bias.
    inside = np.clip(_LOGS, *spline.x[[0, -1]])
    return np.asarray(np.exp(spline(inside) + _LOGS - inside))


@lru_cache(maxsize=16)
def _excess(cpr: CurrentPhase) -> Floats:
    """Q·i_b − ⟨v⟩ of the undamped orbits, on which the bias makes up for the loss ∮v dφ/Q."""
    potential = cpr.potential(np.linspace(0, 2 * np.pi, 512, endpoint=False))
    energies = cpr.amplitude * np.geomspace(2e-3, 1e4, 40)
    speed = np.sqrt(2 * np.add.outer(energies, potential.max() - potential))
    voltage = 1 / np.mean(1 / speed, axis=1)
    spline = CubicSpline(np.log(voltage), speed.mean(axis=1) - voltage)
    lowest = np.maximum(voltage[0] - _VOLTAGES, 0)
    return np.asarray(spline(np.clip(_LOGS, *spline.x[[0, -1]])) + lowest)


def _crowded(theta: float, critical: float, last: float, count: int) -> Floats:
    """Biases from 0.3 to `last` times the critical current, dense where noise rounds the curve."""
    width = min(theta ** (2 / 3), critical)
    ends = np.arcsinh(np.array([-0.7, last - 1]) * critical / width)
    return np.asarray(critical + width * np.sinh(np.linspace(ends[0], ends[1], count)))


def _rounded(value: float, step: float) -> float:
    return math.exp(step * round(math.log(value) / step))
