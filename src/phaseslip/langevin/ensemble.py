"""Independent copies of the circuit, stepped together."""

import math

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.model.noiseless import Orbit

_MOST_STEPS = 1e9
_MOST_TRAJECTORIES = 100_000


class Ensemble:
    """The phases `phi` and capacitor voltages `v` of many trajectories."""

    def __init__(self, junction: AnyJunction, trajectories: int, seed: int, step: float) -> None:
        # Error bars come from the scatter between trajectories, which takes a fair number.
        count = arguments.integer("trajectories", trajectories, 16, _MOST_TRAJECTORIES)
        self.junction, self.step, self._taken = junction, step, 0
        self.phi, self.v, self._supercurrent = np.zeros((3, count))
        self._random = np.random.default_rng(arguments.integer("seed", seed, 0))
        self._relation = np.sin if junction.cpr.is_sine else junction.cpr

    def prepare(self, bias: float, orbit: Orbit | None, running: NDArray[np.bool_]) -> None:
        """Put the chosen trajectories on `orbit`, and the rest in the deepest well."""
        cpr, count = self.junction.cpr, len(self.phi)
        self.v = math.sqrt(self.junction.theta) * self._random.standard_normal(count)
        if wells := cpr.wells(bias):
            deepest = max(wells, key=lambda well: min(well.forward_barrier, well.backward_barrier))
            self.phi[:] = deepest.minimum
        if orbit is not None:
            time = self._random.uniform(0, orbit.period, np.count_nonzero(running))
            self.phi[running] = np.interp(time, orbit.time, orbit.phi)
            self.v[running] = np.interp(time, orbit.time, orbit.v)
        self._supercurrent = self._relation(self.phi)

    def place(self, phi: Floats, v: Floats) -> None:
        self.phi, self.v, self._supercurrent = phi, v, self._relation(phi)

    def keep(self, chosen: NDArray[np.bool_]) -> None:
        self.phi, self.v = self.phi[chosen], self.v[chosen]
        self._supercurrent = self._supercurrent[chosen]

    def advance(self, bias: float | Floats, steps: int = 1) -> None:
        """`bias` is that of all trajectories, or of each. A drive acts at a step's middle."""
        move = self._verlet if self.junction.elements - {"drive"} == {"Q"} else self._heun
        drive = self.junction.drive
        for index in range(self._taken, self._taken + steps):
            time = (index + 0.5) * self.step
            move(bias + drive.amplitude * math.cos(drive.frequency * time) if drive else bias)
        self._taken += steps

    def retrapped(self, running: NDArray[np.bool_], bias: float) -> NDArray[np.intp]:
        """Those of the forward `running` phases that now swing back past the bottom of a well."""
        turned = np.flatnonzero(running & (self.v <= 0) & (self._supercurrent < bias))
        if turned.size and bias < self.junction.cpr.critical_currents[1]:
            return turned[self.junction.cpr.slope(self.phi[turned]) > 0]
        return turned[:0]

    def _verlet(self, bias: float | Floats) -> None:
        """Grønbech-Jensen and Farago's step: second order, exact in free drift and diffusion."""
        h, (shunt,) = self.step, self.junction.conductances
        friction = shunt * h / 2
        half_kick = self._johnson_current(shunt) * (h / 2)
        before = self.v + h / 2 * (bias - self._supercurrent)
        midway = (before + half_kick) / (1 + friction)
        self.phi += h * midway
        self._supercurrent = self._relation(self.phi)
        self.v = 2 * midway - before + h / 2 * (bias - self._supercurrent)

    def _heun(self, bias: float | Floats) -> None:
        """Heun's step on the circuit's own equations, of second order as the noise is additive."""
        h, motion = self.step, self.junction.motion
        noises = [self._johnson_current(each) for each in self.junction.conductances]
        u, charging = motion(bias - self._supercurrent, self.v, noises)
        later = self._relation(self.phi + h * u)
        next_u, next_charging = motion(bias - later, self.v + h * charging, noises)
        self.phi += h / 2 * (u + next_u)
        self.v += h / 2 * (charging + next_charging)
        self._supercurrent = self._relation(self.phi)

    def _johnson_current(self, conductance: float) -> Floats:
        """A resistor's noise current, averaged over one step."""
        spread = math.sqrt(2 * conductance * self.junction.theta / self.step)
        return spread * self._random.standard_normal(len(self.phi))


def time_step(junction: AnyJunction, step: float | None, speed: float, total_time: float) -> float:
    """`step` if given; else one that resolves the well and a phase that runs at `speed`."""
    resolving = _resolving_step(junction, speed)
    if drive := junction.drive:
        swing = drive.amplitude * abs(junction.impedance(drive.frequency))
        resolving = min(_resolving_step(junction, speed + swing), 0.15 / drive.frequency)
    if step is None:
        # The bias falls as step² and the error bar as total_time^(−1/2).
        return float(resolving * min(1, (1e7 / total_time) ** 0.25))
    # At twice this, the step is unstable in the well, and still gives plausible numbers.
    if (given := arguments.positive("step", step)) > (longest := 10 * resolving):
        arguments.reject("step", step, f"below {longest:.2g} to follow this junction's motion")
    return given


def _resolving_step(junction: AnyJunction, speed: float) -> float:
    cpr = junction.cpr
    amplitudes, orders = np.hypot(cpr.sin, cpr.cos), np.arange(1, len(cpr.sin) + 1)
    stiffness = float(amplitudes @ orders)
    order = float(amplitudes @ orders**2) / stiffness
    squared = stiffness + junction.theta * order**2
    if not isinstance(junction, Junction):
        # The phase relaxes at the rate `squared`, and is never faster than the force on it.
        return min(0.06 / squared, 0.3 / (order * (speed + float(amplitudes.sum()))))
    frequency = math.sqrt(squared / junction.inertia)
    limits = [0.1 / frequency, 0.5 / (order * (speed + frequency))]
    if junction.feedthrough:
        relaxation = (junction.gamma + junction.feedthrough * squared) / junction.inertia
        # Heun's step feeds an oscillation at the rate ω⁴h³/4, which must be far below the damping.
        limits += [0.1 / relaxation, (0.002 * relaxation / frequency**4) ** (1 / 3)]
        limits = [0.6 * limit for limit in limits]
    return float(min(limits))


def step_count(duration: float, step: float, remedy: str) -> int:
    if (count := duration / step) > _MOST_STEPS:
        raise InputError(f"this run takes {count:.1e} steps, above {_MOST_STEPS:.0e}; {remedy}")
    return math.ceil(count)
