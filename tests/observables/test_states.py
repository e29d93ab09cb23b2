import math

import numpy as np
import pytest

import phaseslip as ps
from phaseslip.observables.cumulants import Moments
from tests.references import rows

DIODE = ps.CurrentPhase(sin=[1, 0.3], cos=[0, 0.25])
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(**rows("running.csv"))
@pytest.mark.parametrize("sign", [1, -1])
def test_running_state_has_the_reference_values(row, sign):
    Q, theta, bias, C1, C2 = row
    result = ps.noise(ps.Junction(Q, theta), sign * bias, state="running")
    assert result.mean_voltage == pytest.approx(sign * C1, rel=1e-8)
    assert result.noise == pytest.approx(C2, rel=1e-8)
    assert result.error <= 1e-8


@pytest.mark.parametrize(
    ("junction", "bias"),
    [
        (ps.Junction(2, 0.015, DIODE, 0.2), -1.9),
        (ps.Junction(5, 0.015), 0.9),
        (ps.Junction(0.3, 0.01), 0.97),
    ],
)
def test_a_frame_gives_what_one_window_does(junction, bias):
    exact, _ = Moments(junction, bias, 4).solve(1e-9)
    assert ps.cumulants(junction, bias).values == pytest.approx(exact, rel=1e-8)


def test_running_spectrum_is_the_stationary_one_where_nothing_else_counts():
    junction, omega = ps.Junction(3, 0.04, DIODE, 0.1), [0, 0.3, 5.5, 20]
    running = ps.spectrum(junction, -2, omega, state="running").values
    assert running == pytest.approx(ps.spectrum(junction, -2, omega).values, rel=2e-8)


def test_the_josephson_line_is_as_wide_as_the_noise():
    junction = ps.Junction(5, 1e-6)
    line = ps.noise(junction, 1.5)
    omega = line.mean_voltage + line.noise / 2 * np.array([-1, 0, 1])
    values = ps.spectrum(junction, 1.5, omega).values
    assert values / values[1] == pytest.approx([0.5, 1, 0.5], rel=1e-3)


def test_cold_cumulants_scale_with_powers_of_theta():
    colder, warmer = (
        ps.cumulants(ps.Junction(5, theta), 0.6, 6, state="running").values / theta ** np.arange(6)
        for theta in (1e-6, 2e-6)
    )
    assert colder == pytest.approx(warmer, rel=1e-4)


def test_an_orbit_that_brakes_sharply_is_resolved():
    cold, warmer = (ps.noise(ps.Junction(0.82, x), 1.002).mean_voltage for x in (5e-7, 1e-6))
    noiseless = ps.running_voltage(ps.Junction(0.82, 0), 1.002)
    assert 2 * cold - warmer == pytest.approx(noiseless, rel=1e-4)


def test_a_locked_junction_gives_zero_with_atol_and_advice_without():
    junction = ps.Junction(1.1, 0.0018)
    result = ps.noise(junction, 0.6, atol=1e-20)
    assert (result.mean_voltage, result.noise, result.error) == (0, 0, 1)
    assert math.isnan(result.fano)
    with pytest.raises(ps.ConvergenceError, match=r"iv_curve.*atol"):
        ps.noise(junction, 0.6)


@pytest.mark.parametrize(("Q", "theta", "bias"), [(1, 0.04, 0.1), (5, 0.05, 0.25), (3, 0.03, 0.5)])
def test_no_value_above_atol_is_taken_for_zero(Q, theta, bias):
    from phaseslip.observables.lifetimes import Lifetimes

    junction = ps.Junction(Q, theta)
    largest = ps.noise(junction, bias, rtol=1e-3).noise
    bounds = Lifetimes(junction, bias, np.array([1.0, 2.0]))
    assert not bounds.stays_below(largest)
    assert bounds.stays_below(1e10 * largest)


def test_a_stationary_state_beyond_any_experiment_says_so():
    junction = ps.Junction(5, 0.002)
    with pytest.raises(ps.ConvergenceError, match=r"any experiment.*iv_curve.*state='running'"):
        ps.noise(junction, 0.4)
    with pytest.warns(ps.ValidityWarning, match="any experiment"):
        assert ps.noise(junction, 0.4, atol=1e-20).mean_voltage == 0
    with pytest.warns(ps.ValidityWarning, match="any experiment"):
        plain = ps.noise(junction, 0.7)
    assert plain.noise == ps.noise(junction, 0.7, state="running").noise


@pytest.mark.parametrize("junction", [ps.Junction(5, 0.002), ps.OverdampedJunction(0.01)])
def test_there_is_no_running_state_below_the_retrapping_current(junction):
    with pytest.raises(ValueError, match="no running state"):
        ps.noise(junction, 0.2, state="running")


def test_a_short_lived_running_state_has_few_digits():
    with pytest.raises(ps.ConvergenceError, match="does not last"):
        ps.noise(ps.Junction(5, 0.002), 0.29, state="running")


@pytest.mark.parametrize("options", [{"state": "locked"}, {"atol": -1}])
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        ps.noise(ps.Junction(5, 0.2), 0.4, **options)
