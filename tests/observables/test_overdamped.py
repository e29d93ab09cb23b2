"""Every solver without capacitance, against dense matrices, exact limits and a simulation."""

import pickle

import numpy as np
import pytest
from references import rows
from relations import DIODE, SINE, TWO_WELLS
from scipy.linalg import toeplitz

import phaseslip as ps

POINTS = [(SINE, 0.3, 0.5), (DIODE, 0.2, -0.7), (DIODE, 0.05, 1.4), (TWO_WELLS, 0.4, 0.1)]
ORDERS = np.arange(-60, 61)


def close(expected, rel=1e-8):
    return pytest.approx(expected, rel=rel, abs=0)


class Dense:
    """The Fokker-Planck operator in plane waves."""

    def __init__(self, cpr, theta, bias):
        phi = np.linspace(0, 2 * np.pi, 512, endpoint=False)
        waves = np.fft.fft(bias - cpr(phi))[: len(ORDERS)] / len(phi)
        self.force, self.theta = toeplitz(waves), theta
        pinned, unit = self.operator(0), (ORDERS == 0).astype(float)
        pinned[ORDERS == 0] = unit
        self.state = np.linalg.solve(pinned, unit)

    def operator(self, k):
        slope = 1j * (ORDERS - k)
        return np.diag(self.theta * slope**2) - slope[:, None] * self.force

    def eigenvalues(self, k):
        return np.linalg.eigvals(self.operator(k))

    def followed(self, path):
        values = [0, 0]
        for k in path:
            found = self.eigenvalues(k)
            values.append(found[np.abs(found - 2 * values[-1] + values[-2]).argmin()])
        return np.array(values[2:])

    def spectrum(self, omega):
        flow = (self.force - np.diag(2j * self.theta * ORDERS)) @ self.state
        shifted = 1j * omega * np.eye(len(ORDERS)) - self.operator(0)
        response = np.linalg.solve(shifted, flow - flow[ORDERS == 0] * self.state)
        return 2 * self.theta + 2 * (self.force @ response)[ORDERS == 0][0].real


@pytest.mark.parametrize(**rows("overdamped.csv"))
def test_reference_voltages(row):
    theta, bias, voltage = row
    junction = ps.OverdampedJunction(theta)
    assert ps.noise(junction, bias).mean_voltage == close(voltage, 1e-10)
    assert ps.stationary(junction, -bias).mean_voltage == close(-voltage, 1e-10)


@pytest.mark.parametrize(("cpr", "theta", "bias"), POINTS)
def test_density_spectrum_and_eigenvalue_match_dense_matrices(cpr, theta, bias):
    junction, dense = ps.OverdampedJunction(theta, cpr), Dense(cpr, theta, bias)
    phi = np.linspace(-7, 7, 29)
    density = (np.exp(1j * np.outer(phi, ORDERS)) @ dense.state).real / (2 * np.pi)
    assert ps.stationary(junction, bias).density(phi) == pytest.approx(density, abs=1e-9)
    omega = [0.01, 0.7, -3.0]
    assert ps.spectrum(junction, bias, omega).values == close([dense.spectrum(w) for w in omega])
    path = np.append(np.linspace(0.1j, 0.2j, 2), np.linspace(0.1, 0.8, 8) + 0.2j)
    assert ps.eigenvalue(junction, bias, path).values == close(dense.followed(path))


@pytest.mark.parametrize(("cpr", "theta", "bias"), [*POINTS, (DIODE, 0.3, 9e-5), (SINE, 1e-6, 1)])
def test_cumulants_are_the_derivatives_of_the_eigenvalue(cpr, theta, bias):
    junction, radius, count = ps.OverdampedJunction(theta, cpr), 0.12, 16
    chi = radius * np.exp(2j * np.pi * np.arange(count) / count)
    taylor = np.fft.fft(ps.eigenvalue(junction, bias, -1j * chi, rtol=1e-11).values).real / count
    orders = np.arange(1, 6)
    expected = taylor[orders] / radius**orders * np.cumprod(orders)
    assert ps.cumulants(junction, bias, 5).values == close(expected, 1e-5)


@pytest.mark.parametrize(("cpr", "theta", "bias"), [(DIODE, 0.004, -0.3), (TWO_WELLS, 0.01, 1e-3)])
def test_exponentially_small_noise_keeps_its_digits(cpr, theta, bias):
    junction = ps.OverdampedJunction(theta, cpr)
    result = ps.noise(junction, bias)
    assert 0 < result.noise < 1e-50
    assert result.mean_voltage == close(ps.theory.overdamped_voltage(junction, bias))
    assert result.noise == close(ps.theory.overdamped_noise(junction, bias))


def test_cold_running_noise_is_likharev_and_semenovs():
    bias, theta = 1.5, 1e-6
    expected = 2 * theta * (bias**2 + 0.5) / (bias**2 - 1)
    assert ps.noise(ps.OverdampedJunction(theta), bias).noise == close(expected)


@pytest.mark.parametrize("bias", [0.5, -0.99])
def test_a_deep_well_is_an_inductor(bias):
    theta, curvature, omega = 1e-6, np.sqrt(1 - bias**2), np.array([1e-7, 0.1, 10])
    junction = ps.OverdampedJunction(theta)
    expected = 2 * theta * omega**2 / (omega**2 + curvature**2)
    assert ps.spectrum(junction, bias, omega).values == close(expected, 5 * theta / curvature**3)
    phi = np.arcsin(bias) + np.linspace(-0.03, 0.03, 601)
    weights = np.exp((SINE.potential(phi[300], bias) - SINE.potential(phi, bias)) / theta)
    density = ps.stationary(junction, bias).density(phi)
    assert density == close(weights / np.trapezoid(weights, phi))
    assert not ps.cumulants(junction, bias).values.any()
    assert ps.slip_rates(junction, bias).total == ps.escape_rate(junction, bias).escape == 0


def test_the_spectrum_reaches_the_noise_of_rare_slips():
    junction = ps.OverdampedJunction(0.02, DIODE)
    noise = ps.noise(junction, 0.3).noise
    assert noise < 1e-20
    assert ps.spectrum(junction, 0.3, [0, 1e-18]).values == close([noise, noise])


@pytest.mark.parametrize("bias", [-0.1, 0.4])
def test_slips_and_escape_are_those_of_a_small_capacitance(bias):
    Q, junction = 0.002, ps.OverdampedJunction(0.15, DIODE)
    slips, nearly = ps.slip_rates(junction, bias), ps.slip_rates(ps.Junction(Q, 0.15, DIODE), bias)
    assert slips.valid
    for n in (1, -1):
        assert slips.rate(n) == close(nearly.rate(n) / Q, 5 * Q**2)
    assert slips.gap == close(nearly.gap / Q, 1e-2)
    assert slips.fano == close(ps.noise(junction, bias).fano, 1e-7)
    escape = ps.escape_rate(junction, bias)
    assert escape.escape == close(
        ps.escape_rate(ps.Junction(Q, 0.15, DIODE), bias).escape / Q, 1e-4
    )


def test_a_relation_of_period_pi_is_a_sine_in_twice_the_phase():
    doubled, k = ps.OverdampedJunction(0.1, ps.CurrentPhase(sin=[0, 0.5])), np.array([0.5, 1.4, 41])
    expected = ps.eigenvalue(ps.OverdampedJunction(0.4), 0, k / 2).values
    assert ps.eigenvalue(doubled, 0, k).values == close(expected)


def test_a_simulation_agrees():
    junction = ps.OverdampedJunction(0.2, DIODE)
    run = ps.langevin.simulate(junction, 0.9, duration=300, trajectories=400, seed=1)
    exact = ps.noise(junction, 0.9)
    assert abs(run.mean_voltage - exact.mean_voltage) < 4 * run.mean_voltage_error < 0.02
    assert abs(run.noise - exact.noise) < 4 * run.noise_error < 0.2


def test_results_sweep_and_pickle():
    junction = ps.OverdampedJunction(1e-4)
    for solver in (ps.stationary, ps.noise, ps.slip_rates, ps.escape_rate):
        assert ps.sweep(solver, junction, [0.0, 0.99, 1.2]).error.max() <= 1e-8
    for bias in (0.0, 1.2):
        state = ps.stationary(junction, bias)
        assert pickle.loads(pickle.dumps(state)).density(0.0) == state.density(0.0) > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda junction: ps.switching_rates(junction, 0.5),
        lambda junction: ps.retrapping_rate(junction, 0.5),
        lambda junction: ps.switching_distribution(junction, 1e-6),
        lambda junction: ps.retrapping_distribution(junction, 1e-6),
        lambda junction: ps.noise(junction, 0.5, method="brinkman"),
        lambda junction: ps.stationary(junction, 0.5).voltage_distribution(0.0),
    ],
)
def test_what_has_no_meaning_says_why(call):
    with pytest.raises(ps.InputError, match="capacitance"):
        call(ps.OverdampedJunction(0.1))
