from pathlib import Path

import pytest

import phaseslip as ps


def test_the_quantum_fit_gives_back_the_junction_and_its_plateau():
    sets = ps.read_switching_sets(Path(__file__).parents[2] / "inputs/crossover.csv")
    fit = ps.fit_switching(sets, ramp="0.1 mA/s", R="150 ohm", C="0.1 pF", quantum=True)
    assert fit.critical_current == pytest.approx(2e-6, rel=2e-3)
    assert fit.method == "quantum"
    for each in fit.sets:
        assert each.temperature == pytest.approx(each.predicted_temperature, rel=0.02)
    assert fit.sets[0].temperature > 5 * fit.sets[0].bath_temperature
