from dataclasses import replace

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from scipy.special import jv

import phaseslip as ps
from phaseslip.cli.main import main
from phaseslip.experiments.shapiro import curve
from phaseslip.experiments.shapiro.maps import quiet_map
from phaseslip.langevin.driven import Schedule, mean_voltages

H_OVER_2E = 6.62607015e-34 / (2 * 1.602176634e-19)


@pytest.mark.parametrize("junction", [ps.OverdampedJunction(0.03), ps.Junction(1, 0.1)], ids=str)
def test_the_error_and_the_slope_against_noise(junction):
    biases = np.array([1.4, -0.55, 0.3, 0.9])
    found = ps.shapiro_map(junction, biases, [0.9], frequency=0.6)
    driven = replace(junction, drive=ps.Drive(0.9, 0.6))
    below, above = (
        np.array([ps.noise(driven, bias + step, rtol=1e-6).mean_voltage for bias in biases])
        for step in (-1e-3, 1e-3)
    )
    assert found.error.max() <= 1e-3
    assert (np.abs(found.mean_voltage[0] - (above + below) / 2) < found.error[0] + 2e-5).all()
    assert found.slope[0] == pytest.approx((above - below) / 2e-3, abs=1e-2)
    assert set(found.method.ravel()) == {curve.BASIS}


@pytest.mark.parametrize("n", [0, 1, 2])
def test_a_fast_step_lies_at_its_order_and_has_its_bessel_width(n):
    """Averaged over a fast drive, the junction is an undriven one with the critical current J_n."""
    frequency, swing, theta, offsets = 100, 1.5, 0.02, np.linspace(-0.8, 0.8, 17)
    found = ps.shapiro_map(
        ps.OverdampedJunction(theta), n * frequency + offsets, [swing * frequency], frequency
    )
    averaged = ps.OverdampedJunction(theta, ps.CurrentPhase(sin=[jv(n, swing)]))
    expected = n * frequency + ps.iv_curve(averaged, offsets).rising
    # The averaging is good to 1/Ω.
    assert found.mean_voltage[0] == pytest.approx(expected, abs=1 / frequency)
    assert found.order[0, 8] == pytest.approx(n, abs=1e-5)


def test_half_steps_need_a_second_harmonic():
    def orders(*sin):
        junction = ps.OverdampedJunction(0.002, ps.CurrentPhase(sin=sin))
        return set(ps.shapiro_map(junction, np.linspace(0.2, 1.9, 69), [2], 1.5).steps()["order"])

    assert orders(1) == {0, 1}
    assert orders(1, 0.5) == {0, 0.5, 1}


def test_absolute_negative_mobility():
    found = quiet_map(ps.Junction(6.981, 0.001), [0.0159], [0.6685], 0.7799)
    voltage, error = found.mean_voltage.item(), 6.981 * found.error.item()
    assert found.method.item() == curve.SIMULATION
    assert voltage + error < 0
    assert voltage == pytest.approx(-0.014, abs=error + 2 * 0.002)


@pytest.mark.parametrize("junction", [ps.OverdampedJunction(0.01), ps.Junction(0.8, 0.05)], ids=str)
def test_the_simulated_error_is_honest(junction):
    biases = np.linspace(0.3, 1.5, 25)
    exact = ps.shapiro_map(junction, biases, [1], 0.5).mean_voltage[0]
    driven = replace(junction, drive=ps.Drive(1, 0.5))
    run = mean_voltages(driven, biases, Schedule.of(driven, biases, 1), 32, seed=0)
    misses = np.abs(run.mean - exact) / (run.error + 1e-3 * junction.resistance)
    assert np.mean(misses < 1) >= 0.88
    assert misses.max() < 2
    assert run.error.max() < 0.03
    assert not run.memory.any()


def test_a_voltage_that_depends_on_the_start_draws_a_warning(monkeypatch):
    monkeypatch.setattr(curve, "_LENGTHS", (1,))
    with pytest.warns(ps.ValidityWarning, match="1 of 3 points .* starting state"):
        found = ps.shapiro_map(ps.Junction(5, 0), [0.05, 0.6, 1.3], [0.05], 2)
    assert found.valid.tolist() == [[True, False, True]]
    assert found.error[0, 1] > 0.25  # half the way from the locked to the running state


def test_the_seed_decides_a_simulation(monkeypatch):
    monkeypatch.setattr(curve, "_LENGTHS", (0.2,))
    first, again, other = (
        quiet_map(ps.OverdampedJunction(1e-6), [1.3, 1.5], [0.1], 0.4, seed=seed).mean_voltage
        for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).all()


def test_leaving_out_a_tiny_capacitance_stays_within_its_error():
    junction, biases = ps.Junction(0.019, 0.05, drive=ps.Drive(1, 0.0095)), np.array([0.5, 1.0])
    exact = np.array([ps.noise(junction, bias, rtol=1e-6).mean_voltage for bias in biases])
    found = curve._without_capacitance(junction, biases, 1e-6, 0)
    misses = np.abs(found.voltage - exact) / found.error
    assert misses.max() < 1
    assert found.error.max() < 0.01 * junction.Q


def test_a_device_has_its_steps_at_hf_over_2e():
    device = ps.Device(Ic="50 uA", R="1 ohm", T="4.2 K")
    found = ps.shapiro_map(device, np.linspace(0, 60e-6, 31), ["50 uA"], "12 GHz", atol=1e-6)
    step = found.steps().set_index("order").loc[1]
    middle = np.argmin(np.abs(found.bias - (step["low"] + step["high"]) / 2))
    assert found.mean_voltage[0, middle] == pytest.approx(12e9 * H_OVER_2E, rel=1e-5, abs=0)
    assert found.to_frame().attrs["units"]["slope"] == "ohm"
    assert found.plot(matplotlib.figure.Figure().subplots()).get_ylabel().endswith("(Ω)")


def test_the_iv_curve_of_a_driven_junction_is_a_row_of_the_map():
    junction, biases = ps.OverdampedJunction(0.02, drive=ps.Drive(1, 0.5)), [-1.0, 0.5, 1.0]
    found, row = ps.iv_curve(junction, biases), ps.shapiro_map(junction, biases, [1], atol=1e-4)
    assert found.rising.tolist() == found.falling.tolist() == row.mean_voltage[0].tolist()
    assert found.rising_slope.tolist() == row.slope[0].tolist()
    assert found.error.max() <= 1e-4


def test_the_command_writes_the_map_its_steps_and_its_picture(tmp_path):
    flags = "--Vc 50uV --R 100kOhm --T 2mK --frequency 0.8GHz --amplitude 0 50uV --bias 0:60uV:31"
    outputs = ["--output", str(tmp_path / "map.csv"), "--plot", str(tmp_path / "map.png")]
    assert main(["shapiro", *flags.split(), *outputs]) == 0
    table = pd.read_csv(tmp_path / "map.csv", comment="#")
    on_step = table[(table["order"] - 1).abs() < 1e-3]
    assert on_step["mean_current_A"].mean() == pytest.approx(2 * 1.602e-19 * 0.8e9, rel=2e-3, abs=0)
    steps = pd.read_csv(tmp_path / "map_shapiro_steps.csv", comment="#")
    assert steps.query("amplitude_V == 0")["width_V"].item() == pytest.approx(46e-6, abs=3e-6)
    assert (tmp_path / "map.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.5], [1]), "frequency"),
        (([0.5], [-1], 1), "amplitudes"),
        (([], [1], 1), "biases"),
        (([0.5], [1], 0), "frequency"),
        (([0.5, 0.6], [1], 1e-7), "raise the frequency"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        ps.shapiro_map(ps.OverdampedJunction(0), *arguments)


def test_a_weakly_damped_driven_curve_meets_the_default_tolerance():
    junction = ps.Junction(5, 0.05, drive=ps.Drive(0.5, 1.2))
    curve = ps.iv_curve(junction, np.linspace(0.05, 1.5, 5))
    assert curve.error.max() <= 1e-4
