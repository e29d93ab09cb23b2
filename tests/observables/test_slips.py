import math
from functools import cache

import numpy as np
import pytest
from references import rows
from relations import DIODE

import phaseslip as ps
from phaseslip.numerics.counting import slip_contour
from phaseslip.observables.slips import slip_grid


@cache
def slips(Q, theta, bias):
    return ps.slip_rates(ps.Junction(Q, theta), bias)


@pytest.mark.parametrize(**rows("slips.csv"))
def test_reference(row):
    *point, n, expected = row
    assert slips(*point).valid
    assert slips(*point).rate(int(n)) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize(("bias", "orders"), [(0.2, (1, 2, 3)), (0.26, (1,)), (-0.05, (1, 2))])
def test_detailed_balance_even_where_the_tail_is_long(bias, orders):
    result = slips(5, 0.14, bias)
    for n in orders:
        expected = math.exp(-2 * math.pi * n * bias / 0.14)
        assert result.rate(-n) / result.rate(n) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("junction", "bias"),
    [(ps.Junction(5, 0.14), 0.26), (ps.Junction(2, 0.2, DIODE, series_resistance=0.05), -0.2)],
)
def test_rates_recombine_into_the_voltage_and_the_fano_factor(junction, bias):
    result, direct = ps.slip_rates(junction, bias), ps.noise(junction, bias)
    assert result.mean_voltage == pytest.approx(direct.mean_voltage, rel=1e-6)
    assert result.fano == pytest.approx(direct.fano, rel=1e-5)


@pytest.mark.parametrize(
    ("junction", "bias"),
    [(ps.Junction(4, 0.14), 0.1), (ps.Junction(0.5, 0.14, DIODE, series_resistance=1.5), -0.3)],
)
def test_the_projection_agrees_with_the_followed_branch(junction, bias, monkeypatch):
    monkeypatch.delattr(slip_contour, "Branch")
    monkeypatch.setattr(slip_contour, "_BRANCH_ROUND_OFF", 1)
    grid = slip_grid(junction, bias, rtol=1e-6)
    followed = ps.eigenvalue(junction, bias, grid.k, rtol=1e-8).values
    error = grid.error * abs(followed[-1]) / 2
    assert np.abs(grid.forward - followed).max() < error
    assert np.abs(grid.backward - followed.conj()).max() < 100 * error


def test_zero_bias_is_symmetric():
    result = slips(2, 0.2, 0)
    assert result.rate(1) == pytest.approx(result.rate(-1), rel=1e-8)
    assert (result.rate(0), result.fano) == (-result.total, math.inf)


def test_rates_far_below_round_off():
    result = slips(1, 0.04, 0.1)
    assert result.mean_voltage == pytest.approx(2.36734579149e-19, rel=1e-7, abs=0)


def test_the_gap_is_that_of_the_overdamped_operator():
    Q, theta, bias = 0.01, 0.15, 0.3
    force = (np.eye(61, k=-1) - np.eye(61, k=1)) / 2j - bias * np.eye(61)
    gaps = []
    for k in np.linspace(0, 0.5, 11):
        derivative = np.diag(1j * (np.arange(-30, 31) - k))
        rates = np.linalg.eigvals(Q * derivative @ (force + theta * derivative))
        gaps.append(np.sort(np.abs(rates))[1])
    assert slips(Q, theta, bias).gap == pytest.approx(min(gaps), rel=0.01)


@pytest.mark.parametrize(
    ("point", "cause"),
    [((5, 0.14, 0.5), "not periodic"), ((5, 0.14, 1.2), "no well"), ((0.5, 1, 0.3), "gap")],
)
def test_invalid_with_a_reason(point, cause):
    assert not slips(*point).valid
    assert cause in slips(*point).reason


@pytest.mark.parametrize(
    ("sin", "cause"),
    [([0, 1], "period π"), ([0, 0, 1, 0, 0, 0.2], "period 2π/3"), ([0.01, 1], "holds 2 wells")],
)
def test_a_shorter_period_or_a_second_well_is_not_taken_for_running(sin, cause):
    result = ps.slip_rates(ps.Junction(1, 0.2, ps.CurrentPhase(sin)), 0.1, rtol=1e-4)
    assert cause in result.reason
    assert "run" not in result.reason


def test_the_advice_for_a_period_of_pi_gives_the_same_voltage():
    direct = ps.noise(ps.Junction(1, 0.1, ps.CurrentPhase([0, 1])), 0.1)
    doubled = ps.slip_rates(ps.Junction(1, 0.4, ps.CurrentPhase([2])), 0.2)
    assert doubled.mean_voltage / 2 == pytest.approx(direct.mean_voltage, rel=1e-6)


def test_a_rate_below_its_uncertainty_warns():
    with pytest.warns(ps.ValidityWarning, match="tighter rtol"):
        assert slips(0.2, 0.14, 0.3).rate(500) == 0
