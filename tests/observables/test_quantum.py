import math

import numpy as np
import pytest
from references import rows
from relations import DIODE, SINE, shifted_sine
from scipy.integrate import quad
from scipy.linalg import eigvals
from scipy.optimize import brentq

import phaseslip as ps
from phaseslip.numerics.quantum.bounce import DampedWell
from phaseslip.numerics.quantum.tunnelling import tunnelling
from phaseslip.theory.quantum import QuantumBarrier


def rate(Q, theta, bias, hbar, cpr=SINE):
    return ps.quantum_escape_rate(ps.Junction(Q, theta, cpr), bias, hbar)


def resonances(cpr, bias, hbar, count):
    """Energies and decay rates of the undamped well, on a ray rotated into the complex plane."""
    (well,) = cpr.wells(bias)
    width, turn = well.forward_top - well.minimum, np.exp(0.25j)
    x = np.linspace(-1.3 * width, 2.6 * width, 220)
    apart = np.subtract.outer(*[np.arange(len(x))] * 2)
    second = np.where(apart, 2 * (-1.0) ** apart / np.maximum(apart**2, 1), np.pi**2 / 3)
    phi, orders = well.minimum + turn * x, np.arange(1, len(cpr.sin) + 1)
    angles = np.outer(phi, orders)
    potential = (np.sin(angles) * cpr.cos - np.cos(angles) * cpr.sin) @ (1 / orders) - bias * phi
    kinetic = hbar**2 / 2 * second / (turn * (x[1] - x[0])) ** 2
    levels = eigvals(kinetic + np.diag(potential - cpr.potential(well.minimum, bias)))
    levels = levels[(levels.real > 0) & (np.abs(levels.imag) < 0.2 * levels.real)]
    levels = np.sort(levels)[:count]
    return levels.real, -2 * levels.imag / hbar


@pytest.mark.parametrize(**rows("quantum.csv"))
def test_reference_rates(row):
    Q, theta, hbar, bias, escape, exponent = row
    result = rate(Q, theta, bias, hbar)
    # The reference is the bare formula, which is too high within the width of the crossover.
    allowed = result.error if result.regime == "crossover" else 5e-3
    assert result.escape == pytest.approx(escape, rel=allowed, abs=0)
    if theta < result.crossover_temperature:
        bare = tunnelling(DampedWell(SINE, bias, SINE.wells(bias)[0], 1 / Q), theta, hbar)
        assert math.exp(bare.log_rate) == pytest.approx(escape, rel=5e-4, abs=0)
    assert result.exponent == pytest.approx(exponent, rel=5e-4)
    assert result.valid


@pytest.mark.parametrize(
    ("alpha", "share", "s", "chi"),
    [
        (1e-9, 0, 7.2, 12 * math.sqrt(6 * math.pi)),
        (0.1, 0, 8.492, 68.9),
        (0.5, 0, 14.246, 187.4),
        (1, 0, 22.314, 530),
        (1e-9, 0.5, 7.1985, 52.17),
        (0.1, 0.5, 8.325, 67.1),
        (0.5, 0.5, 13.368, 174.8),
        (1, 0.5, 20.596, 497.3),
    ],
)
def test_a_shallow_well_is_cubic(alpha, share, s, chi):
    bias, levels = 1 - 1e-6, 3
    frequency = (1 - bias**2) ** 0.25
    hbar = SINE.wells(bias)[0].forward_barrier / (levels * frequency)
    crossover = hbar * frequency * (math.hypot(1, alpha) - alpha) / (2 * math.pi)
    result = rate(1 / (2 * alpha * frequency), share * crossover, bias, hbar)
    assert result.crossover_temperature == pytest.approx(crossover, rel=1e-6, abs=0)
    assert result.exponent / levels == pytest.approx(s, rel=1e-4)
    prefactor = result.escape * math.exp(result.exponent) * 2 * math.pi / frequency
    assert prefactor / math.sqrt(levels) == pytest.approx(chi, rel=2e-3)


@pytest.mark.parametrize(**rows("ground_state.csv"))
def test_the_resonances_of_these_tests_match_the_reference(row):
    hbar, bias, escape = row
    _, widths = resonances(SINE, bias, hbar, 1)
    assert widths[0] == pytest.approx(escape, rel=1e-3, abs=0)


@pytest.mark.parametrize("share", [0, 0.55])
@pytest.mark.parametrize(
    ("cpr", "bias", "hbar"),
    [(SINE, 0.9, 0.04), (SINE, 0.95, 0.02), (SINE, 0.9, 0.08), (DIODE, 0.93, 0.03)],
)
def test_the_error_covers_the_exact_undamped_rate(cpr, bias, hbar, share):
    theta = share * rate(1e6, 0, bias, hbar, cpr).crossover_temperature
    result = rate(1e6, theta, bias, hbar, cpr)
    energies, widths = resonances(cpr, bias, hbar, 3)
    weights = np.exp((energies[0] - energies) / theta) if theta else np.array([1, 0, 0])
    exact = weights @ widths / weights.sum()
    assert result.error / 4 < result.escape / exact - 1 < result.error


@pytest.mark.parametrize("share", [0.8, 0.93, 1, 1.07, 1.3])
def test_the_crossover_against_a_thermal_average_of_the_transmission(share, monkeypatch):
    """Without damping, Γ = ∫dE e^{−E/Θ}/(1 + e^{W(E)}) / 2πhZ holds in equilibrium."""
    monkeypatch.setattr(QuantumBarrier, "log_depopulation", lambda *_: 0)
    bias, hbar, Q = 0.8, 0.02, 1e6
    (well,), frequency = SINE.wells(bias), (1 - bias**2) ** 0.25
    height, theta = well.forward_barrier, share * rate(Q, 0, bias, hbar).crossover_temperature

    def action(energy):
        if energy > height * (1 - 1e-6):
            return 2 * math.pi * (height - energy) / (hbar * frequency)

        def above(phi):
            return SINE.potential(phi, bias) - SINE.potential(well.minimum, bias) - energy

        low, high = (brentq(above, well.forward_top, end) for end in (well.minimum, 4))
        angles = (np.arange(40) + 0.5) * np.pi / 40
        momentum = np.sqrt(2 * above((low + high) / 2 + (high - low) / 2 * np.cos(angles)))
        return (high - low) * np.pi * np.mean(momentum * np.sin(angles)) / hbar

    def flux(energy):
        return math.exp((height - energy) / theta - np.logaddexp(0, action(energy)))

    total = quad(flux, 0.01 * height, height + 30 * theta, points=[height], epsrel=1e-4)[0]
    states = 0.5 / math.sinh(hbar * frequency / (2 * theta))
    log_exact = math.log(total / (2 * math.pi * hbar * states)) - height / theta
    assert math.log(rate(Q, theta, bias, hbar).escape) == pytest.approx(log_exact, abs=0.08)


@pytest.mark.parametrize("Q", [0.3, 3, 100])
def test_the_rate_is_smooth_through_the_crossover(Q):
    crossover = rate(Q, 0, 0.94, 0.02).crossover_temperature
    results = [rate(Q, crossover * share, 0.94, 0.02) for share in np.linspace(0.8, 1.2, 81)]
    slopes = np.diff(np.log([result.escape for result in results]))
    assert slopes.min() > 0
    assert np.abs(np.diff(slopes)).max() < 0.03 * slopes.max()
    assert list(dict.fromkeys(r.regime for r in results)) == ["quantum", "crossover", "thermal"]


@pytest.mark.parametrize(("Q", "theta", "bias"), [(0.3, 0.01, 0.85), (5, 0.01, 0.85), (2, 0.3, 0)])
def test_it_becomes_the_classical_rate(Q, theta, bias):
    classical = ps.escape_rate(ps.Junction(Q, theta), bias).escape
    result = rate(Q, theta, bias, 1e-7)
    assert result.escape == pytest.approx(classical, rel=1e-6, abs=0)
    assert result.error < 1e-6


def test_the_turnover_factor_has_its_limits():
    for theta in (1e-3, 1e-2, 1):
        barrier = QuantumBarrier.of(SINE, 0.9, 0.01, 1e-9)
        classical = math.log(ps.theory.turnover_factor(barrier.loss(theta)))
        assert barrier.log_depopulation(theta) == pytest.approx(classical, abs=1e-8)
    barrier = QuantumBarrier.of(SINE, 0.9, 1e-4, 0.02)
    assert barrier.log_depopulation(barrier.crossover) == pytest.approx(0, abs=1e-12)
    # As Δ → 0, A ∝ Δ^(1 − Θ₀/Θ).
    weak, weaker = (QuantumBarrier.of(SINE, 0.9, gamma, 0.02) for gamma in (1e-9, 1e-10))
    logs = [each.log_depopulation(3 * weak.crossover) for each in (weak, weaker)]
    assert (logs[0] - logs[1]) / math.log(10) == pytest.approx(2 / 3, rel=1e-6)


@pytest.mark.parametrize("theta", [0, 0.0016, 0.003])
def test_a_shift_a_mirror_and_a_rescaling_change_nothing(theta):
    plain = rate(5, theta, 0.94, 0.02).escape
    assert rate(5, theta, -0.94, 0.02, shifted_sine(2)).escape == pytest.approx(plain, 1e-4, 0)
    scaled = rate(0.5, 100 * theta, 94, 0.2, ps.CurrentPhase(sin=[100]))
    assert scaled.escape == pytest.approx(10 * plain, rel=1e-4, abs=0)


def test_a_flat_top_is_flagged_only_around_its_abrupt_crossover():
    cpr, bias, hbar = ps.CurrentPhase(sin=[1, 0.4]), 0.1, 0.2
    cold = rate(30, 0, bias, hbar, cpr)
    equal_exponents = cpr.wells(bias)[0].forward_barrier / cold.exponent
    assert equal_exponents > 1.1 * cold.crossover_temperature
    assert "abrupt" in rate(30, equal_exponents, bias, hbar, cpr).reason
    assert cold.valid
    assert rate(30, 3 * equal_exponents, bias, hbar, cpr).valid


@pytest.mark.parametrize(
    ("theta", "bias", "hbar", "reason"),
    [(0, 0.99, 0.02, "levels"), (0.1, 0.9, 0.001, "barrier"), (0.01, 1.1, 0.02, "no well")],
)
def test_rates_that_are_not_valid(theta, bias, hbar, reason):
    assert reason in rate(5, theta, bias, hbar).reason


@pytest.mark.parametrize(
    ("junction", "hbar", "message"),
    [
        (ps.Junction(5, 0.01), -1, "hbar must"),
        (ps.Junction(5, 0.01, series_resistance=1), 0.02, "series_resistance"),
        (ps.OverdampedJunction(0.01), 0.02, "capacitance"),
    ],
)
def test_refusals(junction, hbar, message):
    with pytest.raises(ValueError, match=message):
        ps.quantum_escape_rate(junction, 0.9, hbar)
