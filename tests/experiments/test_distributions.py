import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.optimize import brentq

import phaseslip as ps
from phaseslip.experiments.ramps import rates
from phaseslip.experiments.ramps.ramp import Ramp

COLD = ps.Junction(Q=5, theta=0.01)


def moments(bias, rate, ramp):
    """Fulton and Dunkleberger's distribution, for a bias that is given in the order of time."""
    density = rate * np.exp(-np.abs(cumulative_trapezoid(rate, bias, initial=0)) / ramp)
    density /= trapezoid(density, bias)
    mean = trapezoid(bias * density, bias)
    variance, third = (trapezoid((bias - mean) ** n * density, bias) for n in (2, 3))
    return mean, variance**0.5, third / variance**1.5


def sine_barrier(bias):
    return 2 * (np.sqrt(1 - bias**2) - bias * np.arccos(bias))


@pytest.mark.parametrize(("Q", "theta"), [(2, 0.002), (3, 0.01)])
def test_a_high_barrier_gives_the_fulton_dunkleberger_distribution(Q, theta):
    bias, ramp = np.linspace(0.6, 0.99, 20_001), 1e-13
    frequency = (1 - bias**2) ** 0.25
    prefactor = (np.hypot(frequency, 0.5 / Q) - 0.5 / Q) / (2 * np.pi)
    mean, width, skewness = moments(bias, prefactor * np.exp(-sine_barrier(bias) / theta), ramp)
    events = ps.switching_distribution(ps.Junction(Q, theta), ramp)
    assert (events.method, events.valid) == ("exact", True)
    # Kramers' rate is high by about Θ/5ΔU, which is 1% here and moves the events by 0.01 widths.
    assert 0 < events.mean - mean < 0.015 * width
    assert events.width == pytest.approx(width, rel=2e-3)
    assert events.skewness == pytest.approx(skewness, abs=2e-3)


@pytest.mark.parametrize(
    "junction",
    [
        COLD,
        ps.Junction(3, 0.01, cpr=ps.CurrentPhase(sin=[1, 0.2], cos=[0, 0.15])),
        ps.Junction(6, 0.01, series_resistance=0.01),
    ],
    ids=["sine", "diode", "series resistor"],
)
@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_the_interpolated_rate_meets_its_tolerance(junction, rtol):
    events = ps.switching_distribution(junction, 1e-8, rtol=rtol)
    assert events.valid
    assert trapezoid(events.density, events.bias) == pytest.approx(1, abs=1e-7)
    points = np.searchsorted(events.cumulative, (np.arange(8) + 0.5) / 8)
    rate = events.ramp * events.density[points] / (1 - events.cumulative[points])
    exact = [ps.escape_rate(junction, bias).escape for bias in events.bias[points]]
    assert np.abs(rate / exact - 1).mean() < events.error <= rtol


def test_a_few_solves_are_enough(monkeypatch):
    biases = []

    def counted(junction, bias, **options):
        biases.append(bias)
        return ps.escape_rate(junction, bias, **options)

    monkeypatch.setattr(rates, "escape_rate", counted)
    ps.switching_distribution(COLD, 1e-9)
    assert 3 <= len(biases) <= 5


def test_retrapping_follows_the_exact_rate_downwards():
    junction, ramp = ps.Junction(Q=4, theta=0.1), 1e-7
    nodes = np.linspace(0.82, 0.52, 9)
    logs = np.log([ps.retrapping_rate(junction, bias, rtol=1e-5).retrapping for bias in nodes])
    bias = np.linspace(nodes[0], nodes[-1], 5001)
    mean, width, skewness = moments(
        bias, np.exp(np.polynomial.Chebyshev.fit(nodes, logs, 8)(bias)), ramp
    )
    events = ps.retrapping_distribution(junction, ramp)
    assert events.valid
    assert events.cumulative[[0, -1]] == pytest.approx([1, 0], abs=1e-9)
    assert events.mean == pytest.approx(mean, abs=1e-3 * width)
    assert events.width == pytest.approx(width, rel=2e-3)
    assert events.skewness == pytest.approx(skewness, abs=0.02)


@pytest.mark.parametrize(
    ("theta", "ramp", "start", "detector_time"),
    [(0.05, 3e-5, 0.55, 0), (0.14, 1e-5, 0.33, 1000), (0.1, -1e-5, 0.52, 0)],
    ids=["switching", "with a detector", "retrapping"],
)
def test_ramped_langevin_runs_agree(theta, ramp, start, detector_time):
    junction = ps.Junction(5, theta)
    predict = ps.switching_distribution if ramp > 0 else ps.retrapping_distribution
    events = predict(junction, abs(ramp), detector_time=detector_time)
    run = ps.langevin.ramp(
        junction, ramp, start=start, trajectories=500, seed=0, detector_time=detector_time, step=0.2
    )
    assert events.mean == pytest.approx(run.mean, abs=3 * run.mean_error)
    assert events.width == pytest.approx(run.width, abs=3 * run.width_error)


def test_a_short_detector_time_near_retrapping_matches_a_long_simulation():
    # From ps.langevin.ramp with start=0.31, trajectories=1200, seed=1 and step=0.25.
    mean, mean_error = 0.38508, 0.00053
    events = ps.switching_distribution(ps.Junction(5, 0.14), 1e-6, detector_time=200)
    assert events.valid
    assert events.mean == pytest.approx(mean, abs=2 * mean_error)
    assert 0.1 < events.ambiguity < 0.3


@pytest.mark.parametrize(
    ("predict", "junction", "ramp", "detector_time"),
    [
        (ps.switching_distribution, ps.Junction(5, 0.14), 1e-7, 30),
        (ps.retrapping_distribution, ps.Junction(2, 0.05), 1e-4, 100),
    ],
)
def test_rates_that_are_ill_defined_still_give_a_distribution(
    predict, junction, ramp, detector_time
):
    events = predict(junction, ramp, detector_time=detector_time)
    assert 0 < events.error < events.ambiguity / 10
    assert ps.retrapping_current(junction) < events.mean < 1


@pytest.mark.parametrize("bias", [0.42, 0.45, 0.5])
def test_the_detected_rate_is_that_of_a_telegraph_signal(bias):
    ramp = Ramp.rising(ps.Junction(5, 0.14), 1e-15, 1500.0, rates.rough_onset)
    point, time = np.array([bias]), ramp.detector_time
    escape, retrapping = (np.exp(rate.log(point)).item() for rate in (ramp.leave, ramp.back))
    random = np.random.default_rng(0)
    locked, running = (random.exponential(1 / rate, 400_000) for rate in (escape, retrapping))
    lasts = running > time
    measured = lasts.sum() / (locked.sum() + running[~lasts].sum())
    assert ramp.rate(point).item() == pytest.approx(measured, rel=4 / lasts.sum() ** 0.5)


def test_retrapping_narrows_the_histogram_as_the_temperature_rises():
    def spread(theta, time):
        events = ps.switching_distribution(
            ps.Junction(5, theta), 1e-9, detector_time=time, rtol=0.01
        )
        assert events.valid
        return events

    cold, warm, hot = (spread(theta, 1e5) for theta in (0.01, 0.03, 0.08))
    assert warm.width / cold.width == pytest.approx(3 ** (2 / 3), rel=0.05)
    assert hot.width < cold.width / 2
    assert cold.skewness < -1 < -0.5 < hot.skewness
    assert spread(0.03, 0).mean == pytest.approx(warm.mean, abs=0.01 * warm.width)


@pytest.mark.parametrize(
    ("Q", "theta", "height", "error"),
    [
        (0.1, 0.002, 12, 0.03),
        (1, 0.02, 25, 0.015),
        (10, 0.002, 12, 0.02),
        (30, 0.002, 12, 0.04),
        (100, 0.002, 5, 0.2),
        (300, 0.002, 12, 0.1),
    ],
)
def test_the_turnover_formula_is_close_to_the_exact_rate(Q, theta, height, error):
    junction = ps.Junction(Q, theta)
    bias = brentq(lambda bias: sine_barrier(bias) - height * theta, 0, 1)
    exact = ps.escape_rate(junction, bias, rtol=1e-3).escape
    assert 0 < ps.theory.turnover_rate(junction, bias) / exact - 1 < error
    assert error < rates.turnover_error(rates.Escape(junction), bias)


@pytest.mark.parametrize("height", [3, 8, 25])
def test_the_bound_on_the_formula_holds_without_damping(height):
    """As Q → ∞ the energy diffuses, and the rate is the lowest eigenvalue of a 1D problem."""
    junction = ps.Junction(Q=1e12, theta=0.001)
    bias = brentq(lambda bias: sine_barrier(bias) - height * junction.theta, 0, 1)
    bottom = np.arcsin(bias)
    phi = np.linspace(3 * bottom - np.pi, np.pi - bottom, 2001)
    potential = np.cos(bottom) - np.cos(phi) - bias * (phi - bottom)
    energy, step = np.linspace(0, sine_barrier(bias), 1001, retstep=True)
    action = 2 * trapezoid(np.sqrt(2 * np.maximum(energy[:, None] - potential, 0)), phi)
    mass = np.diff(action) * np.exp(-(energy[1:] - step / 2) / junction.theta)
    conductance = junction.gamma * junction.theta * action * np.exp(-energy / junction.theta) / step
    conductance[-1] *= 2  # The absorbing top is half a cell away.
    mode = np.ones(len(mass))
    for _ in range(30):
        mode = np.cumsum((np.cumsum(mass * mode / mode[0]) / conductance[1:])[::-1])[::-1]
    error = ps.theory.turnover_rate(junction, bias) * mode[0] - 1
    assert 0.25 < error / rates.turnover_error(rates.Escape(junction), bias) < 1


@pytest.mark.parametrize(
    ("junction", "cause"),
    [(ps.Junction(5, 0.001), "below 0.002"), (ps.Junction(300, 0.01), "outside 0.1 to 100")],
)
def test_the_formula_takes_over_with_a_warning(junction, cause):
    with pytest.warns(ps.ValidityWarning, match=cause):
        events = ps.switching_distribution(junction, 1e-9)
    assert events.method == "turnover"
    assert 0.1 < events.error < 0.2
    bias = np.linspace(0.6, 0.99, 20_001)
    expected = moments(bias, ps.theory.turnover_rate(junction, bias), 1e-9)
    assert (events.mean, events.width, events.skewness) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("Q", "theta", "ramp", "options", "reason"),
    [
        (0.5, 0.01, 1e-9, {}, "only a phase slip"),
        (5, 0.01, 1e-2, {}, "the ramp is too fast"),
        (50, 0.2, 1e-9, {"method": "turnover"}, "only a phase slip"),
        (5, 0.08, 1e-9, {"method": "turnover", "detector_time": 1e5}, "only an estimate"),
    ],
)
def test_a_ramp_outside_the_model_says_why(Q, theta, ramp, options, reason):
    events = ps.switching_distribution(ps.Junction(Q, theta), ramp, **options)
    assert not events.valid
    assert reason in events.reason


def test_a_junction_without_hysteresis_has_no_retrapping_current():
    events = ps.retrapping_distribution(ps.Junction(0.5, 0.02), 1e-9)
    assert (events.valid, events.bias.size) == (False, 0)
    assert np.isnan(events.mean)
    assert "no hysteresis" in events.reason


@pytest.mark.parametrize("predict", [ps.switching_distribution, ps.retrapping_distribution])
@pytest.mark.parametrize("name", ["junction", "ramp", "detector_time", "rtol"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "1"])
def test_a_bad_argument_is_named(predict, name, value):
    with pytest.raises(ValueError, match=name):
        predict(**{"junction": COLD, "ramp": 1e-9, name: value})


def test_tunnelling_makes_the_width_independent_of_the_temperature():
    cold, warmer = (
        ps.switching_distribution(ps.Junction(5, theta), 1e-9, hbar=0.02) for theta in (0, 3e-4)
    )
    assert cold.method == "quantum"
    assert warmer.width == pytest.approx(cold.width, rel=0.02)
    # At the mode, Γ/ramp equals the slope of ln Γ.
    mode = cold.bias[cold.density.argmax()]
    low, high = (
        ps.quantum_escape_rate(cold.junction, mode + x, 0.02).escape for x in (-1e-4, 1e-4)
    )
    assert np.sqrt(low * high) / 1e-9 == pytest.approx(np.log(high / low) / 2e-4, rel=0.05)


def test_a_distribution_has_a_table_and_a_plot():
    events = ps.switching_distribution(ps.Junction(5, 0.001), 1e-9, method="turnover")
    frame = events.to_frame()
    assert np.trapezoid(frame["density"], frame["bias"]) == pytest.approx(1, rel=1e-4)
    assert frame.attrs["width"] == events.width
    assert events.plot().lines[0].get_ydata().max() == events.density.max()
