"""The physics knows neither the unit of current nor the origin of the phase.

With the relation, the bias and Θ multiplied by A and Q divided by √A, every rate and voltage is
multiplied by √A.
"""

import math

import numpy as np
import pytest
from relations import log_uniform, transformed

import phaseslip as ps


def density(junction, bias, unit, shift):
    state = ps.stationary(junction, 0.45 * bias)
    return [state.mean_voltage / unit, unit * state.density(0.5 + shift, 0.1 * unit)]


def noise(junction, bias, unit, _, **options):
    result = ps.noise(junction, 0.3 * bias, **options)
    return [result.mean_voltage / unit, result.noise / unit]


def brinkman(*point):
    return noise(*point, method="brinkman", rtol=1e-6)


def cumulants(junction, bias, unit, _):
    return ps.cumulants(junction, -1.1 * bias, order=4).values / unit


def spectrum(junction, bias, unit, _):
    return ps.spectrum(junction, 0.45 * bias, [0.01 * unit, unit]).values / unit


def eigenvalue(junction, bias, unit, _):
    return ps.eigenvalue(junction, 0.15 * bias, [0.3, 0.1 + 0.2j]).values / unit


def slips(junction, bias, unit, _):
    result = ps.slip_rates(junction, 0.1 * bias, rtol=1e-7)
    return [result.rate(1) / unit, result.rate(-1) / unit, result.valid]


def switching(junction, bias, unit, _, method="mode"):
    result = ps.switching_rates(junction, 0.5 * bias, method=method, rtol=1e-6)
    return [result.escape / unit, result.retrapping / unit, 1 + result.ambiguity, result.valid]


def equation_3(*point):
    return switching(*point, method="fano")


def escape(junction, bias, unit, _):
    results = [ps.escape_rate(junction, share * bias) for share in (0.05, -0.6)]
    return [value for result in results for value in (result.escape / unit, result.valid)]


def retrapping(junction, bias, unit, _):
    result = ps.retrapping_rate(junction, 0.5 * bias, rtol=1e-6)
    return [result.retrapping / unit, result.valid]


def noiseless(junction, bias, unit, _):
    return [ps.retrapping_current(junction) / bias, ps.running_voltage(junction, bias) / unit]


def moments(events, bias):
    return [events.mean / bias, events.width / bias, events.valid, events.method == "exact"]


def switching_currents(junction, bias, unit, _):
    return moments(ps.switching_distribution(junction, 1e-5 * bias * unit), bias)


def retrapping_currents(junction, bias, unit, _):
    events = ps.retrapping_distribution(junction, 1e-5 * bias * unit, detector_time=100 / unit)
    return moments(events, bias)


TOLERANCES = {
    **dict.fromkeys([density, noise, cumulants, spectrum, eigenvalue, escape, noiseless], 1e-7),
    **dict.fromkeys([brinkman, slips, equation_3, retrapping], 1e-5),
    **dict.fromkeys([switching, switching_currents, retrapping_currents], 2e-3),
}


@pytest.mark.parametrize(("seed", "measure"), list(enumerate(TOLERANCES)))
def test_rescaling_and_shifting_the_relation_changes_nothing(seed, measure):
    random = np.random.default_rng(seed)
    second, third = random.uniform(-0.1, 0.1, 2)
    junction = ps.Junction(
        Q=random.uniform(4.5, 5),
        theta=random.uniform(0.13, 0.16),
        cpr=ps.CurrentPhase([1, second], [0, third]),
        series_resistance=0.0 if measure is brinkman else random.uniform(0, 0.01),
    )
    expected = measure(junction, 1.0, 1.0, 0.0)
    for scale in log_uniform(random, 1e-5, 1e-3), log_uniform(random, 1e3, 1e5):
        shift = random.uniform(1, 2 * math.pi - 1)
        found = measure(transformed(junction, scale, shift), scale, math.sqrt(scale), shift)
        np.testing.assert_allclose(found, expected, rtol=TOLERANCES[measure], equal_nan=False)
