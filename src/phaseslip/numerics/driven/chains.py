"""One short step of a distribution in the moving frame, split into parts that are each exact.

A state holds the Fourier orders 0 to P in φ along its last axis, and a bias along its first. The
steps are symmetric in time, so a result is a series in the square of their length.
"""

from abc import ABC, abstractmethod

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.discretise.operator import Array


class Chain(ABC):
    """`start` is a positive state of unit mass. `diffusion` is that of φ by its own noise."""

    start: Array
    diffusion = 0.0

    def __init__(self, modes: int) -> None:
        self.orders = np.arange(modes + 1)

    @abstractmethod
    def advance(self, state: Array) -> Array:
        """One step, but for the frame's shift."""

    @abstractmethod
    def weighted(self, state: Array) -> Array:
        """The state times the distance that φ travels in a step, noise left out."""

    @abstractmethod
    def travel(self, state: Array) -> Floats:
        """The mass of `weighted`, at less cost."""

    def mass(self, state: Array) -> Floats:
        return np.asarray(state[..., 0].real.sum(axis=1))

    def _grid(self, points: int) -> tuple[Floats, Floats]:
        """Even phases, and the matrix from a state's real view to its share at each of them."""
        phi = 2 * np.pi * np.arange(points) / points
        return phi, _synthesis(self.orders, phi)


class OverdampedChain(Chain):
    """The phase flows under −I(φ), and then diffuses."""

    def __init__(self, junction: AnyJunction, step: float, modes: int, lean: float) -> None:
        super().__init__(modes)
        cpr, self.diffusion = junction.cpr, junction.theta
        phi, to_grid = self._grid(3 * modes + 2 * len(cpr.sin) + 8)
        distance = flow(cpr, phi, step)
        blur = np.exp(-junction.theta * step * self.orders**2)
        self._step = to_grid @ (_analysis(phi + distance, self.orders) * blur).view(float)
        self._weight = (to_grid * distance) @ _analysis(phi, self.orders).view(float)
        self.start = np.zeros((1, 1, modes + 1), complex)
        self.start[..., :2] = 1, 0.3 * lean

    def advance(self, state: Array) -> Array:
        return _times(state, self._step).view(complex)

    def weighted(self, state: Array) -> Array:
        return _times(state, self._weight).view(complex)

    def travel(self, state: Array) -> Floats:
        return np.asarray(state[:, 0].view(float) @ self._weight[:, 0])


class InertialChain(Chain):
    """u relaxes under −I(φ) and the noise, on an even grid, and then the phase drifts with it.

    Through a series resistor the phase also flows and diffuses, as it does without a capacitance.
    """

    def __init__(
        self,
        junction: Junction,
        step: float,
        modes: int,
        window: tuple[float, float, int],
        lean: float,
    ) -> None:
        super().__init__(modes)
        (low, high, waves), (speed, _, mobility) = window, junction.transport
        phi, self._to_phases = self._grid(2 * modes + 1 + 2 * (modes // 4) * (mobility > 0))
        kept, kick, flown = pushed(junction, phi, step)
        self._from_phases = _analysis(phi + flown, self.orders).view(float)
        u = low + (high - low) * (np.arange(2 * waves + 1) + 0.5) / (2 * waves + 1)
        k = 2 * np.pi * np.arange(waves + 1) / (high - low)
        blur = np.exp(-junction.theta * (1 - kept**2) * k**2 / 2)
        self._relax, self._kick = (_analysis(kept * u, k) * blur).view(float), _analysis(kick, k)
        self._to_speeds = _synthesis(k, u)
        self.diffusion, self._distance = mobility * junction.theta, speed * step * u
        self._drift = _analysis(self._distance, self.orders)
        self._drift *= np.exp(-self.diffusion * step * self.orders**2)
        self._weight = (self._to_phases * flown) @ _analysis(phi, self.orders).view(float)
        across = (2 * u - low - high) / (high - low)
        self.start = np.zeros((1, len(u), modes + 1), complex)
        self.start[0, :, 0] = np.exp(-12 * (across - 0.3 * lean) ** 2)
        self.start /= self.start.sum()

    def advance(self, state: Array) -> Array:
        values = _times(state, self._to_phases)
        waves = (values.swapaxes(1, 2) @ self._relax).view(complex) * self._kick
        values = _times(waves, self._to_speeds)
        return np.asarray((values.swapaxes(1, 2) @ self._from_phases).view(complex) * self._drift)

    def weighted(self, state: Array) -> Array:
        flown = _times(state, self._weight).view(complex) if self.diffusion else 0
        return np.asarray(state * self._distance[:, None] + flown)

    def travel(self, state: Array) -> Floats:
        flown = (state.view(float) @ self._weight[:, 0]).sum(axis=1) if self.diffusion else 0
        return np.asarray(state[..., 0].real @ self._distance + flown)


def pushed(junction: Junction, phi: Floats, step: float) -> tuple[float, Floats, Floats]:
    """The share of u that a step keeps, and what −I adds to u and to each of the phases."""
    flown = flow(junction.cpr, phi, junction.transport.mobility * step)
    kept = memory(junction, step)
    return kept, junction.Q * (kept - 1) * junction.cpr(phi + flown / 2), flown


def memory(junction: Junction, step: float) -> float:
    """With this in place of e^{−γ·step}, a free phase diffuses at its exact rate for any step."""
    half = junction.transport.friction * step / 2
    return (1 - half) / (1 + half)


def flow(cpr: CurrentPhase, phi: Floats, step: float) -> Floats:
    """How far −I(φ) moves each phase, by the implicit midpoint rule, which is symmetric too."""
    distance = -step * cpr(phi - step * cpr(phi) / 2)
    for _ in range(20):
        middle = phi + distance / 2
        change = (distance + step * cpr(middle)) / (1 + step * cpr.slope(middle) / 2)
        distance -= change
        # Newton's method has then squared this.
        if np.abs(change).max() < 1e-8:
            break
    return distance


def _analysis(points: Array, waves: Array) -> Array:
    """From shares at `points` to their characteristic function at `waves`."""
    return np.asarray(np.exp(-1j * np.outer(points, waves)))


def _synthesis(waves: Array, points: Array) -> Floats:
    """The way back on an even grid, as a real matrix. Each wave but the first stands for two."""
    weights = np.where(waves, 2, 1) / len(points)
    return np.ascontiguousarray((_analysis(points, waves) * weights).view(float).T)


def _times(stack: Array, matrix: Floats) -> Array:
    """One real matrix product for a whole stack."""
    real = stack.view(float)
    return np.asarray(real.reshape(-1, len(matrix)) @ matrix).reshape(*real.shape[:-1], -1)
