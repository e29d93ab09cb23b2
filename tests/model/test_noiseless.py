import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from relations import DIODE, SINE, TWO_WELLS, random_junction
from scipy.integrate import solve_ivp

from phaseslip import CurrentPhase, InputError, Junction
from phaseslip.model.noiseless import (
    hysteresis_loop,
    retrapping_current,
    running_orbit,
    running_voltage,
)


def evolve(junction, bias, phi, v, duration, tolerance=1e-12):
    """The circuit in time, where the code under test steps in the phase."""
    rho, Q = junction.series_resistance, junction.Q

    def rates(_, state):
        force = bias - junction.cpr(state[0])
        voltage = (state[1] + rho * Q * force) / (1 + rho)
        return voltage, force - voltage / Q

    return solve_ivp(rates, (0, duration), [phi, v], "LSODA", rtol=tolerance, atol=tolerance).y[
        :, -1
    ]


@pytest.mark.parametrize(
    ("Q", "expected"), [(1, 0.9643271), (2, 0.5973832), (5, 0.2521282), (15, 0.0847893)]
)
def test_retrapping_current_of_a_sine(Q, expected):
    assert retrapping_current(Junction(Q, 0.1)) == pytest.approx(expected, abs=6e-8)


def test_retrapping_current_at_the_ends_of_the_range():
    assert retrapping_current(Junction(0.01, 0.1)) == 1
    assert retrapping_current(Junction(0.8, 0.1), direction=-1) == -1
    assert retrapping_current(Junction(1000, 0.1)) == pytest.approx(4e-3 / np.pi, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_orbit_closes_after_one_period(seed):
    random = np.random.default_rng(seed)
    junction = random_junction(random, Q=(0.01, 100), theta=(0.1, 1))
    bias = junction.cpr.critical_currents[seed % 2] * random.uniform(1.01, 2)
    orbit = running_orbit(junction, bias)
    phi, v = evolve(junction, bias, orbit.phi[0], orbit.v[0], orbit.period)
    assert phi - orbit.phi[0] == pytest.approx(orbit.mean_voltage * orbit.period, rel=1e-9)
    assert v == pytest.approx(orbit.v[0], rel=1e-9)
    halfway = evolve(junction, bias, orbit.phi[0], orbit.v[0], orbit.time[100])
    assert halfway == pytest.approx([orbit.phi[100], orbit.v[100]], rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(
    ("cpr", "rho", "direction"),
    # With ρQ² = 1.8 the running state ends in a fold of cycles, not on the separatrix.
    [(DIODE, 0, 1), (DIODE, 0, -1), (TWO_WELLS, 0, 1), (SINE, 0.2, 1)],
)
def test_running_state_ends_at_the_retrapping_current(cpr, rho, direction):
    junction = Junction(3, 0.1, cpr, rho)
    current = retrapping_current(junction, direction)
    orbit = running_orbit(junction, current * (1 + 1e-7))
    assert running_orbit(junction, current * (1 - 1e-7)) is None
    for factor, runs in [(1.003, True), (0.997, False)]:
        _, v = evolve(junction, current * factor, orbit.phi[0], orbit.v[0] + direction, 150, 1e-7)
        assert (abs(v) > 1e-3) == runs


def test_period_diverges_at_the_rate_of_the_saddle():
    junction = Junction(2, 0.1)
    current = retrapping_current(junction)
    near, nearer = (running_orbit(junction, current + gap).period for gap in (1e-6, 1e-7))
    unstable = np.sqrt(0.25**2 + np.sqrt(1 - current**2)) - 0.25
    assert nearer - near == pytest.approx(np.log(10) / unstable, rel=1e-3)


@pytest.mark.parametrize("bias", [1 + 1e-8, 1.01, -3])
@pytest.mark.parametrize(("Q", "rho"), [(1e-3, 0), (1, 1e14)])
def test_overdamped_voltage(Q, rho, bias):
    expected = Q * np.sign(bias) * np.sqrt(bias**2 - 1)
    junction = Junction(Q, 0.1, series_resistance=rho)
    assert running_voltage(junction, bias) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("bias", [0, 0.5, 1 - 1e-9, 1, np.nextafter(1, 2), -1])
def test_no_running_state_up_to_the_critical_current_at_strong_damping(bias):
    assert running_voltage(Junction(0.2, 0.1), bias) == 0


def test_hysteresis_loop_in_any_order():
    junction = Junction(5, 0.1)
    loop = hysteresis_loop(junction, [1.2, 0.1, -0.5, 0.5, -1.2])
    fast, slow = running_voltage(junction, 1.2), running_voltage(junction, 0.5)
    assert slow > 2
    assert loop.upward.tolist() == [fast, 0, -slow, 0, -fast]
    assert loop.downward.tolist() == [fast, 0, 0, slow, -fast]


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: running_voltage(Junction(5, 0.1), np.nan), "bias"),
        (lambda: running_voltage(5, 0.5), "junction"),
        (lambda: retrapping_current(Junction(5, 0.1), 0), "direction"),
        (lambda: hysteresis_loop(Junction(5, 0.1), ["a"]), "biases"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        call()


def test_threads_agree_and_leave_the_warning_filters_alone():
    junctions = [Junction(Q, 0.1) for Q in np.geomspace(0.9, 40, 8).tolist()]
    retrapping_current(Junction(3.21, 0.1))  # SciPy adds filters of its own on import
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        currents = list(pool.map(retrapping_current, junctions))
    assert warnings.filters == filters
    assert currents == sorted(currents, reverse=True)
    assert currents[-1] == pytest.approx(4 / (np.pi * 40), rel=1e-3)


@pytest.mark.filterwarnings("ignore::scipy.integrate.ODEintWarning")
def test_round_off_at_the_critical_current_does_not_stop_the_search():
    junction = Junction(0.3144685512161726, 0.1, CurrentPhase(sin=[1, 0.2]), series_resistance=1)
    critical = junction.cpr.critical_currents[1]
    assert retrapping_current(junction) == pytest.approx(critical, rel=1e-8)
