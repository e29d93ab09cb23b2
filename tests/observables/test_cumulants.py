import dataclasses
import math

import numpy as np
import pytest
from references import rows
from relations import DIODE, random_junction, shifted_sine

import phaseslip as ps
from phaseslip.numerics.discretise import discretisation


@pytest.mark.parametrize(**rows("cumulants.csv"))
def test_reference(row):
    Q, theta, bias, sin2, cos2, *expected = row
    junction = ps.Junction(Q, theta, ps.CurrentPhase([1, sin2], [0, cos2]))
    result = ps.cumulants(junction, bias)
    assert result.error <= 1e-8
    assert result.values == pytest.approx(expected, rel=1e-8, abs=0)
    noise = ps.noise(junction, bias)
    # The reference has twelve digits.
    within_estimate = pytest.approx(expected[:2], rel=noise.error + 2e-11, abs=0)
    assert [noise.mean_voltage, noise.noise] == within_estimate
    assert noise.fano == pytest.approx(expected[1] / (2 * math.pi * expected[0]), rel=1e-8)


@pytest.mark.parametrize(**rows("environment.csv"))
def test_series_resistance_reference(row):
    Q, theta, bias, rho, *expected = row
    result = ps.noise(ps.Junction(Q, theta, series_resistance=rho), bias)
    assert [result.mean_voltage, result.noise] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(16))
def test_symmetry_and_bounds(seed):
    random = np.random.default_rng(seed)
    junction, bias = random_junction(random, (0.01, 6), (0.1, 2)), random.uniform(0.01, 2)
    forward, backward = ps.noise(junction, bias), ps.noise(junction.mirrored(), -bias)
    assert backward.mean_voltage == pytest.approx(-forward.mean_voltage, rel=2e-8, abs=0)
    assert backward.noise == pytest.approx(forward.noise, rel=2e-8, abs=0)
    assert 0 < forward.mean_voltage <= junction.Q * bias
    assert forward.noise > 0


def test_a_diode_is_not_symmetric():
    junction = ps.Junction(2, 0.15, DIODE)
    assert ps.noise(junction, 0.5).mean_voltage > -2 * ps.noise(junction, -0.5).mean_voltage


@pytest.mark.parametrize("phase", [math.pi, 1.0])
def test_a_phase_offset_changes_nothing(phase):
    plain = ps.cumulants(ps.Junction(2, 0.2), 0.5).values
    shifted = ps.cumulants(ps.Junction(2, 0.2, shifted_sine(phase)), 0.5).values
    assert shifted == pytest.approx(plain, rel=2e-8)


def test_a_second_harmonic_alone_is_a_rescaled_sine():
    # With ψ = 2φ, sin 2φ is a sine junction of plasma frequency √2 and half the Josephson energy.
    doubled = ps.noise(ps.Junction(1, 0.1, ps.CurrentPhase([0, 1])), 0.6)
    plain = ps.noise(ps.Junction(math.sqrt(2), 0.2), 0.6)
    assert doubled.mean_voltage == pytest.approx(plain.mean_voltage / math.sqrt(2), rel=2e-8)
    assert doubled.noise == pytest.approx(plain.noise * math.sqrt(2) / 4, rel=2e-8)


def test_zero_bias_obeys_the_fluctuation_dissipation_theorem():
    junction, step = ps.Junction(3, 0.25), 1e-6
    result = ps.noise(junction, 0)
    assert (result.mean_voltage, result.fano) == (0, math.inf)
    slope = ps.noise(junction, step).mean_voltage / step
    assert result.noise == pytest.approx(2 * junction.theta * slope, rel=3e-8)


def test_values_near_1e_minus_25_keep_their_digits():
    # Slips are independent here, so the cumulants are those of two Poisson processes.
    theta, bias = 0.03, 0.08
    first, second, third, fourth = ps.cumulants(ps.Junction(0.3, theta), bias).values
    assert 1e-28 < first < 1e-25
    coth, period = 1 / math.tanh(math.pi * bias / theta), 2 * math.pi
    expected = first * np.array([period * coth, period**2, period**3 * coth])
    assert [second, third, fourth] == pytest.approx(expected, rel=2e-8, abs=0)


def test_ordinary_points_stay_in_double_precision(monkeypatch):
    monkeypatch.setattr(discretisation, "ExtendedOperator", None)
    assert ps.noise(ps.Junction(5, 0.2), 0.4).error <= 1e-8
    with pytest.raises(TypeError):
        ps.noise(ps.Junction(1, 0.04), 0.1)


@pytest.mark.parametrize("rtol", [1e-2, 1e-5, 1e-11])
def test_each_tolerance_is_met(rtol):
    result = ps.noise(ps.Junction(0.01, 0.1), 0.9, rtol=rtol)
    assert result.error <= rtol
    expected = [2.10103516584e-03, 7.34867543614e-03]
    assert [result.mean_voltage, result.noise] == pytest.approx(expected, rel=rtol)


@pytest.mark.parametrize(
    ("Q", "theta", "bias"),
    [(100, 0.02, 0.035), (5, 0.001, 0.5), (1e6, 0.1, 0), (1, 1e-300, 0.5), (1e300, 1, 1e300)],
)
def test_a_hopeless_point_is_refused_before_any_matrix_exists(Q, theta, bias, monkeypatch):
    monkeypatch.setattr(discretisation.Discretisation, "__init__", None)
    with pytest.raises(ps.ConvergenceError, match="iv_curve"):
        ps.noise(ps.Junction(Q, theta), bias)


def test_results_are_immutable_and_carry_their_point():
    junction = ps.Junction(1, 0.3)
    result = ps.cumulants(junction, 0.5, order=3)
    assert (result.junction, result.bias, len(result.values)) == (junction, 0.5, 3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.bias = 1
    with pytest.raises(ValueError, match="read-only"):
        result.values[0] = 1


def test_the_papers_method_agrees_where_it_is_sound():
    junction = ps.Junction(2, 0.3)
    ours, papers = ps.noise(junction, 0.4), ps.noise(junction, 0.4, method="brinkman")
    assert papers.noise == pytest.approx(ours.noise, rel=2e-8)
