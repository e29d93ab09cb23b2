"""The basis that a point is expected to need. Accuracies are in e-folds, ln(1/error).

How the sizes scale with Q, Θ and the e-folds follows from the widths of the states and of the layer
along the separatrix. The named factors have no derivation. They are empirical, chosen so that the
first basis usually passes the error estimate, and ``make validate`` tests a change to them. Too
small a size costs a second attempt, and too large a one costs time.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from typing import Self

import numpy as np

from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.landscape import Landscape, landscape, washboard
from phaseslip.numerics.discretise.basis import Basis

# Below this 2π·i_b/Θ, linear response is exact to double precision.
LINEAR_RESPONSE = 1e-11

# These three guard digits, since the error estimate cannot see a state outside the window.
_CAUTION = 0.9  # the share of the estimated retrapping exponent that is relied on
_SPARE_EFOLDS = 3  # beyond the tolerance, before a state or a tail is left out
_HELD_SIGMAS = 2.8  # thermal widths of the locked state, in a window that counts as holding it

# The first few digits cost more levels than the later ones, and a small basis needs a few more.
_FIRST_EFOLDS, _SHARE_OF_EFOLDS = 5.2, 0.55
_SMALL_BASIS, _EXTRA_LEVELS = 40, 4
# The layer's wave number at the window's centre, and how near its edge the separatrix counts.
_LAYER_AT_CENTRE, _FURTHEST_OUT = 0.85, 0.9
_FIRST_STEPS_PER_EFOLD, _STEPS, _STEPS_PER_EFOLD = 0.5, 2.0, 0.2

_POINTWISE_EFOLDS = 2.5  # times those of an average, whose error is a product of two tails
_LAYER_IN_PHASE = 0.35  # Fourier orders for each unit of the layer's wave number in v
_MODES_PER_EFOLD, _MODES_PER_RIPPLE = 0.15, 0.5  # of a running state alone
_MODES_PER_DEPTH, _MODES_PER_THETA = 0.015, 0.5


@dataclass(frozen=True)
class Sizing:
    """
    Args:
        share: the logarithm of the locked state's share in the result, at most 0.
        locked: how much deeper than the tolerance the locked state's tails must be followed.
        running: the same for the running state.
        pointwise: whether the density itself must converge, and not only its averages.
        swing: a backward speed that the window must hold, however rare it is.
    """

    junction: Junction
    bias: float
    land: Landscape
    share: float
    locked: float
    running: float
    pointwise: bool = False
    swing: float = 0.0

    @classmethod
    def for_cumulants(cls, junction: Junction, bias: float, order: int) -> Self:
        land = oriented_landscape(junction, bias)
        background = junction.theta * junction.Q
        excess = trapping_cumulant(land, max(order, 2)) - math.log(background)
        share = min(0.0, excess)
        # Near zero bias the mean is a small difference of forward and backward slips.
        imbalance = 2 * math.pi * abs(bias) / junction.theta
        cancellation = -math.log(imbalance) if LINEAR_RESPONSE < imbalance < 1 else 0.0
        locked = land.escape + share + cancellation
        running = min(land.retrapping, _CAUTION * land.retrapping + excess)
        return cls(junction, bias, land, share, locked, max(0.0, running))

    @classmethod
    def for_both_states(
        cls, junction: Junction, bias: float, escape_slack: float, retrapping_slack: float
    ) -> Self:
        """Resolves the faster switching rate, and the slower one to its slack in e-folds less."""
        land = oriented_landscape(junction, bias)
        faster = min(land.escape, land.retrapping)
        locked = max(faster, land.escape - escape_slack)
        running = max(faster, land.retrapping - retrapping_slack)
        # Every retrapped path swings back through the well at nearly the separatrix's speed.
        swing = land.separatrix + 2 * math.sqrt(junction.theta)
        return cls(junction, bias, land, 0.0, locked, running, swing=swing)

    def depth(self, efolds: float) -> float:
        """The e-folds that cancellation takes from the arithmetic."""
        return max(self.locked, self.running, 0.0) if self.keeps_locked_state(efolds) else 0.0

    def keeps_locked_state(self, efolds: float) -> bool:
        return self.share + efolds > -_SPARE_EFOLDS

    def left_out(self, basis: Basis, order: int) -> list[float]:
        """A bound on what each cumulant misses if the window does not hold the locked state."""
        nearest_edge = basis.low if self.bias >= 0 else -basis.high
        if nearest_edge < self.land.slowest - _HELD_SIGMAS * math.sqrt(self.junction.theta):
            return [0.0] * order
        return [math.exp(min(trapping_cumulant(self.land, n), 700)) for n in range(1, order + 1)]

    def basis(self, velocity_efolds: float, phase_efolds: float) -> Basis:
        land, theta = self.land, self.junction.theta
        thermal = math.sqrt(theta)
        velocity_efolds = max(velocity_efolds, _FIRST_EFOLDS + _SHARE_OF_EFOLDS * velocity_efolds)
        keeps_locked = self.keeps_locked_state(velocity_efolds)
        sigmas = _sigmas(velocity_efolds + (self.running if keeps_locked else _SPARE_EFOLDS))
        low, high = land.slowest_running - sigmas * thermal, land.fastest + sigmas * thermal
        layer = self._boundary_layer(velocity_efolds)
        if keeps_locked:
            locked = _sigmas(velocity_efolds + self.locked)
            low = min(low, land.slowest - locked * thermal, -self.swing)
            high = max(high, locked * thermal)
            sigmas = max(sigmas, locked)
            # Resolution falls off towards the window's edge, and the separatrix comes close to it.
            outward = min(1 - 2 * (-land.separatrix - low) / (high - low), _FURTHEST_OUT)
            layer *= _LAYER_AT_CENTRE / math.sqrt(1 - max(outward, 0.0) ** 2)
        radius = (high - low) / 2
        # N Hermite functions fill an ellipse of half-axes R in v and 2N/R in wave number.
        wave_number = _blend(math.sqrt(radius / thermal * sigmas) / thermal, layer)
        levels = 2 * math.ceil(radius * wave_number / 4)
        levels += _EXTRA_LEVELS * (levels < _SMALL_BASIS)
        if self.bias < 0:
            low, high = -high, -low
        modes = self._modes(phase_efolds * (_POINTWISE_EFOLDS if self.pointwise else 1))
        return Basis(levels, modes, low, high)

    def _modes(self, efolds: float) -> int:
        junction, board = self.junction, washboard(self.junction.cpr)
        # Solution and adjoint each have a tail in the Fourier order; the error is their product.
        well = math.sqrt((efolds + self.depth(efolds)) * board.stiffness / junction.theta)
        modes = _blend(
            well, _LAYER_IN_PHASE * math.sqrt(board.stiffness) * self._boundary_layer(efolds)
        )
        if not self.keeps_locked_state(efolds):
            # A fast orbit is nearly straight, and the faster the straighter.
            ripple = (board.top - board.bottom) / max(
                self.land.slowest_running, 1e-3 * self.land.frequency
            )
            wavy = _MODES_PER_RIPPLE * ripple * math.sqrt(efolds / junction.theta)
            modes = min(modes, _MODES_PER_EFOLD * efolds + wavy)
        heat = min(junction.theta / junction.cpr.amplitude, 1)
        modes += _MODES_PER_DEPTH * self.depth(efolds) + _MODES_PER_THETA * heat
        return 2 + max(math.ceil(modes), _harmonic_modes(junction.cpr, junction.theta, int(efolds)))

    def _boundary_layer(self, efolds: float) -> float:
        """The wave number of the layer along the separatrix, which is √(γΘ) thick."""
        if (efolds := efolds + self.share) <= 0:
            return 0.0
        junction = self.junction
        friction = junction.gamma + junction.feedthrough / 4
        stiffness = washboard(junction.cpr).stiffness
        steps = layer_steps(efolds)
        return float(steps * stiffness**0.25 / math.sqrt(friction * junction.theta))


@dataclass(frozen=True)
class CountingSizing:
    """For λ₀ at k + i·height. Counting at a real χ weights paths as a change of the bias does."""

    junction: Junction
    bias: float
    height: float

    @cached_property
    def _parts(self) -> list[Sizing]:
        if not self.height:
            return [Sizing.for_cumulants(self.junction, self.bias, 2)]
        # The right eigenvector lies at the first bias, and its product with the left at the second.
        biases = (self.bias - n * self.height * self.junction.theta for n in (1, 2))
        parts = [Sizing.for_cumulants(self.junction, bias, 2) for bias in biases]
        return [replace(part, share=0.0, locked=max(part.locked, 0.0)) for part in parts]

    def depth(self, efolds: float) -> float:
        return self._parts[-1].depth(efolds)

    def basis(self, velocity_efolds: float, phase_efolds: float) -> Basis:
        # The left eigenvector grows as exp(χQv) in the running state and is flat in the locked
        # one. Taking out half of that growth loses the fewest digits.
        tilt = self.height * self.junction.Q / 2
        velocity_efolds += 3 * tilt**2 * self.junction.theta
        bases = (part.basis(velocity_efolds, phase_efolds) for part in self._parts)
        return replace(reduce(Basis.joined, bases), tilt=tilt)


def oriented_landscape(junction: Junction, bias: float) -> Landscape:
    return landscape(junction.mirrored() if bias < 0 else junction, abs(bias))


def trapping_cumulant(land: Landscape, order: int) -> float:
    """The logarithm of n!·v_rⁿ·Γ_r/Γ_eⁿ, which rare visits to the locked state add to C_n."""
    visit = land.escape + math.log(1 + land.free_voltage / land.frequency)
    retrapping = math.log(land.frequency) - _CAUTION * land.retrapping
    return math.lgamma(order + 1) + order * visit + retrapping


def layer_steps(efolds: float) -> float:
    """The wave number that resolves the separatrix's layer, in units of its inverse thickness."""
    return min(_FIRST_STEPS_PER_EFOLD * efolds, _STEPS + _STEPS_PER_EFOLD * efolds)


def _sigmas(efolds: float) -> float:
    return math.sqrt(2 * max(efolds, 4.0))


def _blend(first: float, second: float) -> float:
    return math.sqrt(math.hypot(first**2, second**2))


@lru_cache(maxsize=256)
def _harmonic_modes(cpr: CurrentPhase, theta: float, efolds: int) -> int:
    """A high harmonic feeds multiples of its order, which the last shells alone might miss."""
    orders = np.arange(1, len(cpr.sin) + 1)
    ripple = np.clip(np.hypot(cpr.sin, cpr.cos) / (2 * orders * theta), 1e-300, 0.1)
    return int((orders * np.floor(efolds / (-2 * np.log(ripple)))).max())
