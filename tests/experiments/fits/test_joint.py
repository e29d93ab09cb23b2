import json
import warnings

import numpy as np
import pytest
from experiments.synthetic_events import sampler

import phaseslip as ps
from phaseslip.experiments.files.measurement import SCurve, SwitchingCurrents

IC, R, C = 10e-6, 50.0, 0.5e-12


def events(T, count=2000, Ic=IC, R=R, bath=None):
    currents = sampler(ps.Device(Ic, R, C, T))(round(10 * T), count)
    return SwitchingCurrents(currents, bath_temperature=bath or T)


SETS = [events(T) for T in (1.0, 2.0, 3.0)]


def fit(data, **options):
    options = {"ramp": 1e-3, "R": R, "C": C, "method": "turnover"} | options
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.ValidityWarning)
        result = ps.fit_switching(data, **options)
    json.dumps([result.as_dict(), result.records()], allow_nan=False)
    return result


def holds(result, name, truth):
    return abs(getattr(result, name) - truth) < 3 * getattr(result, f"{name}_error")


def says(result, text):
    return any(text in warning for warning in result.warnings)


def test_a_shared_critical_current_is_the_weighted_mean_of_those_of_the_sets():
    joint, apart = (fit(SETS, Ic_per_set=each, method="auto") for each in (False, True))
    assert (joint.temperature, apart.critical_current, joint.warnings) == (None, None, ())
    assert all(holds(each, "temperature", each.bath_temperature) for each in joint.sets)
    assert apart.sets[1].temperature == pytest.approx(
        fit(SETS[1], method="auto").temperature, rel=1e-3
    )
    weights = np.array([each.critical_current_error**-2 for each in apart.sets])
    mean = np.average([each.critical_current for each in apart.sets], weights=weights)
    error = joint.critical_current_error
    assert error == pytest.approx(weights.sum() ** -0.5, rel=0.05, abs=0)
    assert joint.critical_current == pytest.approx(mean, abs=0.15 * error)


def test_a_critical_current_that_falls_with_temperature_needs_one_for_each_set():
    sets = [events(1.0), events(3.0, Ic=9e-6)]
    assert says(fit(sets), "does not describe the data")
    apart = fit(sets, Ic_per_set=True, method="auto")
    assert apart.warnings == ()
    assert holds(apart.sets[1], "critical_current", 9e-6)


def test_the_uncertainty_of_the_capacitance_reaches_the_result():
    sharp, vague = (fit(SETS[0], T=1.0, C=each) for each in (C, "0.5 ± 0.1 pF"))
    ends = [fit(SETS[0], T=1.0, C=C * np.exp(side)).critical_current for side in (0.2, -0.2)]
    expected = np.hypot(sharp.critical_current_error, np.ptp(ends) / 2)
    assert expected > 2 * sharp.critical_current_error
    assert vague.critical_current_error == pytest.approx(expected, rel=0.07, abs=0)
    assert vague.C_error == pytest.approx(0.1e-12, rel=0.07, abs=0)


def test_the_resistance_is_fitted_where_the_data_allow_and_else_unbounded():
    # At weak damping the rate is proportional to 1/R.
    sets = [events(T, 20_000, R=3000) for T in (1.0, 3.0)]
    result = fit(sets, R=1000, free=["R"], T="bath")
    assert holds(result, "R", 3000)
    assert result.R_error < 600
    result = fit(events(1.5, 200), free=["R"])
    assert (result.R, result.R_error, result.described("R")) == (None, None, "unbounded")
    assert says(result, "do not bound R")
    assert holds(result, "critical_current", IC)


def s_curve(seed, pulses=500, length=1e-5):
    device, heights = ps.Device(IC, R, C, 1.5), np.linspace(8.2e-6, 9e-6, 33)
    rate = ps.theory.turnover_rate(device.junction, heights / IC) * device.plasma_frequency
    switched = np.random.default_rng(seed).binomial(pulses, -np.expm1(-rate * length))
    return SCurve(heights, switched.astype(float), np.full(33, float(pulses)), length)


def test_s_curves_scatter_as_their_errors_say():
    fits = [fit(s_curve(seed), ramp=None) for seed in range(25)]
    pulls = [(each.temperature - 1.5) / each.temperature_error for each in fits]
    assert (np.mean(pulls), np.std(pulls)) == pytest.approx((0, 1), abs=0.45)
    assert 0.25 < np.median([each.goodness_of_fit.p_value for each in fits]) < 0.75


def test_an_s_curve_and_a_histogram_share_a_critical_current():
    result = fit([s_curve(0), SETS[0]])
    assert holds(result, "critical_current", IC)
    assert result.events == 33 * 500 + 2000
    (warning,) = result.warnings  # so many events resolve the formula's own error
    assert warning.startswith("the turnover formula was used, since it was asked for")


@pytest.mark.parametrize(
    ("scale", "bath", "text"),
    [
        (200, 4.2, "no superconductor survives"),
        (50, None, "no metallic superconductor survives"),
        (5, 1.0, "over 3 times the bath's"),
        (1, 2.0, "below the bath's"),
    ],
)
def test_an_implausible_temperature_draws_a_warning(scale, bath, text):
    data = SwitchingCurrents(scale * SETS[0].currents, bath_temperature=bath)
    assert says(fit(data), text)


def test_a_cuprate_in_liquid_nitrogen_draws_none():
    assert fit(events(77, Ic=1e-3, R=5), R=5).warnings == ()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SETS, {"T": 1}, "--T bath"),
        (SETS[0].currents, {"T": "bath"}, "--bath-temperature"),
        (SETS, {"Ic": IC, "Ic_per_set": True}, "leave out"),
        (SETS, {"ramp": None}, "--ramp"),
        (SETS, {"free": ["L"]}, "free"),
        (s_curve(0, length=1e-15), {}, "no rise"),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(ps.InputError, match=message):
        fit(data, **options)
