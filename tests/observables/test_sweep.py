import numpy as np
import pytest
from relations import DIODE

import phaseslip as ps
from phaseslip.numerics.linalg import banded
from phaseslip.numerics.linalg.banded import assemble


def test_rows_keep_the_order_given_and_equal_single_calls():
    junction = ps.Junction(5, 0.14)
    biases = np.random.default_rng(0).permutation([*np.linspace(-0.1, 1.2, 40), 0.0, 0.45, 0.45])
    table = ps.sweep(ps.noise, junction, biases)
    assert table.bias.tolist() == biases.tolist()
    assert (table.error <= 1e-8).all()
    exact = [ps.noise(junction, bias, rtol=1e-10) for bias in biases]
    for name in ("mean_voltage", "noise", "fano"):
        expected = [getattr(result, name) for result in exact]
        assert table[name].tolist() == pytest.approx(expected, rel=1e-8, abs=0)


def test_options_reach_the_solver_and_invalid_rows_keep_their_reason():
    table = ps.sweep(ps.switching_rates, ps.Junction(5, 0.14), [0.1, 0.45], method="fano")
    assert table.valid.tolist() == [False, True]
    assert "retrapping current" in table.reason[0]
    assert table.retrapping[1] == pytest.approx(6.82e-4, rel=1e-3)


@pytest.mark.parametrize(
    ("junction", "biases"),
    [
        (ps.Junction(5, 0.2), np.linspace(0.4, 0.5, 41)),
        (ps.Junction(1, 0.3, DIODE, series_resistance=0.2), np.linspace(-0.2, 0.2, 41)),
    ],
)
def test_close_biases_share_factorisations_and_keep_honest_errors(junction, biases, monkeypatch):
    factorised = []
    monkeypatch.setattr(banded, "assemble", lambda L: factorised.append(L) or assemble(L))
    table = ps.sweep(ps.cumulants, junction, biases, order=3)
    assert len(factorised) < len(biases) / 2
    for bias, values, error in zip(biases, table["values"], table.error, strict=True):
        exact = ps.cumulants(junction, bias, order=3, rtol=1e-10)
        assert error <= 1e-8
        assert values == pytest.approx(exact.values, rel=error + exact.error, abs=0)
