"""The phase-slip wire's units, against its own circuit in SI units."""

import numpy as np
import pytest
from scipy import constants
from study_tables import study_frame

import phaseslip as ps
from phaseslip.figures.study import study_figure
from phaseslip.model.units import PhaseSlipWire

VC, R, L, T = 50e-6, 4e4, 1e-6, 0.08
TYPED = {"Vc": "50 uV", "R": "40 kOhm", "L": "1 uH", "T": "80 mK"}


def test_without_phase_slips_it_obeys_ohm_and_johnson():
    wire = PhaseSlipWire(**TYPED, cpr=ps.CurrentPhase(sin=[1e-4]))
    (row,) = ps.sweep(ps.spectrum, wire, ["30 uV"], frequency=[0, "5 GHz"]).iloc
    admittance = 1 / (R + 2j * np.pi * np.array([0, 5e9]) * L)
    johnson = 4 * constants.k * T * admittance.real
    assert row["values"] == pytest.approx(johnson, rel=1e-6, abs=0)
    current = ps.sweep(ps.noise, wire, 30e-6)["mean_current"].item()
    assert current == pytest.approx(30e-6 / R, rel=1e-6, abs=0)


def test_a_simulation_of_the_circuit_gives_the_same_current_and_noise():
    bias, step, wires, settling, steps = 40e-6, 2e-12, 3000, 300, 3000
    generator = np.random.default_rng(1)
    charge, current = np.zeros((2, wires))

    def slope(charge, current):
        return (bias - R * current - VC * np.sin(np.pi * charge / constants.e)) / L

    for index in range(settling + steps):
        if index == settling:
            start = charge
        kick = np.sqrt(2 * constants.k * T * R * step) / L * generator.standard_normal(wires)
        first = slope(charge, current)
        guess = current + step * first + kick
        second = slope(charge + step * current, guess)
        charge = charge + step * (current + guess) / 2
        current = current + step * (first + second) / 2 + kick
    passed, time = charge - start, steps * step
    (row,) = ps.sweep(ps.noise, PhaseSlipWire(VC, R, L, T), [bias]).iloc
    # Four standard errors.
    assert abs(passed.mean() - row["mean_current"] * time) < 4 * passed.std() / np.sqrt(wires)
    assert 2 * passed.var() / time / row["noise"] == pytest.approx(1, abs=4 * np.sqrt(2 / wires))
    assert row["fano"] == pytest.approx(row["noise"] / (4 * constants.e * row["mean_current"]))


@pytest.mark.parametrize("quantity", ["stationary", "noise"])
def test_its_table_and_figure_speak_of_currents(quantity):
    table = study_frame(quantity, TYPED, bias=["20 uV", "40 uV"])
    assert not [name for name in table if "voltage" in name or name.endswith("V2_per_Hz")]
    alone = ps.sweep(ps.noise, PhaseSlipWire(**TYPED), table["bias_V"])["mean_current"]
    assert list(table["mean_current_A"]) == pytest.approx(list(alone), rel=1e-7, abs=0)
    upper, lower, *_ = axes = study_figure(quantity, "", table).axes
    assert upper.get_ylabel() == r"$\langle I\rangle$ (pA)"
    assert lower.get_ylabel().endswith(("(A$^2$)", "(A$^2$/Hz)"))
    assert axes[-1].get_xlabel() == "$V_b$ (µV)"


def test_its_reasons_speak_of_a_voltage_bias():
    (row,) = study_frame("switching_rates", TYPED | {"R": "10 kOhm"}, bias="1 uV").iloc
    assert "below the retrapping voltage" in row["reason"]
