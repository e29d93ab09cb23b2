import numpy as np
import pytest
from relations import DIODE
from study_tables import study_frame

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


def test_a_device_takes_currents_and_gives_what_a_study_gives():
    typed = {"Ic": "300 nA", "R": "250 ohm", "C": "150 fF", "T": "1 K"}
    device = ps.Device(**typed)
    frame = ps.sweep(ps.noise, device, ["200 nA", 1e-7])
    table = study_frame("noise", typed, bias=["200 nA", "100 nA"])
    twins = ["bias_A", "mean_voltage_V", "noise_one_sided_V2_per_Hz", "fano"]
    values = frame[["bias", "mean_voltage", "noise", "fano"]].to_numpy()
    assert values == pytest.approx(table[twins].to_numpy(), rel=1e-7, abs=0)
    assert frame.attrs["units"] == {"bias": "A", "mean_voltage": "V", "noise": "V²/Hz"}
    (slips,) = ps.sweep(ps.slip_rates, device, "100 nA", rtol=1e-6).iloc
    volts = 2.067833848e-15 * slips["orders"] @ slips["rates"]
    assert volts == pytest.approx(frame["mean_voltage"][1], rel=1e-5, abs=0)


def test_a_device_is_refused_where_the_units_would_be_a_guess():
    device = ps.Device("300 nA", "250 ohm", "150 fF", "1 K")
    with pytest.raises(ps.InputError, match="give frequency"):
        ps.sweep(ps.spectrum, device, [1e-7], omega=[1e9])
    with pytest.raises(ps.InputError, match="units of others are unknown"):
        ps.sweep(lambda junction, bias: ps.noise(junction, bias), device, [1e-7])
