"""Where to start a fit, and how far each parameter may go."""

import math
from collections.abc import Iterator

import numpy as np

from phaseslip.experiments.fits.core.costs import Parameter, Values
from phaseslip.experiments.fits.iv.branches import Point
from phaseslip.experiments.fits.iv.jumps import States
from phaseslip.experiments.fits.iv.model import Model
from phaseslip.model.units import BOLTZMANN, REDUCED_FLUX_QUANTUM

# Of the reach of the sweep, and of the critical current.
_CRITICAL = np.geomspace(0.005, 1.2, 45)
_OFFSETS = np.array([0, -0.15, 0.15, -0.3, 0.3, -0.6, 0.6, -1, 1])
# The barrier, in Θ, at which a junction typically switches; and the thermal widths at retrapping.
_BARRIER, _WIDTHS = 18.0, 4.0
_THETAS = 1e-7, 30.0
# Beyond this the second harmonic is the larger part of the relation's curvature twice over.
_HARMONIC = 0.6


def without_jumps(model: Model) -> list[Values]:
    """The best of a grid of overdamped curves. R and the voltage's offset enter linearly."""
    currents, _, mean, _ = model.bins
    current, is_slope, best = currents.mean(axis=0), model.samples.is_slope, []
    Ic = model.samples.reach * _CRITICAL[:, None]
    bias = (current / Ic)[:, None] - _OFFSETS[:, None]
    for theta in (0.02, 0.1, 0.4):
        shape = model.branch(Point(0.0, theta, model.cpr), np.abs(bias), is_slope)
        shape = shape if is_slope else np.sign(bias) * shape * Ic[..., None]
        level, own = (0.0, 0 * shape[..., 0]) if is_slope else (mean.mean(), shape.mean(axis=2))
        shape = shape - own[..., None]
        overlap, norm = (
            np.maximum(shape @ (mean - level), 1e-300),
            np.sum(shape**2, axis=2) + 1e-200,
        )
        at = np.unravel_index(np.argmax(overlap**2 / norm), norm.shape)
        R, critical = float(overlap[at] / norm[at]), float(Ic[at[0], 0])
        offsets = critical * float(_OFFSETS[at[1]]), float(level - R * own[at])
        best.append((R * overlap[at], _values(critical, R, 0.0, theta, *offsets)))
    start = max(best, key=lambda each: each[0])[1]
    return [with_beta(start, beta) for beta in (0.05, 0.5)]


def with_beta(values: Values, beta: float) -> Values:
    return {**values, "C": _values(values["Ic"], values["R"], beta, 1)["C"]}


def warm(states: States) -> Values:
    """A junction so warm that its states mix, and its curve rises steeply where this one did."""
    R, centre, level = states.outline
    return _values(float(np.median(states.sizes(centre))) / 0.55, R, 9.0, 0.12, centre, level)


def with_jumps(model: Model) -> Iterator[Values]:
    """For each of a few Θ, the junction that would jump about where this one did."""
    assert model.states
    R, centre, level = model.states.outline
    escapes, returns = (model.states.sizes(centre, kind) for kind in (False, True))
    critical = model.cpr.critical_currents[1]
    for theta in (0.0005, 0.003, 0.01, 0.03, 0.07):
        bias = critical * (1 - (_BARRIER * theta / 2) ** (2 / 3))
        Ic = float(np.median(escapes) if escapes else 1.3 * np.median(returns)) / bias
        lowest = float(np.median(returns) if returns else 0.6 * np.median(escapes)) / Ic
        Q = max((4 / math.pi + _WIDTHS * math.sqrt(theta)) / max(lowest, 1e-4) - 0.3, 1.0)
        yield _values(Ic, R, Q**2, theta, centre, level)


def parameters(model: Model, start: Values) -> list[Parameter]:
    """All that could be fitted, with steps that change the curve by about a tenth."""
    Ic, R, reach, anchor = start["Ic"], start["R"], model.samples.reach, model.branch.anchor
    kelvins, farads = _values(Ic, R, 1, 1)["T"], _values(Ic, R, 1, 1)["C"]
    volts = float(np.abs(model.samples.response).max())
    found = [
        Parameter("Ic", 0.05, 1e-4 * reach, 30 * reach),
        Parameter.around("R", R, 0.05, 100),
        Parameter("T", 0.5, kelvins * _THETAS[0], kelvins * _THETAS[1]),
        Parameter("current_offset", 0.05 * min(Ic, reach), -reach, reach, is_linear=True),
    ]
    if not model.samples.is_slope:
        step = 0.05 * min(Ic * R, volts)
        found.append(Parameter("voltage_offset", step, -2 * volts, 2 * volts, is_linear=True))
    if model.states:
        found.append(Parameter("C", 0.2, 0.3 * farads, 1e8 * farads))
        found.append(Parameter.around("ramp", start["ramp"], 1.0, 1e6))
    else:
        largest = 2.5 * anchor.beta if anchor else 1.2
        found.append(Parameter("C", 0.1 * farads, 0, largest * farads, is_linear=True))
    if "sin2" in start:
        # Without inertia, I(φ) and I(π − φ) give one curve, and so do both signs of sin 2φ.
        low = -_HARMONIC if model.states else 0.0
        found.append(Parameter("sin2", 0.1, low, _HARMONIC, is_linear=True))
        found.append(Parameter("cos2", 0.1, -_HARMONIC, _HARMONIC, is_linear=True))
    return found


def _values(
    Ic: float, R: float, beta: float, theta: float, centre: float = 0.0, level: float = 0.0
) -> Values:
    energy = REDUCED_FLUX_QUANTUM * Ic
    junction = {
        "Ic": Ic,
        "R": R,
        "C": beta * energy / (Ic * R) ** 2,
        "T": theta * energy / BOLTZMANN,
    }
    return junction | {"current_offset": centre, "voltage_offset": level}
