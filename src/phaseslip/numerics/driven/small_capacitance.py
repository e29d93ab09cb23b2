"""A capacitance too small for time steps to follow, between none and some larger ones.

At a fixed resistance and drive, the logarithms of ⟨v⟩ and S are series in β_c = Q².
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import Drive
from phaseslip.model.junction import AnyJunction, Junction, OverdampedJunction
from phaseslip.numerics.driven.frame import Frame

# The RC time in units of the fastest motion: of the first node, and where steps are as cheap.
_FIRST_NODE, _SMALL = 0.25, 0.01
_LOOSEST = 1e-4


def is_small(frame: Frame) -> bool:
    junction = frame.junction
    return isinstance(junction, Junction) and junction.Q**2 * _pace(frame) < _SMALL


def interpolated(
    frame: Frame, rtol: float, solve: Callable[[Frame, float], tuple[Floats, float]]
) -> tuple[Floats, float]:
    """⟨v⟩, S and their relative error, from those that ``solve(frame, rtol)`` gives."""
    beta = frame.junction.resistance**2
    limit, limit_error = solve(_with(frame, 0), rtol / 4)
    nodes, logarithms, errors = [0.0], [np.zeros(2)], [limit_error]
    # A value that is exactly zero, by symmetry or underflow, stays so.
    wanted = limit != 0
    node, estimate, change, error = _FIRST_NODE / _pace(frame), np.zeros(2), 0.0, math.inf
    while node > 1.4 * beta and not error <= rtol:
        node_rtol = min(rtol * max(node / beta / 30, 0.1), _LOOSEST)
        values, node_error = solve(_with(frame, node), node_rtol)
        with np.errstate(all="ignore"):
            logarithms.append(np.where(wanted, np.log(values / math.sqrt(node) / limit), 0))
        nodes.append(node)
        errors.append(node_error)
        weights = [math.prod((beta - b) / (a - b) for b in nodes if b != a) for a in nodes]
        before, estimate = estimate, np.dot(weights, logarithms)
        earlier, change = change, float(np.abs(estimate - before).max())
        # One change can be small by accident.
        error = (
            max(change, earlier / 100) + float(np.abs(weights) @ errors)
            if len(nodes) > 2
            else math.inf
        )
        node /= 2
    return frame.junction.resistance * limit * np.exp(estimate), error


def _pace(frame: Frame) -> float:
    """The RC time over that of the fastest motion, for each unit of β_c."""
    assert isinstance(frame.junction, Junction)
    return frame.junction.inertia * _with(frame, 0).fastest


def _with(frame: Frame, beta: float) -> Frame:
    """The same circuit with another capacitance, in the unit of time that goes with it."""
    junction, q = frame.junction, math.sqrt(beta)
    assert isinstance(junction, Junction)
    assert junction.drive is not None
    drive = Drive(junction.drive.amplitude, frame.frequency / junction.Q * (q or 1))
    other: AnyJunction = OverdampedJunction(junction.theta, junction.cpr, drive)
    if beta:
        other = replace(junction, Q=q, drive=drive)
    return replace(frame, junction=other)
