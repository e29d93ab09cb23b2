"""The stationary voltage of a cold junction that is on the verge of hysteresis.

Near the critical current the phase spends its time in a bottleneck, where it is overdamped and
feels the force (i_b − i_c) + k·x²/2. Inertia carries it round in a fixed time, and drops it into
the next bottleneck at some x, with a Gaussian spread. The mean period is then a mean time of first
passage. The time, the place and the spread are fitted to the noiseless orbit. The model becomes
exact as Θ → 0, where no basis reaches.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import exprel, log_ndtr, logsumexp

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import running_voltage
from phaseslip.numerics.running.control import rounding_width
from phaseslip.numerics.running.orbit import Orbit, limit_cycle

_CELLS = 4000
# The biases of the fit, beyond the start of the running state and in widths of the rounding.
_FITTED = np.array([0.3, 0.8, 1.6, 3.0, 5.0, 8.0])
# The bottleneck is followed for this many thermal lengths each way.
_REACH = 10.0
_STEP = 1e-3
_WORST_FIT = 0.02
_DEEPEST, _FARTHEST, _MOST_INERTIA = 10.0, 20.0, 0.3
# The landing may be taken at any moment of the approach. This drift, in units of `inertia`, takes
# it late enough for the spread to be positive, and a sine then has the usual spread.
_DRIFT, _USUAL_SPREAD = 3.0, 3.5
# The model is off along the bias by less than this many widths for each unit of `inertia`.
_SHIFT = 0.4


@dataclass(frozen=True)
class Bottleneck:
    """Lengths are in (Θ/k)^⅓, biases in `width` from i_c, and times in `time`.

    At i_c a phase lands at `landing`, with the variance `spread`, after the time `transit`, which
    the bias shortens by `haste`. `inertia` is the small parameter, Q²·(Θ·k²)^⅓.
    """

    critical: float
    width: float
    time: float
    inertia: float
    landing: float = 0.0
    transit: float = 0.0
    haste: float = 0.0
    spread: float = 0.0

    @classmethod
    def of(cls, junction: Junction, onset: float) -> Self | None:
        """`onset` is the retrapping current, or without hysteresis the critical one."""
        from scipy.optimize import least_squares

        critical, width = junction.cpr.critical_currents[1], rounding_width(junction)
        length = junction.theta / width
        scales = critical, width, length / (junction.Q * width), junction.Q**2 * width / length
        if scales[3] > _MOST_INERTIA or critical - onset > _DEEPEST * width:
            return None
        tilts = (onset - critical) / width + _FITTED
        biases = (critical + width * tilts).tolist()
        orbits = [limit_cycle(junction, bias, 1e-5) for bias in biases]
        voltages = np.array(
            [
                orbit.mean_voltage if orbit else running_voltage(junction, bias)
                for orbit, bias in zip(orbits, biases, strict=True)
            ]
        )
        if not voltages.all():
            return None

        frequencies = voltages * scales[2] / (2 * np.pi)

        def misses(unknowns: Floats) -> Floats:
            model = cls(*scales, *unknowns)
            return np.asarray([model._noiseless(tilt)[0] for tilt in tilts] * frequencies - 1)

        top = math.sqrt(2 * (critical - onset) / width)
        fit = least_squares(misses, [top if top else -1.0, 0.0, 0.0], max_nfev=40)
        if np.abs(fit.fun).max() > _WORST_FIT:
            return None
        spread = _USUAL_SPREAD * scales[3]
        if top and orbits[0]:
            _, jitter, speed = cls(*scales, *fit.x)._noiseless(tilts[0])
            spread = (_jitter(orbits[0]) / scales[2] ** 2 - jitter) * speed**2
        is_within = fit.x[0] + 3 * math.sqrt(spread := max(spread, 1e-4)) < _REACH
        return replace(cls(*scales, *fit.x), spread=spread) if is_within else None

    def at(self, bias: float) -> tuple[float, float, float]:
        """⟨v⟩, its slope, and the absolute error of ⟨v⟩."""
        if abs(tilt := (bias - self.critical) / self.width) > _FARTHEST:
            return 0.0, 0.0, math.inf
        below, here, above = (self._log_period(tilt + step) for step in (-_STEP, 0, _STEP))
        voltage = 2 * math.pi / self.time * math.exp(-here)
        rise = voltage * (below - above) / (2 * _STEP)
        shift = _SHIFT * self.inertia * (1 + max(tilt, 0) / 4)
        return voltage, rise / self.width, abs(rise) * shift

    def _friction(self, x: Floats) -> Floats:
        """Kramers' factor on the falling side of the bottleneck, and its first order before it."""
        steepness = self.inertia * x
        falling = (1 + np.sqrt(1 + 4 * np.maximum(steepness, 0))) / 2
        return np.where(x > 0, falling, np.exp(steepness))

    def _noiseless(self, tilt: float) -> tuple[float, float, float]:
        """The period, the variance that noise gives it in the bottleneck, and the first speed."""
        start = self.landing + _DRIFT * self.inertia * tilt
        # Crowded at the start, which may lie just beyond the top of a barrier.
        x = start + (_REACH - start) * np.linspace(0, 1, _CELLS // 8) ** 2
        force, friction = np.maximum(tilt + x**2 / 2, 1e-3), self._friction(x)
        period = self.transit - self.haste * tilt + float(np.trapezoid(friction / force, x))
        return period, float(np.trapezoid(2 * friction**2 / force**3, x)), force[0] / friction[0]

    def _log_period(self, tilt: float) -> float:
        x, step = np.linspace(-_REACH, _REACH, _CELLS, retstep=True)
        potential = -x * (tilt + x**2 / 6)
        cells = -potential[1:] + np.log(step * exprel(np.diff(potential)))
        behind = potential[1:] + np.logaddexp.accumulate(cells)
        landed = log_ndtr(
            (x[1:] - self.landing - _DRIFT * self.inertia * tilt) / math.sqrt(self.spread)
        )
        passage = float(logsumexp(behind + landed, b=step * self._friction(x[1:])))
        return passage + math.log1p((self.transit - self.haste * tilt) * math.exp(-passage))


def _jitter(orbit: Orbit) -> float:
    """The variance of the period, to first order in Θ."""
    _, friction, mobility = orbit.junction.transport
    to_phi, to_v = orbit.sensitivity
    kicks = 2 * orbit.junction.theta * (friction * to_v**2 + mobility * to_phi**2)
    return 2 * math.pi * orbit.grid.mean(kicks / orbit.speed) / orbit.mean_voltage**2
