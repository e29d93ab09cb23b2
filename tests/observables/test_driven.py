import math

import numpy as np
import pytest
from references import rows
from relations import DIODE, shifted_sine

import phaseslip as ps
from phaseslip.numerics.driven import control
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.harmonics import Size, harmonic_balance
from phaseslip.numerics.driven.rare_slips import rare_slips

TWO_WELLS = ps.CurrentPhase(sin=[1, 0.8])


def driven(Q, theta, amplitude, frequency, **more):
    drive = ps.Drive(amplitude, frequency)
    if Q:
        return ps.Junction(Q, theta, drive=drive, **more)
    return ps.OverdampedJunction(theta, drive=drive, **more)


def both(result):
    return [result.mean_voltage, result.noise]


@pytest.mark.parametrize(**rows("driven.csv"))
def test_reference_values(row):
    Q, theta, bias, amplitude, frequency, *values = row
    rtol = 1e-6 if Q else 1e-8
    result = ps.noise(driven(Q, theta, amplitude, frequency), bias, rtol=rtol)
    # The references have eight digits without capacitance, and five with it.
    assert both(result) == pytest.approx(values, rel=1e-5 if Q else 3e-8, abs=0)
    assert result.error <= rtol


@pytest.mark.parametrize(
    ("Q", "theta", "bias", "more"),
    [
        (0, 0.2, 0.6, {"cpr": DIODE}),
        (0, 0.02, -0.3, {}),  # S is 1e-24
        (0.05, 0.2, 0.6, {}),
        (1.5, 0.2, 0.5, {"cpr": DIODE}),
        (0.5, 0.3, 0.6, {"series_resistance": 0.5}),
    ],
)
def test_a_vanishing_drive_changes_nothing(Q, theta, bias, more):
    plain = ps.noise(driven(Q, theta, 0, 1, **more), bias)
    result = ps.noise(driven(Q, theta, 1e-6, 0.7, **more), bias, rtol=1e-7)
    assert both(result) == pytest.approx(both(plain), rel=1e-7, abs=0)


@pytest.mark.parametrize("series_resistance", [0, 0.3])
def test_time_steps_and_harmonics_agree(series_resistance):
    junction = driven(0.5, 0.15, 1.2, 0.4, cpr=DIODE, series_resistance=series_resistance)
    frame = Frame(junction, np.array([-0.7]))
    for response in ("noise", "slope"):
        exact = harmonic_balance(frame, Size(12, 12, 16), response)
        allowed = np.array([1e-6, 1e-6 if response == "noise" else np.inf])
        found = control._by_stepping(frame, response, 16, lambda _, allowed=allowed: allowed)
        assert found.values == pytest.approx(exact, abs=2e-6)


@pytest.mark.parametrize(
    ("junction", "bias", "rtol"),
    [
        (driven(0, 0.02, 1, 0.5, cpr=DIODE), 0.7, 1e-8),
        (driven(0, 0.02, 3, 2, cpr=TWO_WELLS), 1.1, 1e-8),  # on the half step
        (driven(1.5, 0.08, 0.8, 0.8, cpr=DIODE), -0.3, 1e-6),
        (driven(1, 0.1, 0.8, 1.1, series_resistance=0.3), 0.4, 1e-6),
    ],
)
def test_the_grid_agrees_with_the_fourier_series(junction, bias, rtol):
    frame = Frame(junction, np.array([bias]))
    series = control.solve(frame, "noise", 20, lambda values: rtol * np.abs(values), math.inf)
    assert (series.errors < rtol * np.abs(series.values)).all()
    *values, error = rare_slips(frame, rtol)
    assert error < rtol
    assert values == pytest.approx(series.values[0], rel=2 * rtol, abs=0)


@pytest.mark.parametrize(
    ("Q", "theta", "bias", "more"),
    [
        (1, 0.03, 0.1, {}),  # S is 1e-24
        (0.8, 0.04, -0.2, {"cpr": DIODE, "series_resistance": 0.3}),
        (4, 0.045, 0.55, {}),  # S is huge, from switches between two states
        (0.003, 0.05, 0.2, {}),
        (0, 0.01, 0.05, {"cpr": TWO_WELLS}),
    ],
)
def test_rare_events_under_a_vanishing_drive(Q, theta, bias, more):
    plain = ps.noise(driven(Q, theta, 0, 1, **more), bias)
    assert not 1e-9 < plain.noise < 1e5
    result = ps.noise(driven(Q, theta, 1e-7, 1.5 * min(Q or 1, 1), **more), bias, rtol=1e-6)
    assert result.error <= 1e-6
    assert both(result) == pytest.approx(both(plain), rel=result.error + 1e-8, abs=0)


def test_short_steps_are_judged_in_their_own_basis():
    """Here a basis that serves the longest time step errs in the eighth digit at the shortest."""
    junction = driven(0, 0.0135, 0.788, 0.305)
    result = ps.noise(junction, 0.766)
    *values, error = rare_slips(Frame(junction, np.array([0.766])), 1e-9)
    assert both(result) == pytest.approx(values, rel=result.error + error, abs=0)


def test_rare_returns_to_the_well_count_in_the_noise():
    """A running junction stops too seldom for a short simulation to see, which makes 1% of S."""
    cpr = ps.CurrentPhase(sin=[1, 0.029], cos=[0, 0.062])
    junction = driven(4.92, 0.0457, 0.387, 0.1044, cpr=cpr)
    result = ps.noise(junction, 0.758, rtol=1e-4)
    *values, error = rare_slips(Frame(junction, np.array([0.758])), 1e-4)
    assert error < 1e-4
    assert both(result) == pytest.approx(values, rel=result.error + error, abs=0)


def test_a_half_step_of_a_pure_second_harmonic_is_a_whole_step_of_the_doubled_phase():
    whole = ps.noise(driven(0, 0.006, 1, 0.5), 0.75)
    half = ps.noise(driven(0, 0.003, 1, 1, cpr=ps.CurrentPhase(sin=[0, 1])), 0.75)
    assert whole.noise < 1e-7
    assert both(half) == pytest.approx([0.5, whole.noise / 2], rel=1e-7, abs=0)


def test_deep_in_a_step_the_noise_is_that_of_single_slips():
    result = ps.noise(driven(0, 0.002, 1, 0.5), 0.2)
    assert 0 < result.noise < 1e-20
    assert result.fano == pytest.approx(1, rel=1e-7)


def test_zero_bias_gives_no_voltage_unless_the_relation_is_a_ratchet():
    assert ps.noise(driven(0, 0.1, 1.2, 0.5), 0).mean_voltage == 0
    forward, mirrored = (
        ps.noise(driven(0, 0.1, 1.2, 0.5, cpr=cpr), 0).mean_voltage
        for cpr in (DIODE, DIODE.mirrored())
    )
    assert forward > 1e-3
    assert mirrored == pytest.approx(-forward, rel=2e-8, abs=0)


@pytest.mark.parametrize("Q", [0, 1])
def test_a_shift_and_a_rescaling_of_the_relation(Q):
    plain = ps.noise(driven(Q, 0.1, 0.8, 0.8), 0.7, rtol=1e-6)
    shifted = ps.noise(driven(Q, 0.1, 0.8, 0.8, cpr=shifted_sine(2)), 0.7, rtol=1e-6)
    assert both(shifted) == pytest.approx(both(plain), rel=2e-6, abs=0)
    pace = 10 if Q else 100
    junction = driven(Q / 10, 10, 80, 0.8 * pace, cpr=ps.CurrentPhase(sin=[100]))
    scaled = ps.noise(junction, 70, rtol=1e-6)
    assert both(scaled) == pytest.approx([pace * x for x in both(plain)], rel=2e-6, abs=0)


@pytest.mark.parametrize(
    ("Q", "more"), [(0, {}), (1, {"cpr": DIODE}), (0.7, {"series_resistance": 0.5})]
)
def test_the_simulator_agrees(Q, more):
    junction = driven(Q, 0.25, 1.4, 1.1, **more)
    exact = ps.noise(junction, 0.7, rtol=1e-4)
    run = ps.langevin.simulate(junction, 0.7, duration=500, trajectories=256, seed=1)
    assert run.mean_voltage == pytest.approx(exact.mean_voltage, abs=4 * run.mean_voltage_error)
    assert run.noise == pytest.approx(exact.noise, abs=4 * run.noise_error)
    plain = ps.noise(driven(Q, 0.25, 0, 1, **more), 0.7)
    assert abs(plain.mean_voltage - exact.mean_voltage) > 8 * run.mean_voltage_error


def test_a_value_out_of_reach_is_refused_and_atol_accepts_it():
    junction = driven(1, 0.001, 0.1, 1)
    with pytest.raises(ps.ConvergenceError, match="Pass atol="):
        ps.noise(junction, 0.1, rtol=1e-6)
    assert both(ps.noise(junction, 0.1, rtol=1e-6, atol=1e-6)) == pytest.approx([0, 0], abs=1e-6)


def test_rates_that_underflow_give_zeros():
    result = ps.noise(driven(0, 0.002, 0.1, 0.5), 0.05)
    assert [str(value) for value in both(result)] == ["0.0", "0.0"]


def test_a_cold_junction_is_referred_to_the_map():
    with pytest.raises(ps.ConvergenceError, match="shapiro_map"):
        ps.noise(driven(7, 1e-4, 0.7, 0.8), 0.3)


@pytest.mark.parametrize(
    "solve",
    [
        ps.stationary,
        ps.cumulants,
        ps.slip_rates,
        ps.switching_rates,
        ps.escape_rate,
        lambda junction, bias: ps.spectrum(junction, bias, [1]),
        lambda junction, bias: ps.eigenvalue(junction, bias, [0.1]),
        lambda junction, bias: ps.noise(junction, bias, method="brinkman"),
        lambda junction, bias: ps.noise(junction, bias, state="running"),
        lambda junction, bias: ps.quantum_escape_rate(junction, bias, 0.01),
    ],
)
def test_other_solvers_refuse_a_drive(solve):
    with pytest.raises(ValueError, match="drive"):
        solve(driven(3, 0.1, math.pi / 10, 1), 0.5)
