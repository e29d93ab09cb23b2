import math

import numpy as np
import pytest
from references import reference, rows
from relations import DIODE, TWO_WELLS
from scipy.optimize import newton
from scipy.special import erfc

import phaseslip as ps
from phaseslip.numerics.escape.well_sizing import WellSizing
from phaseslip.observables.escape import leaving_rate


def with_a_sink_in_v(Q, theta, bias, centre, width, levels=160, modes=130, window=(-0.42, 0.7)):
    """Another method altogether: periodic in φ, by a continued fraction over the Fourier order."""
    ladder = np.diag(np.sqrt(np.arange(1, levels + 2) / 2), 1)
    scale = (window[1] - window[0]) / (2 * math.sqrt(2 * levels))
    one = np.eye(levels + 2)
    V, D = np.mean(window) * one + scale * (ladder + ladder.T), (ladder - ladder.T) / scale
    nodes, to_nodes = np.linalg.eigh(V)
    sink = (to_nodes * 1.5 * erfc((centre - nodes) / width)) @ to_nodes.T
    A = D @ (V / Q - bias * one + theta / Q * D) - sink
    A, V, B, one = (matrix[:levels, :levels] for matrix in (A, V, D / 2j, one))

    def residual(rate):
        ratio = 0 * B
        for p in range(modes, 0, -1):
            ratio = -np.linalg.solve(A - 1j * p * V + rate * one - B @ ratio, B)
        values = np.linalg.eigvals(A + rate * one - 2 * (B @ ratio).real)
        return values[np.abs(values).argmin()].real

    return newton(residual, 0.0, x1=1e-6, tol=1e-11)


@pytest.mark.parametrize(**rows("escape.csv"))
def test_reference(row):
    Q, theta, bias, expected = row
    result = ps.escape_rate(ps.Junction(Q, theta), bias)
    assert result.valid
    assert result.escape == pytest.approx(expected, rel=1e-5, abs=0)


def test_a_sink_in_v_gives_the_same_rate():
    ours = ps.escape_rate(ps.Junction(5, 0.002), 0.95).escape
    assert ours == pytest.approx(with_a_sink_in_v(5, 0.002, 0.95, 0.45, 0.04), rel=1e-6)


@pytest.mark.parametrize(
    ("Q", "theta", "bias"), [(0.1, 0.002, 0.9), (1, 0.01, 0.8), (10, 0.01, 0.8)]
)
def test_the_rate_does_not_depend_on_where_the_sink_is(Q, theta, bias):
    junction = ps.Junction(Q, theta)
    near, far = (WellSizing(junction, bias, junction.cpr.wells(bias)[0], back) for back in (0, 25))
    assert far.basis(19, 19).drains[0].start > near.basis(19, 19).drains[0].start + 0.1
    (first, _), (second, _) = (leaving_rate(sizing, 1e-8)[0] for sizing in (near, far))
    assert first == pytest.approx(second, rel=2e-8, abs=0)


@pytest.mark.parametrize(("Q", "tolerance"), [(0.1, 0.02), (3, 0.03), (100, 0.1)])
def test_a_barrier_of_30_theta_is_near_the_turnover_formula(Q, tolerance):
    junction, bias = ps.Junction(Q, 0.002), 0.9
    result = ps.escape_rate(junction, bias, rtol=1e-3)
    assert result.escape < 1e-13
    assert result.escape == pytest.approx(ps.theory.turnover_rate(junction, bias), tolerance, 0)


@pytest.mark.parametrize(
    ("junction", "bias"),
    [(ps.Junction(1, 0.08), 0.1), (ps.Junction(1.5, 0.1, DIODE, series_resistance=0.2), -0.3)],
)
def test_without_a_running_state_it_is_the_total_slip_rate(junction, bias):
    result = ps.escape_rate(junction, bias)
    assert result.escape == pytest.approx(ps.slip_rates(junction, bias).total, rel=1e-6, abs=0)


def test_the_next_well_catches_some_escapes_near_the_retrapping_current():
    leaving = ps.escape_rate(ps.Junction(5, 0.14), 0.45).escape
    assert leaving / reference("switching.csv")[0, 3] == pytest.approx(1.015, abs=0.002)


def test_a_warm_junction_gives_one_rate_at_every_tolerance():
    tight, loose = (ps.escape_rate(ps.Junction(0.3, 0.5), 0.3, rtol=rtol) for rtol in (1e-8, 1e-5))
    assert loose.escape == pytest.approx(tight.escape, rel=1e-5)
    assert 1e-4 < tight.ambiguity < 1e-2


@pytest.mark.parametrize(
    ("junction", "bias", "cause"),
    [
        (ps.Junction(5, 0.01), 1.01, "no well"),
        (ps.Junction(5, 0.01, TWO_WELLS), 0.1, "2 wells"),
        (ps.Junction(5, 0.01), 0.98, "too low"),
    ],
)
def test_invalid_with_a_reason(junction, bias, cause):
    assert cause in ps.escape_rate(junction, bias).reason


def test_a_barrier_out_of_reach_names_the_formula():
    with pytest.raises(ps.ConvergenceError, match="turnover_rate"):
        ps.escape_rate(ps.Junction(5, 0.002), 0.5)
