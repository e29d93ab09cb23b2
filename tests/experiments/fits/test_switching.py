import json
import re
import warnings

import numpy as np
import pytest
from experiments.synthetic_events import bias_grid, device_at, sampler
from scipy.optimize import minimize

import phaseslip as ps
from phaseslip.experiments.ramps import rates

pytestmark = pytest.mark.filterwarnings("error")

DEVICE = device_at(Q=6, theta=0.006)
DRAW = sampler(DEVICE)
EVENTS = DRAW(0, 2000)


def fit(currents, device=DEVICE, **options):
    """The fit, whose warnings must be those that were issued."""
    options = {"ramp": 1e-3, "R": device.R, "C": device.C, "method": "turnover"} | options
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        result = ps.fit_switching(currents, **options)
    assert tuple(str(each.message) for each in issued) == result.warnings
    json.dumps(result.as_dict(), allow_nan=False)
    return result


def pulls(result, Ic=DEVICE.Ic, T=DEVICE.T):
    """How many standard deviations the fit lies from these values."""
    return np.array(
        [
            (result.critical_current - Ic) / result.critical_current_error,
            (result.temperature - T) / result.temperature_error,
        ]
    )


def distance(result, other):
    return np.abs(pulls(result, other.critical_current, other.temperature)).max()


def says(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def reference():
    return fit(EVENTS)


def test_the_fit_is_the_maximum_of_the_unbinned_likelihood(reference):
    def minus_log_likelihood(steps):
        Ic = reference.critical_current + reference.critical_current_error * steps[0]
        T = reference.temperature + reference.temperature_error * (steps[0] + 0.1 * steps[1])
        device, bias = ps.Device(Ic, DEVICE.R, DEVICE.C, T), bias_grid(0.006, points=2001)
        rate = ps.theory.turnover_rate(device.junction, bias) * device.plasma_frequency / 1e-3
        hazard = Ic * np.diff(bias)[0] * (np.cumsum(rate) - rate / 2)
        return np.interp(EVENTS / Ic, bias, hazard - np.log(rate)).sum()

    best = minimize(minus_log_likelihood, [0.5, 0.5], method="Powell", options={"ftol": 1e-9})
    assert np.abs(best.x).max() < 0.1


def test_the_intervals_cover_the_truth():
    fits = [fit(DRAW(seed, 500)) for seed in range(150)]
    for name, truth in (("critical_current", DEVICE.Ic), ("temperature", DEVICE.T)):
        low, high = np.transpose([getattr(each, f"{name}_interval") for each in fits])
        assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.95, abs=0.04)
    scatter = np.array([pulls(each) for each in fits])
    assert scatter.std(axis=0) == pytest.approx(1, abs=0.15)
    assert 1 - np.corrcoef(scatter.T)[0, 1] == pytest.approx(1 - fits[0].correlation, rel=0.4)
    p_values = [each.goodness_of_fit.p_value for each in fits]
    assert np.quantile(p_values, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.1)


def test_a_million_events_tell_the_exact_rate_from_the_formula():
    def exact_rate(junction, bias):
        nodes = np.linspace(bias[0], bias[-1], 12)
        logs = np.log([ps.escape_rate(junction, node, rtol=1e-5).escape for node in nodes])
        return np.exp(np.polynomial.Chebyshev.fit(nodes, logs, 11)(bias))

    device = device_at(Q=3, theta=0.006)
    events = sampler(device, 5.0, exact_rate, bias_grid(0.006, 30, 2))(0, 10**6)
    exact, formula = (fit(events, device, ramp=5.0, method=name) for name in ("auto", "turnover"))
    assert (exact.method, exact.method_reason, exact.warnings) == ("exact", "", ())
    assert np.abs(pulls(exact, device.Ic, device.T)).max() < 2.5
    assert np.abs(pulls(formula, device.Ic, device.T)).max() > 3
    assert says(formula, "which the intervals do not include")


@pytest.mark.parametrize(
    ("Q", "theta", "method"),
    [(0.3, 0.02, "exact"), (30, 0.003, "exact"), (6, 0.0016, "turnover"), (300, 0.03, "turnover")],
)
def test_the_method_is_chosen_and_stated(Q, theta, method):
    device = device_at(Q, theta)
    result = fit(sampler(device)(1, 2000), device, method="auto")
    assert (result.method, bool(result.method_reason)) == (method, method == "turnover")
    assert np.abs(pulls(result, device.Ic, device.T)).max() < 2.5
    assert says(result, "only a phase slip") == (Q < 1)


def test_the_stated_shift_covers_that_of_the_formula():
    device = device_at(Q=95, theta=0.0025)
    events = sampler(device)(0, 10_000)
    exact, formula = (fit(events, device, method=name) for name in ("exact", "turnover"))
    stated = re.findall(r"(?:I_c|T) by ([\d.]+)%", formula.warnings[-1])
    actual = (
        formula.critical_current / exact.critical_current - 1,
        formula.temperature / exact.temperature - 1,
    )
    assert np.array(actual) / np.array(stated, float) * 100 == pytest.approx(0.6, abs=0.4)


def test_a_refusal_of_the_solver_falls_back_on_the_formula_aloud(monkeypatch):
    def refuse(*_, **__):
        raise ps.ConvergenceError("too large")

    monkeypatch.setattr(rates, "escape_rate", refuse)
    result = fit(EVENTS[:200], method="auto")
    assert result.method == "turnover"
    assert says(result, "the exact rate failed: too large")
    with pytest.raises(ps.ConvergenceError, match="too large"):
        fit(EVENTS, method="exact")


def test_a_histogram_gives_the_fit_of_its_events(reference):
    counts, edges = np.histogram(EVENTS, 80)
    # Without empty bins at both ends, the histogram would say nothing of what lies beyond.
    counts, edges = np.pad(counts, 20), edges[0] + np.diff(edges)[0] * np.arange(-20, 101)
    by_edges = fit(edges, counts=counts)
    assert by_edges.events == len(EVENTS)
    assert distance(by_edges, reference) < 0.3
    assert distance(fit((edges[1:] + edges[:-1]) / 2, counts=counts), by_edges) < 1e-3
    assert distance(fit(-edges[::-1], counts=counts[::-1]), by_edges) < 1e-3


@pytest.mark.parametrize("form", ["coarse", "cut off", "digitised"])
def test_lost_detail_does_not_bias_the_fit(form):
    events = DRAW(2, 200_000)
    if form == "digitised":
        result = fit(np.round(events / events.std() / 0.7) * events.std() * 0.7)
    else:
        window = np.quantile(events, [0.1, 0.8]) if form == "cut off" else None
        counts, edges = np.histogram(events, 12, window)
        result = fit(edges, counts=counts)
    assert np.abs(pulls(result)).max() < 3
    assert result.goodness_of_fit.p_value > 0.01


@pytest.mark.parametrize(
    ("given", "fixed", "free"),
    [
        ({"Ic": "10 uA"}, "critical_current", "temperature"),
        ({"T": DEVICE.T}, "temperature", "critical_current"),
    ],
)
def test_fixing_one_parameter_sharpens_the_other(reference, given, fixed, free):
    truth = {"critical_current": DEVICE.Ic, "temperature": DEVICE.T}
    result = fit(EVENTS, **given)
    assert (result.fixed, result.correlation) == ((fixed,), None)
    assert (getattr(result, fixed), getattr(result, f"{fixed}_error")) == (truth[fixed], 0)
    error = getattr(result, f"{free}_error")
    assert getattr(result, free) == pytest.approx(truth[free], abs=3 * error)
    conditional = getattr(reference, f"{free}_error") * np.sqrt(1 - reference.correlation**2)
    assert error == pytest.approx(conditional, rel=0.05)


def test_fixing_both_tests_a_hypothesis():
    right, wrong = (fit(EVENTS, Ic=DEVICE.Ic, T=T, method="auto") for T in (DEVICE.T, 1.5))
    assert right.warnings == ()
    assert says(wrong, "does not describe the data")


@pytest.mark.parametrize("slip", [{"Ic": "10 mA"}, {"Ic": "1 mA"}, {"T": "1.4 mK"}])
def test_a_fixed_value_in_the_wrong_unit_is_caught_without_a_solve(monkeypatch, slip):
    monkeypatch.delattr(rates, "escape_rate")
    assert says(fit(EVENTS, method="auto", **slip), "does not describe the data")


def retrapped(Q, theta, count, **device_options):
    """A device, its switching currents behind a slow detector, and the options to fit them."""
    device = device_at(Q, theta, **device_options)
    events = ps.switching_distribution(device.junction, 1e-9, detector_time=1e5, rtol=0.01)
    shares = np.random.default_rng(0).random(count)
    options = {"ramp": 1e-9 * device.ramp_scale, "detector_time": 1e5 / device.plasma_frequency}
    currents = device.Ic * np.interp(shares, events.cumulative, events.bias)
    return device, currents, options | {"method": "auto"}


def test_a_detector_time_recovers_a_junction_that_retraps():
    device, currents, options = retrapped(5, 0.065, 3000)
    blind = fit(currents, device, **options | {"detector_time": 0})
    assert blind.temperature < device.T / 3
    assert says(blind, "does not describe the data")
    result = fit(currents, device, **options)
    assert (result.method, result.warnings) == ("exact", ())
    assert np.abs(pulls(result, device.Ic, device.T)).max() < 2.5


def test_far_above_the_turnover_one_parameter_must_be_fixed():
    device, currents, options = retrapped(5, 0.12, 10_000)
    free = fit(currents, device, **options)
    assert free.temperature > device.T / 2
    assert says(free, "fit as well")
    result = fit(currents, device, Ic=device.Ic, **options)
    assert result.warnings == ()
    assert result.temperature == pytest.approx(device.T, abs=3 * result.temperature_error)


def test_a_detector_time_makes_no_sense_without_a_running_state():
    result = fit(EVENTS, R=3, detector_time="1 us", method="auto")
    assert result.method == "turnover"
    assert says(result, "the model may not hold")


def test_a_detector_time_leaves_a_cold_junction_alone():
    without, slow = (fit(EVENTS, method="auto", detector_time=time) for time in (0, "1 us"))
    assert slow.warnings == ()
    assert distance(slow, without) < 0.01


def test_stray_events_are_counted_and_do_not_steer(reference):
    result = fit(np.append(EVENTS, [0, 1e-6, 5e-6, 9.9e-6, 20e-6]))
    assert result.outliers == 5
    assert says(result, "outliers")
    assert distance(result, reference) < 0.2


@pytest.mark.parametrize(
    ("currents", "text"),
    [
        (EVENTS[:12], "cannot separate the critical current from the temperature"),
        (np.where(np.median(EVENTS) < EVENTS, 8.8e-6, 8.6e-6), "cannot separate"),
        (np.append(EVENTS, EVENTS[:600] - 0.3e-6), "does not describe the data"),
        (np.random.default_rng(0).normal(8e-6, 1e-7, 2000), "does not describe the data"),
    ],
    ids=["few events", "two levels", "second peak", "Gaussian"],
)
def test_doubtful_data_get_a_warning(currents, text):
    assert says(fit(currents), text)


@pytest.mark.parametrize(
    ("Q", "theta", "text"), [(6, 0.0005, "quantum regime"), (4, 0.045, "--detector-time")]
)
def test_a_doubtful_junction_gets_a_warning(reference, Q, theta, text):
    device = device_at(Q, theta)
    assert says(fit(sampler(device)(0, 500), device), text)
    assert not says(reference, text)


@pytest.mark.parametrize(
    ("currents", "options", "message"),
    [
        (EVENTS[:3], {}, "at least 5 events"),
        ([8e-6] * 10, {}, "no width to fit"),
        (EVENTS * 1e6, {}, "arrays are in amperes"),
        ([*EVENTS, np.nan], {}, "currents"),
        (EVENTS, {"Ic": "5 uA"}, "raise Ic"),
        (EVENTS, {"ramp": "1 mA"}, "ramp"),
        (EVENTS, {"ramp": 0}, "ramp"),
        (EVENTS, {"C": "0.5"}, "C"),
        (EVENTS, {"detector_time": "-1 us"}, "detector_time"),
        (EVENTS, {"method": "kramers"}, "method"),
        (EVENTS[:10], {"counts": np.full(10, 0.1)}, "whole numbers"),
        (EVENTS[:10], {"counts": [5, 5]}, "counts"),
    ],
)
def test_bad_input_names_its_cause(currents, options, message):
    with pytest.raises(ps.InputError, match=message):
        fit(currents, **options)


def test_a_few_narrowed_events_do_not_pass_for_a_cold_junction_unwarned():
    device, currents, options = retrapped(5, 0.09, 300, Ic=1e-6)
    blind = fit(currents, device, ramp=options["ramp"])
    assert blind.temperature < device.T / 3
    assert any("rule out a warmer junction" in text for text in blind.warnings)
