import math

import numpy as np
import pytest
from scipy.special import ndtr

import phaseslip as ps
from phaseslip.experiments.iv.sampling import Point, sampled
from phaseslip.numerics.running.bottleneck import Bottleneck
from phaseslip.observables.rough_rates import bistable_range
from tests.references import rows

DIODE = ps.CurrentPhase(sin=[1, 0.2], cos=[0, 0.1])
NIOBIUM = ps.Device(Ic="100 uA", R="5 ohm", C="0.5 pF", T="4.2 K")


@pytest.mark.parametrize(
    ("junction", "biases"),
    [
        (ps.Junction(5, 0.14), np.linspace(-0.2, 1.2, 15)),
        (ps.Junction(2, 0.1, DIODE, 0.2), np.linspace(-1.5, 1.5, 7)),
        (ps.Junction(0.2, 0.005), [0.9, 0.97, 1.0, 1.1]),
        (ps.Junction(30, 100), [0.0, 0.01, 2.0]),
    ],
)
def test_stationary_curve_and_slope_are_those_of_the_full_solver(junction, biases):
    curve, step = ps.iv_curve(junction, biases), 1e-5
    below, above = (
        np.array([ps.cumulants(junction, bias + shift, 1).values[0] for bias in biases])
        for shift in (-step, step)
    )
    missed = np.abs(curve.rising - (below + above) / 2) / junction.Q
    assert curve.error.max() <= 1e-4
    assert (missed <= curve.error + 1e-8).all()
    assert (curve.falling == curve.rising).all()
    slope = (above - below) / (2 * step)
    assert curve.rising_slope == pytest.approx(slope, rel=2e-3, abs=2e-3 * junction.Q)


@pytest.mark.parametrize(**rows("running.csv"))
def test_falling_branch_is_the_running_state(row):
    Q, theta, bias, C1, _ = row
    curve = ps.iv_curve(ps.Junction(Q, theta), [bias], ramp=1e-10)
    assert abs(curve.falling[0] - C1) / Q <= curve.error[0] + 1e-9 <= 1e-4


@pytest.mark.parametrize(**rows("falling.csv"))
def test_falling_edge_lies_where_simulated_ramps_put_it(row):
    Q, theta, ramp, mean, width = row
    junction = ps.Junction(Q, theta)
    bias = mean + width * np.linspace(-5, 8, 131)
    running = ps.iv_curve(junction, bias, ramp=1e-2).falling  # too fast to retrap
    share = ps.iv_curve(junction, bias, ramp=ramp).falling / running
    middles, weights = (bias[1:] + bias[:-1]) / 2, np.diff(share)
    found = middles @ weights
    # The simulated mean is good to 4% of the width, and the width to 3%.
    assert found == pytest.approx(mean, abs=0.15 * width)
    assert math.sqrt((middles - found) ** 2 @ weights) == pytest.approx(width, rel=0.1)


def test_rising_edge_is_the_switching_distribution():
    junction = ps.Junction(5, 0.01)
    exact = ps.switching_distribution(junction, 1e-9)
    bias = exact.mean + exact.width * np.linspace(-4, 3, 15)
    curve = ps.iv_curve(junction, bias, ramp=1e-9)
    missed = np.abs(curve.rising - np.interp(bias, exact.bias, exact.cumulative) * curve.falling)
    assert (missed / 5 <= curve.error + 1e-4).all()
    assert (missed <= 0.05 * exact.width * curve.rising_slope + 5e-4).all()


def test_without_noise_it_is_the_hysteresis_loop():
    junction, bias = ps.Junction(2, 0, DIODE), [-1.5, -0.9, -0.3, 0, 0.7, 1.0, 1.3]
    curve, loop = ps.iv_curve(junction, bias), ps.hysteresis_loop(junction, bias)
    assert curve.rising == pytest.approx(loop.upward, abs=2e-4)
    assert curve.falling == pytest.approx(loop.downward, abs=2e-4)
    assert set(curve.method) == {"noiseless"}


@pytest.mark.parametrize(**rows("overdamped.csv"))
def test_without_capacitance(row):
    theta, bias, C1 = row
    curve = ps.iv_curve(ps.OverdampedJunction(theta), [-bias, bias])
    assert curve.rising == pytest.approx([-C1, C1], rel=1e-7, abs=1e-290)


def test_small_q_tends_to_no_capacitance():
    bias = np.linspace(0.99, 1.02, 31)
    curve = ps.iv_curve(ps.Junction(0.003, 1e-4), bias)
    limit = ps.iv_curve(ps.OverdampedJunction(1e-4), bias)
    assert curve.rising / 0.003 == pytest.approx(limit.rising, abs=1e-4)


def test_mirror_image_exchanges_the_branches():
    junction, bias = ps.Junction(4, 0.004, DIODE), np.linspace(-1.5, 1.5, 13)
    curve = ps.iv_curve(junction, bias, ramp=1e-9)
    image = ps.iv_curve(junction.mirrored(), -bias, ramp=1e-9)
    assert curve.rising == pytest.approx(-image.falling, abs=1e-9)
    assert np.abs(curve.rising - curve.falling).max() > 2


@pytest.mark.parametrize(
    ("Q", "theta", "ramp", "low", "high"),
    [(0.86, 1e-5, 0, 0.998, 1.002), (5, 0.002, 1e-6, 0.26, 0.32), (3, 0.05, 1e-8, 0.5, 0.8)],
)
def test_slope_integrates_to_the_curve_across_methods(Q, theta, ramp, low, high):
    bias = np.linspace(low, high, 161)
    curve = ps.iv_curve(ps.Junction(Q, theta), bias, ramp=ramp)
    assert len(set(curve.method)) > 1
    for voltage, slope in (
        (curve.rising, curve.rising_slope),
        (curve.falling, curve.falling_slope),
    ):
        rise = np.diff(bias) * (slope[1:] + slope[:-1]) / 2
        assert np.diff(voltage) == pytest.approx(rise, abs=2e-3 * curve.falling.max())


@pytest.mark.parametrize(("Q", "theta"), [(1e4, 1e-6), (1e-4, 100), (1e4, 100), (1e-3, 1e-6)])
def test_corners_of_the_range_answer(Q, theta):
    curve = ps.iv_curve(ps.Junction(Q, theta), [-2, -0.5, 0, 0.5, 2], ramp=1e-12)
    assert np.isfinite(curve.to_frame().drop(columns="method")).all(axis=None)
    assert curve.error.max() < 1e-4
    assert math.sqrt(3) - 1e-4 < curve.rising[-1] / Q <= 2


def test_bottleneck_is_within_its_error_of_the_full_solver():
    junction = ps.Junction(1, 0.004)
    model = Bottleneck.of(junction, bistable_range(junction)[0])
    for bias in (0.95, 0.975):
        voltage, slope, error = model.at(bias)
        exact = ps.cumulants(junction, bias, 1, rtol=1e-3).values[0]
        assert abs(voltage - exact) < error < 0.1 * model.width * slope


def test_weak_damping_is_rescaled_within_its_error():
    junction, bias = ps.Junction(600, 0.5), 3 / 600
    curve = ps.iv_curve(junction, [bias])
    exact = ps.cumulants(junction, bias, 1, rtol=1e-3).values[0]
    assert abs(curve.rising[0] - exact) / 600 < curve.error[0] + 1e-3 * bias < 2e-4


def test_a_device_takes_and_gives_si_units():
    curve = ps.iv_curve(NIOBIUM, ["80 uA", 2e-4], hbar=0)
    plain = ps.iv_curve(NIOBIUM.junction, [0.8, 2], ramp=1e-4 / NIOBIUM.ramp_scale)
    assert curve.ramp == 1e-4
    assert curve.rising[0] < 1e-12 < 3e-4 < curve.falling[0]
    assert curve.falling == pytest.approx(plain.falling * NIOBIUM.voltage_scale, rel=1e-9)
    assert curve.rising_slope[1] == pytest.approx(5, rel=0.01)
    assert curve.to_frame().attrs["units"]["rising_slope"] == "ohm"
    assert ps.iv_curve(NIOBIUM, [1e-4], ramp="2 mA/s").ramp == 2e-3


def test_a_wire_gives_currents():
    wire = ps.PhaseSlipWire(Vc="50 uV", R="100 kOhm", T=0)
    curve = ps.iv_curve(wire, ["30 uV", "130 uV"])
    assert curve.rising == pytest.approx([0, 120e-6 / 1e5], rel=1e-8)
    assert curve.to_frame().attrs["units"]["rising"] == "A"


def test_a_cold_device_switches_by_tunnelling():
    device = ps.Device(Ic="2 uA", R="150 ohm", C="0.1 pF", T="20 mK", warn=False)
    bias = np.linspace(0.8, 1, 201)
    quantum, classical = (ps.iv_curve(device, 2e-6 * bias, hbar=hbar) for hbar in (None, 0))
    half = np.argmax(quantum.rising > quantum.falling / 2)
    assert quantum.method[half] == "quantum"
    assert classical.rising[half] < 1e-15
    assert "quantum" not in classical.method
    rates = [
        ps.quantum_escape_rate(device.junction, i, device.hbar).escape
        for i in bias[half - 1 : half + 1]
    ]
    passed = np.array(rates) * 0.001 / math.log(rates[1] / rates[0]) * device.rate_scale
    assert passed[0] < 1.2 * math.log(2) < 1.44 * passed[1]


def test_tunnelling_rounds_a_curve_without_hysteresis():
    junction, bias = ps.Junction(0.5, 0), [0.985, 0.99, 0.993, 0.994, 0.995]
    curve = ps.iv_curve(junction, bias, hbar=0.01)
    slips = [2 * math.pi * ps.quantum_escape_rate(junction, i, 0.01).escape for i in bias]
    assert (np.abs(curve.rising - slips) / 0.5 < curve.error).all()
    assert curve.rising[-1] == pytest.approx(slips[-1], rel=0.7)
    assert curve.method[-1] == "quantum"


def test_sampling_finds_a_narrow_step_with_few_solves():
    bias, solved = np.linspace(0, 1, 2001), []

    def solve(x, _):
        solved.append(x)
        z = (x - 0.37) / 0.004
        return Point(
            x + ndtr(z), 1 + math.exp(-z * z / 2) / (0.004 * math.sqrt(2 * math.pi)), 0, ""
        )

    found = sampled(solve, bias, np.full(2001, 1e-5), 1.0)
    assert np.abs(found.voltage - bias - ndtr((bias - 0.37) / 0.004)).max() < 1e-5
    assert len(solved) < 100


def test_plot_has_arrows_and_the_slope_below():
    import matplotlib.pyplot as plt

    top = ps.iv_curve(NIOBIUM, np.linspace(-2e-4, 2e-4, 41), hbar=0).plot()
    bottom = top.figure.axes[1]
    plt.close(top.figure)
    assert [line.get_label() for line in top.lines] == ["rising", "falling"]
    assert len(top.texts) == 8
    assert bottom.get_xlabel().endswith("(µA)")
    assert bottom.get_ylabel().endswith("(Ω)")


@pytest.mark.parametrize(
    ("junction", "options", "words"),
    [
        (ps.Junction(5, 0.1), {"ramp": -1}, "ramp must be"),
        (ps.Junction(5, 0.1), {"atol": 0}, "atol must be"),
        (ps.Junction(5, 0.1), {"biases": []}, "biases must be"),
        (ps.Junction(5, 0.1), {"biases": [math.nan]}, "biases must be"),
        (ps.OverdampedJunction(0.1), {"hbar": 0.1}, "needs a capacitance"),
        (NIOBIUM, {"ramp": "1 mA"}, "current per time"),
    ],
)
def test_bad_arguments_are_named(junction, options, words):
    with pytest.raises(ValueError, match=words):
        ps.iv_curve(junction, **{"biases": [0.5]} | options)


def test_a_dear_foot_leaves_the_curve_above_the_critical_current_its_accuracy():
    device = ps.Device(Ic="100 uA", R="2 ohm", C="0.5 pF", T="4.2 K")
    curve = ps.iv_curve(device, np.linspace(0, 140e-6, 281))
    assert curve.error.max() < 1e-4
    exact = ps.noise(device.junction, 1.1).mean_voltage * device.voltage_scale
    assert curve.rising[220] == pytest.approx(exact, abs=1e-4 * device.Ic * device.R)
