"""The noiseless limit cycle on a grid, and what the motion does to first order around it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgesv, dgetrs

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.running.grid import WIDEST, Grid

_MOST_STEPS = 60
_MANY_POINTS, _MOST_POINTS = 100, 300
_NARROWEST = 1e-7
# No step of Newton's method takes more than this share of the speed, anywhere.
_BOLDEST = 0.75
_SETTLED = 1e-6
# After a step this small, the next would be below round-off.
_POLISHED = 1e-9
_MOST_POLISHES = 5


@dataclass(frozen=True, eq=False)
class Orbit:
    """The capacitor's voltage `v` against φ, at a positive bias.

    With f = i_b − I(φ), the phase moves at u = speed·v + mobility·f, and
    u·dv/dφ = speed·f − friction·v.
    """

    junction: Junction
    bias: float
    grid: Grid
    v: Floats

    @cached_property
    def force(self) -> Floats:
        return self.bias - self.junction.cpr(self.grid.phi)

    @cached_property
    def speed(self) -> Floats:
        transport = self.junction.transport
        return transport.speed * self.v + transport.mobility * self.force

    @cached_property
    def rise(self) -> Floats:
        """dv/dφ."""
        return self.grid.slope(self.v)

    @cached_property
    def mean_voltage(self) -> float:
        return 1 / self.grid.mean(1 / self.speed)

    @cached_property
    def variance(self) -> Floats:
        """The variance of v at each φ, over Θ."""
        _, friction, mobility = self.junction.transport
        return self._periodic(2, 2 * (friction + mobility * self.rise**2))

    @cached_property
    def sensitivity(self) -> tuple[Floats, Floats]:
        """How far the phase ends up ahead, in the long run, after a kick in φ and one in v."""
        pace = self.mean_voltage / self.speed
        to_v = self._periodic(-1, -self.junction.transport.speed * pace)
        return pace - to_v * self.rise, to_v

    @property
    def slope(self) -> float:
        """d⟨v⟩/di_b."""
        speed, _, mobility = self.junction.transport
        to_phi, to_v = self.sensitivity
        return self.mean_voltage * self.grid.mean((mobility * to_phi + speed * to_v) / self.speed)

    def on(self, grid: Grid) -> "Orbit":
        return replace(self, grid=grid, v=self.grid.carried(self.v, grid))

    def newton_step(self) -> Floats:
        speed, friction, _ = self.junction.transport
        return self._periodic(1, speed * self.force - friction * self.v - self.speed * self.rise)

    def _periodic(self, multiple: int, source: Floats) -> Floats:
        """The y with u·dy/dφ + multiple·κ·y = source, where a deviation decays at the rate κ."""
        speed, friction, _ = self.junction.transport
        decay = multiple * (friction + speed * self.rise)
        *factors, y, _ = dgesv(self.speed[:, None] * self.grid.derivative + np.diag(decay), source)
        # A weak friction is lost in the matrix's round-off, but not in this residual.
        residual = source - self.speed * self.grid.slope(y) - decay * y
        return np.asarray(y + dgetrs(*factors, residual)[0])


def limit_cycle(junction: Junction, bias: float, tail: float) -> Orbit | None:
    """The stable cycle, with harmonics down to `tail` resolved, or None if none is found."""
    grid = Grid(17 + 8 * min(len(junction.cpr.sin), 8))
    orbit = Orbit(junction, bias, grid, np.full(grid.size, junction.Q * bias))
    is_at_corner = False
    for _ in range(_MOST_STEPS):
        if not orbit.speed.min() > 0 or orbit.grid.size > _MOST_POINTS:
            return None
        orbit, change = _improved(orbit)
        grid = orbit.grid if is_at_corner else _fitted(orbit)
        if grid.width < _NARROWEST:
            return None
        if grid == orbit.grid and change < _SETTLED:
            if grid.tail(grid.stretch / orbit.speed) <= tail:
                return orbit if orbit.variance.min() > 0 else None
            grid = replace(grid, size=larger(grid.size))
            if grid.size > _MANY_POINTS and (corner := _at_corner(orbit)).width < grid.width / 1.5:
                grid, is_at_corner = corner, True
        if grid != orbit.grid:
            orbit = orbit.on(grid)
    return None


def resized(orbit: Orbit, size: int) -> Orbit:
    """On a grid of another size, and settled there to round-off."""
    orbit, change = orbit.on(replace(orbit.grid, size=size)), math.inf
    for _ in range(_MOST_POLISHES):
        if change > _POLISHED:
            orbit, change = _improved(orbit)
    return orbit


def larger(size: int) -> int:
    return size + 2 * math.ceil(size / 6)


def _improved(orbit: Orbit) -> tuple[Orbit, float]:
    """After one step of Newton's method, and the largest relative change that it asked for."""
    step = orbit.newton_step()
    change = orbit.junction.transport.speed * step / orbit.speed
    share = _BOLDEST / max(-change.min(), _BOLDEST)
    size = max(np.abs(change).max(), np.abs(step / orbit.v).max())
    return replace(orbit, v=orbit.v + share * step), float(size)


def _at_corner(orbit: Orbit) -> Grid:
    """On the verge of hysteresis, the orbit brakes sharply beside its slowest stretch."""
    grid = orbit.grid
    sharpness = grid.slope(grid.slope(orbit.speed)) / orbit.speed
    corner = int(sharpness.argmax())
    return Grid(grid.size, float(grid.phi[corner]), min(math.sqrt(2 / sharpness[corner]), WIDEST))


def _fitted(orbit: Orbit) -> Grid:
    """The orbit's own grid, unless its slowest stretch has moved or narrowed too much for it."""
    grid, speed = orbit.grid, orbit.speed
    slowest = int(speed.argmin())
    slope = grid.slope(speed)
    curvature = float(grid.derivative[slowest] @ slope)
    if not curvature > 0:
        return grid
    width = min(math.sqrt(2 * speed[slowest] / curvature), WIDEST)
    centre = float(grid.phi[slowest] - np.clip(slope[slowest] / curvature, -width, width))
    moved = abs(math.remainder(centre - grid.centre, 2 * math.pi))
    if 0.7 < width / grid.width < 2 and (moved < width / 3 or grid.width == WIDEST):
        return grid
    return Grid(max(grid.size, 1 + 2 * math.ceil(4.5 * math.log(8 / width))), centre, width)
