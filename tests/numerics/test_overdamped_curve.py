"""The whole I-V curve without capacitance, from one table."""

import numpy as np
import pytest
from references import rows
from relations import DIODE, SINE, TWO_WELLS
from scipy.integrate import quad

from phaseslip import CurrentPhase, Junction
from phaseslip.numerics.overdamped import voltage_and_slope
from phaseslip.theory import overdamped_voltage


@pytest.mark.parametrize(**rows("overdamped.csv"))
@pytest.mark.parametrize("cpr", [SINE, CurrentPhase(sin=[1, 1e-30])], ids=["sine", "general"])
def test_reference_values(row, cpr):
    theta, bias, voltage = row
    assert voltage_and_slope(cpr, theta, bias)[0] == pytest.approx(voltage, rel=1e-10, abs=0)


@pytest.mark.parametrize("cpr", [DIODE, TWO_WELLS])
@pytest.mark.parametrize("theta", [30, 0.3, 0.01])
def test_voltage_and_slope_match_the_double_integral(cpr, theta):
    biases, step = np.array([-1.5, -0.4, 0.0, 0.9, 1.3]), 1e-5 * theta
    below, exact, above = (
        np.array([overdamped_voltage(Junction(1, theta, cpr), bias + offset) for bias in biases])
        for offset in (-step, 0, step)
    )
    voltage, slope = voltage_and_slope(cpr, theta, biases)
    assert voltage == pytest.approx(exact, rel=1e-10, abs=0)
    assert slope == pytest.approx((above - below) / (2 * step), rel=1e-6, abs=0)


@pytest.mark.parametrize("theta", [0, 1e-12])
def test_without_noise_the_period_is_a_quadrature(theta):
    biases = np.array([-1.4, -1.3, 0.0, 1.0, 1.03])
    voltage, slope = voltage_and_slope(DIODE, theta, biases)
    assert not voltage[1:4].any()
    assert not slope[1:4].any()
    for index in (0, 4):
        period = quad(lambda phi, i: 1 / (i - DIODE(phi)), 0, 2 * np.pi, (biases[index],))[0]
        assert voltage[index] == pytest.approx(2 * np.pi / period, rel=1e-8, abs=0)
