import math

import numpy as np
import pytest
from references import rows
from relations import DIODE, TWO_WELLS

import phaseslip as ps

JUNCTION = ps.Junction(5, 0.14)


@pytest.mark.parametrize(**rows("switching.csv"))
def test_reference(row):
    Q, theta, bias, *expected = row
    result = ps.switching_rates(ps.Junction(Q, theta), bias)
    assert result.valid
    assert result.escape + result.retrapping == pytest.approx(sum(expected), rel=2e-8, abs=0)
    assert [result.escape, result.retrapping] == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("bias", "printed", "valid"), [(0.45, 6.82e-4, True), (0.6, 1.68e-5, False)]
)
def test_equation_3_is_flagged_where_it_is_off_a_hundredfold(bias, printed, valid):
    result = ps.switching_rates(JUNCTION, bias, method="fano")
    assert result.retrapping == pytest.approx(printed, rel=3e-3)
    assert result.valid is valid


@pytest.mark.parametrize("bias", [0.35, 0.4, 0.45, 0.49])
def test_equation_3_errs_by_no_more_than_the_two_methods_admit(bias):
    fano, mode = (ps.switching_rates(JUNCTION, bias, method=each) for each in ("fano", "mode"))
    assert fano.valid
    assert [fano.escape, fano.retrapping] == pytest.approx(
        [mode.escape, mode.retrapping], rel=fano.ambiguity + mode.ambiguity
    )


def test_a_hundredfold_relation_is_the_reference_junction_with_a_faster_clock():
    junction = ps.Junction(0.5, 14, ps.CurrentPhase(sin=[100]))
    rates = ps.switching_rates(junction, 45)
    assert [rates.escape, rates.retrapping] == pytest.approx([4.2876e-3, 6.6859e-3], rel=1e-3)
    assert ps.retrapping_rate(junction, 45).retrapping == pytest.approx(6.6859e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("Q", "theta", "bias", "simulated"), [(2, 0.05, 0.68, 9.5e-5), (5, 0.14, 0.35, 8.7e-5)]
)
def test_near_retrapping_escape_is_a_little_slower_than_leaving_the_well(Q, theta, bias, simulated):
    junction = ps.Junction(Q, theta)
    rates = ps.switching_rates(junction, bias)
    assert 0.93 * simulated < rates.escape < ps.escape_rate(junction, bias).escape
    assert 0.2 < rates.ambiguity < 0.4
    assert "escape rate is defined only to" in rates.reason
    assert ps.retrapping_rate(junction, bias).valid


@pytest.mark.parametrize(
    "junction", [JUNCTION, ps.Junction(2, 0.05), ps.Junction(4, 0.12, DIODE, 0.02)], ids=str
)
def test_a_valid_escape_is_no_faster_than_leaving_the_well(junction):
    results = [ps.switching_rates(junction, bias, rtol=1e-4) for bias in np.arange(0.4, 0.9, 0.04)]
    valid = [rates for rates in results if rates.valid]
    assert len(valid) >= 3
    for rates in valid:
        leaving = ps.escape_rate(junction, rates.bias, rtol=1e-4).escape
        assert 0.9 * leaving < rates.escape < (1 + rates.ambiguity) * leaving


def test_a_retrapping_rate_that_is_ill_defined_is_not_valid():
    result = ps.retrapping_rate(JUNCTION, 0.7)
    assert result.separation < 0.1 < result.ambiguity
    assert "retrapping rate is defined only to" in result.reason


def test_two_slow_rates_explain_the_noise():
    # Both rates are near 1e-8, where the telegraph picture is all but exact.
    junction, bias = ps.Junction(5, 0.05), 0.45
    rates = ps.switching_rates(junction, bias)
    mean, noise = 5.00692507283e-02, 2.79869288809e05
    total = rates.escape + rates.retrapping
    assert 2 * mean**2 * rates.retrapping / (rates.escape * total) == pytest.approx(noise, rel=1e-4)


def test_a_diode_switches_in_each_direction_like_its_mirror_image():
    junction = ps.Junction(4, 0.15, DIODE)
    backward = ps.switching_rates(junction, -0.55)
    mirrored = ps.switching_rates(junction.mirrored(), 0.55)
    assert backward.valid
    assert backward.escape == pytest.approx(mirrored.escape, rel=1e-3)
    assert ps.switching_rates(junction, 0.55).escape > 2 * backward.escape


def test_retrapping_rate_alone():
    assert ps.retrapping_rate(JUNCTION, 0.55).retrapping == pytest.approx(3.84322756e-6, rel=2e-3)


@pytest.mark.parametrize("method", ["mode", "fano"])
@pytest.mark.parametrize(
    ("junction", "bias", "cause"),
    [
        (JUNCTION, 0.1, "no running state"),
        (JUNCTION, 1.1, "no locked state"),
        (ps.Junction(0.2, 0.14), 0.9, "no running state"),
        (ps.Junction(5, 0.14, TWO_WELLS), 0.4, "2 wells"),
    ],
)
def test_no_number_without_two_states(junction, bias, cause, method):
    result = ps.switching_rates(junction, bias, method=method)
    assert (result.valid, math.isnan(result.escape)) == (False, True)
    assert cause in result.reason


def test_fast_switching_is_invalid():
    result = ps.switching_rates(ps.Junction(3, 0.8), 0.6)
    assert not result.valid
    assert "not slow" in result.reason


def test_retrapping_of_a_cold_junction_is_near_melnikovs_rate():
    junction, bias = ps.Junction(20, 0.02), 0.1
    exact = ps.retrapping_rate(junction, bias, rtol=1e-3).retrapping
    assert 1 < ps.theory.melnikov_retrapping(junction, bias) / exact < 2
