"""The stationary I-V curve under a drive: from a basis where that is cheap, and else simulated."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import InputError
from phaseslip.langevin.driven import FEWEST_TRAJECTORIES, Schedule, mean_voltages
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import Drive
from phaseslip.model.junction import AnyJunction, Junction, OverdampedJunction
from phaseslip.numerics.driven import control
from phaseslip.numerics.driven.frame import Frame

BASIS, SIMULATION = "periodic state", "simulation"
# The expected seconds that a basis may take: for a whole curve, or else for each point.
_CURVE_SECONDS, _POINT_SECONDS = 4.0, 0.06
# The tightest tolerance at which excursions that a short simulation never sees may be left out.
_ROUGH_ATOL = 1e-3
# The lengths of the first simulation, and of the second for the points that it left uncertain.
_LENGTHS = (1, 4)
# The most steps in the second, of one trajectory and of all, and the most in the first.
_LONGEST_RUN, _MOST_WORK, _LONGEST_FIRST_RUN = 1e6, 5e7, 3e7
_MOST_TRAJECTORIES = 4000
# Below this Q, steps short enough for the capacitance cost more than leaving it out.
_LEAST_SIMULATED_Q = 0.02
# The distance of the neighbours that give a lone simulated bias its slope, in units of I_c.
_NEIGHBOUR = 0.01


class DrivenCurve(NamedTuple):
    """In the junction's own units, `error` too. `memory` marks a dependence on the start."""

    voltage: Floats
    slope: Floats
    error: Floats
    method: NDArray[np.object_]
    memory: NDArray[np.bool_]


def driven_curve(junction: AnyJunction, biases: Floats, atol: float, seed: int) -> DrivenCurve:
    """`atol` is in units of I_c·R."""
    distinct, where = np.unique(biases, return_inverse=True)
    return DrivenCurve._make(each[where] for each in _ascending(junction, distinct, atol, seed))


def doubts(errors: Floats, memory: NDArray[np.bool_], atol: float) -> str:
    """What a caller must hear of these points, or an empty text."""
    texts = []
    if memory.any():
        texts.append(
            f"at {memory.sum()} of {memory.size} points the simulated voltage depends on the "
            "starting state, so a measured curve will be hysteretic there; it is the mean over the "
            "starts, and its error spans them"
        )
    if (missed := ~memory & (errors > atol)).any():
        texts.append(
            f"{missed.sum()} of {missed.size} points miss atol={atol:g}, with errors of up to "
            f"{errors[missed].max():.1g} Ic·R; see the result's error"
        )
    return ". Also, ".join(texts)


def _ascending(junction: AnyJunction, biases: Floats, atol: float, seed: int) -> DrivenCurve:
    count, allowed = len(biases), atol * junction.resistance
    voltage, slope, error = np.full((3, count), np.inf)
    method, memory = np.full(count, SIMULATION, object), np.zeros(count, bool)
    may_solve = junction.theta > 0
    for length in _LENGTHS:
        rows = np.flatnonzero(error > allowed)
        if may_solve and len(rows) and (solved := _solved(junction, biases[rows], atol)):
            good, may_solve = solved.errors[:, 0] <= allowed, False
            done, rows = rows[good], rows[~good]
            voltage[done], slope[done] = solved.values[good].T
            error[done], method[done], memory[done] = solved.errors[good, 0], BASIS, False
        if not len(rows):
            break
        if _has_negligible_capacitance(junction):
            return _without_capacitance(junction, biases, atol, seed)
        if count == 1:
            around = biases + _NEIGHBOUR * junction.cpr.amplitude * np.array([-1, 0, 1])
            return DrivenCurve._make(each[1:2] for each in _ascending(junction, around, atol, seed))
        schedule = Schedule.of(junction, biases[rows], length)
        if trajectories := _trajectories(schedule, error[rows] / allowed, length):
            found = mean_voltages(junction, biases[rows], schedule, trajectories, seed)
            voltage[rows], error[rows], memory[rows] = found
    if (simulated := method == SIMULATION).any():
        slope[simulated] = np.gradient(voltage, biases)[simulated]
    # Without inertia all starts end at one voltage, and a memory is only a run that was too short.
    memory &= (error > allowed) & isinstance(junction, Junction)
    return DrivenCurve(voltage, slope, error, method, memory)


def _solved(junction: AnyJunction, biases: Floats, atol: float) -> control.Solved | None:
    frame = Frame(junction, biases, rough=True)
    efolds = max(0.6 - math.log(atol), 6)
    seconds = max(_POINT_SECONDS, _CURVE_SECONDS / len(frame.biases))
    if (expected := control.seconds(frame, efolds, seconds)) > seconds:
        return None
    if atol < _ROUGH_ATOL:
        # A simulation would miss such a tolerance, so the other speeds get the time that they add.
        frame = Frame(junction, biases)
        seconds *= control.seconds(frame, efolds, math.inf) / expected
    allowed = np.array([atol * frame.junction.resistance, np.inf])
    return control.solve(frame, "slope", efolds, lambda _: allowed, 5 * seconds)


def _trajectories(schedule: Schedule, excess: Floats, length: int) -> int:
    """For each bias, given how far the errors so far exceed the tolerance. 0 means no run."""
    if length == _LENGTHS[0]:
        if schedule.steps > _LONGEST_FIRST_RUN:
            raise InputError(
                f"following this drive takes {schedule.steps:.0e} time steps, as it is so much "
                "slower than the junction; raise the frequency, or lower the bias and the amplitude"
            )
        return FEWEST_TRAJECTORIES
    if schedule.steps > _LONGEST_RUN:
        return 0
    needed = 2 * FEWEST_TRAJECTORIES * float(excess.max()) ** 2 / length
    affordable = _MOST_WORK / (schedule.steps * len(excess))
    return 2 * math.ceil(max(min(needed, affordable, _MOST_TRAJECTORIES), FEWEST_TRAJECTORIES) / 2)


def _has_negligible_capacitance(junction: AnyJunction) -> bool:
    if not isinstance(junction, Junction) or junction.drive is None:
        return False
    fastest = max(math.sqrt(junction.cpr.amplitude), junction.drive.frequency)
    return junction.Q * fastest * junction.inertia < _LEAST_SIMULATED_Q


def _without_capacitance(
    junction: AnyJunction, biases: Floats, atol: float, seed: int
) -> DrivenCurve:
    """The capacitance moves the curve by the order of β_c along both axes."""
    assert junction.drive is not None
    q, scale = junction.resistance, junction.cpr.amplitude
    drive = Drive(junction.drive.amplitude, junction.drive.frequency / q)
    found = _ascending(OverdampedJunction(junction.theta, junction.cpr, drive), biases, atol, seed)
    moved = 2 * (q * scale) ** 2 + drive.amplitude * (q * junction.drive.frequency) ** 2
    error = q * (found.error + moved * (1 + np.abs(found.slope)))
    method = found.method + " without C"
    return DrivenCurve(q * found.voltage, q * found.slope, error, method, found.memory)
