"""What a quantum fit adds: the escape temperatures, as measured and as predicted.

A set's escape temperature is the one at which classical escape would give its switching currents.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.fits.core.costs import Values
from phaseslip.experiments.fits.core.profile import NORMAL_95
from phaseslip.experiments.fits.switching.estimation import Estimate, estimates
from phaseslip.experiments.fits.switching.joint import Joint
from phaseslip.experiments.fits.switching.likelihood import Likelihood
from phaseslip.experiments.fits.switching.result import SetFit, SwitchingFit
from phaseslip.observables.quantum import quantum_escape_rate
from phaseslip.theory.activation import activation

_POINTS = 25


def with_escape_temperatures(fit: SwitchingFit, best: Estimate) -> SwitchingFit:
    pairs = zip(fit.sets, best.joint.sets, strict=True)
    sets = tuple(_measured(each, likelihood, best.values) for each, likelihood in pairs)
    coldest = min(best.joint.sets, key=lambda each: best.values[each.T])
    hottest = 1.05 * max(*(each.temperature for each in sets), 2 * fit.crossover_temperature)
    baths = hottest * np.linspace(0, 1, _POINTS) ** 1.5
    curve = [(T, _predicted(coldest, {**best.values, coldest.T: T})) for T in baths.tolist()]
    names = ("temperature", "temperature_error", "temperature_interval")
    return replace(
        fit,
        **{name: getattr(sets[0], name) for name in names if len(sets) == 1},
        method="quantum",
        fixed=tuple(name for name in fit.fixed if name != "temperature"),
        sets=sets,
        predicted_temperatures=tuple((T, escape) for T, escape in curve if escape is not None),
    )


def _measured(fitted: SetFit, likelihood: Likelihood, values: Values) -> SetFit:
    setup, T = replace(likelihood.setup, quantum=False), likelihood.T
    alone = Joint((replace(likelihood, setup=setup, rates=None),), frozenset([T]))
    held = {name: values[name] for name in (likelihood.Ic, "R", "C")}
    found = estimates(alone, held, "auto")[0]
    # The barrier, and with it T, grows as the power 3/2 of the distance to the critical current.
    distance = fitted.critical_current - likelihood.median / setup.cpr.critical_currents[1]
    from_Ic = 1.5 * (fitted.critical_current_error or 0) / distance
    escape, spread = found.values[T], math.hypot(found.profile.deviation(T), from_Ic)
    factor = math.exp(NORMAL_95 * spread)
    return replace(
        fitted,
        temperature=escape,
        temperature_error=escape * spread,
        temperature_interval=(escape / factor, escape * factor),
        bath_temperature=values[T],
        predicted_temperature=_predicted(likelihood, values),
        method="quantum",
    )


def _predicted(likelihood: Likelihood, values: Values) -> float | None:
    """The T at which the classical rate equals the quantum one, at the median switching current."""
    device = likelihood.device(values)
    junction, bias = device.junction, likelihood.unsolved(values).quantiles(np.array([0.5]))
    with suppress(ConvergenceError, ValueError):
        rate = quantum_escape_rate(junction, bias.item(), device.hbar, rtol=0.03)

        def excess(theta: float) -> float:
            classical = activation(replace(junction, theta=theta), bias)
            return float(classical.log_rate.item()) - math.log(rate.escape)

        rough = rate.escape_temperature
        return float(brentq(excess, rough / 2, 2 * rough)) * device.temperature_scale
    return None
