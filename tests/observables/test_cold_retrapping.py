"""Retrapping where one window cannot reach, against simulations."""

import pytest
from references import rows

import phaseslip as ps


@pytest.mark.parametrize(**rows("retrapping.csv"))
def test_reference_rates(row):
    Q, theta, bias, rate = row
    result = ps.retrapping_rate(ps.Junction(Q, theta), bias, rtol=0.01)
    assert result.retrapping == pytest.approx(rate, rel=0.05, abs=0)


@pytest.mark.parametrize(**rows("falling.csv"))
def test_reference_distributions(row):
    Q, theta, ramp, mean, width = row
    events = ps.retrapping_distribution(ps.Junction(Q, theta), ramp, rtol=0.02)
    assert events.mean == pytest.approx(mean, abs=0.15 * width)
    # Three standard errors of the reference, which is the width of 600 simulated events.
    assert events.width == pytest.approx(width, rel=3 / (2 * 600) ** 0.5)


def test_the_rtol_that_a_refusal_offers_is_answered():
    junction = ps.Junction(5, 0.002)
    with pytest.raises(ps.ConvergenceError, match="Loosen rtol to") as refusal:
        ps.retrapping_rate(junction, 0.28)
    offered = float(str(refusal.value).split("Loosen rtol to ")[1].split()[0].rstrip(".,"))
    assert ps.retrapping_rate(junction, 0.28, rtol=offered).error <= offered
