import numpy as np
import pytest
from scipy import constants
from study_tables import study_frame

import phaseslip as ps
from phaseslip.cli import point_solve
from phaseslip.config import batches
from phaseslip.numerics.moments.neighbours import Neighbours
from phaseslip.pipeline.sources import closure

DEVICE = {"Ic": "300 nA", "R": "400 ohm", "C": "150 fF", "T": "1 K"}
# A supercurrent this faint leaves a resistor and a capacitor.
RESISTOR = {"Ic": "20 nA", "R": "2 kOhm", "C": "50 fF", "T": "4 K", "cpr": {"sin": [1e-4]}}
JOHNSON = 4 * constants.k * 4 * 2e3


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def test_a_bare_resistor_obeys_ohm_and_johnson():
    row = study_frame("noise", RESISTOR, bias="30 nA").iloc[0]
    assert row["bias_A"] == 3e-8
    assert row["mean_voltage_V"] == close(30e-9 * 2e3, 1e-7)
    assert row["noise_one_sided_V2_per_Hz"] == close(JOHNSON, 1e-7)


def test_the_capacitor_holds_kT_over_C():
    row = study_frame("stationary", DEVICE, bias=0).iloc[0]
    assert row["voltage_variance_V2"] == close(constants.k / 150e-15, 1e-7)


@pytest.mark.parametrize("Rs", [0, 500])
def test_the_spectrum_of_a_bare_circuit_is_nyquists(Rs):
    junction = RESISTOR | {"series_resistance": f"{Rs} ohm"}
    table = study_frame("spectrum", junction, bias=0, omega=["100 MHz", "1.5 GHz", "9 GHz"])
    assert list(table["frequency_Hz"]) == [1e8, 1.5e9, 9e9]
    branch = Rs + 1 / (2j * np.pi * table["frequency_Hz"].to_numpy() * 50e-15)
    impedance = 1 / (1 / 2e3 + 1 / branch)
    expected = 4 * constants.k * 4 * impedance.real
    assert table["values_one_sided_V2_per_Hz"].to_numpy() == close(expected, 1e-7)
    assert table.attrs["units"]["values_one_sided_V2_per_Hz"] == "V²/Hz"
    assert "two-sided" in table.attrs["notes"]["sidedness"]
    assert "one-sided" in table.attrs["notes"]["sidedness"]


def test_slips_carry_one_flux_quantum_each():
    slips = study_frame("slip_rates", DEVICE, bias="30 nA")
    volts = study_frame("noise", DEVICE, bias="30 nA")["mean_voltage_V"].item()
    flux_per_second = constants.value("mag. flux quantum") * slips["n"] @ slips["rate_per_s"]
    assert flux_per_second == close(volts, 1e-6)


def test_a_ramp_in_amperes_switches_at_the_rate_in_hertz():
    junction = DEVICE | {"T": "0.2 K"}
    table = study_frame("switching_distribution", junction, ramp="1 mA/s")
    median = table.iloc[(table["cumulative"] - 0.5).abs().argmin()]
    rate = study_frame("escape_rate", junction, bias=f"{median['bias_A']} A")["escape_per_s"].item()
    assert median["density_per_A"] / (1 - median["cumulative"]) == close(rate / 1e-3, 1e-2)
    assert np.trapezoid(table["density_per_A"], table["bias_A"]) == close(1, 1e-3)


@pytest.mark.parametrize("separate", [100, 1])
@pytest.mark.parametrize("quantity", ["noise", "slip_rates"])
def test_every_row_belongs_to_its_own_junction(monkeypatch, separate, quantity):
    monkeypatch.setattr(point_solve, "_PROGRESS_STEPS", 1)
    monkeypatch.setattr(batches, "MOST_SEPARATE_JUNCTIONS", separate)
    junction = {"beta_c": [1, 0.25, 0.64], "theta": 0.3, "cpr": {"transparency": [0, 0.3]}}
    table = study_frame(quantity, junction, bias=[0.2, 0.1], rtol=1e-6)
    points = table.drop_duplicates(["beta_c", "transparency", "bias"])
    assert list(points["bias"]) == [0.2, 0.1] * 6
    for row in points.itertuples():
        relation = ps.CurrentPhase.short_channel(row.transparency)
        alone = ps.noise(ps.Junction(beta_c=row.beta_c, theta=0.3, cpr=relation), row.bias)
        assert row.mean_voltage == close(alone.mean_voltage, 1e-5)


@pytest.mark.parametrize(
    ("quantity", "value", "keys"),
    [
        ("stationary", "mean_voltage", {}),
        ("noise", "fano", {"atol": 0}),
        ("cumulants", "values", {"order": 3, "atol": 0}),
        ("spectrum", "values", {"omega": [0, 1]}),
        ("eigenvalue", "values_real", {"k": [0.1, 0.2]}),
        ("slip_rates", "rate", {}),
        ("switching_rates", "escape", {}),
        ("escape_rate", "escape", {}),
        ("retrapping_rate", "retrapping", {}),
    ],
)
def test_a_point_that_fails_is_a_row_and_costs_no_other(quantity, value, keys):
    bias = 0.2 if quantity == "slip_rates" else 0.55
    # At 1e-7 a rate is too small for a float, and zero is then its answer.
    cold = 0.002 if quantity in ("escape_rate", "retrapping_rate") else 1e-7
    table = study_frame(quantity, {"Q": 3, "theta": [cold, 0.14]}, bias=bias, **keys)
    failed, solved = (rows for _, rows in table.groupby("theta"))
    assert not failed["converged"].any()
    assert failed[[value, "error"]].isna().all(axis=None)
    assert (failed["reason"].str.len() > 20).all()
    assert solved["converged"].all()
    assert np.isfinite(solved[[value, "error"]]).all(axis=None)


def test_a_result_without_values_keeps_its_row_and_reason():
    (row,) = study_frame("retrapping_distribution", {"Q": 0.2, "theta": 0.1}, ramp=1e-6).iloc
    assert row["converged"]
    assert not row["valid"]
    assert row["reason"]


def test_the_quantum_regime_is_warned_of_and_marked():
    with pytest.warns(ps.ValidityWarning, match="1 of 2 junctions"):
        table = study_frame("noise", DEVICE | {"C": ["0.5 fF", "150 fF"]}, bias=1)
    assert list(table["classical"]) == [False, True]
    assert "quantum" in table.attrs["notes"]["warning"]


def test_a_solve_depends_on_no_other_solver():
    modules = closure("phaseslip.tables.solving") | closure("phaseslip.observables.noise")
    others = {"observables.slips", "model.units", "quantities"}
    assert not {f"phaseslip.{name}" for name in others} & modules


def test_close_biases_share_their_work_and_keep_their_order(monkeypatch):
    served, series = [], Neighbours.series

    def counted(*args):
        served.append(series(*args))
        return served[-1]

    monkeypatch.setattr(Neighbours, "series", counted)
    biases = np.linspace(0.7, 0.5, 81).round(6).tolist()
    table = study_frame("noise", {"Q": 1, "theta": 0.3}, bias=biases)
    assert list(table["bias"]) == biases
    assert sum(map(bool, served)) > 60
    assert table["noise"][10] == close(ps.noise(ps.Junction(1, 0.3), biases[10]).noise, 1e-8)


def test_a_row_keeps_its_voltage_when_only_the_noise_is_refused(monkeypatch):
    def refuse(*_, **__):
        raise ps.ConvergenceError("out of reach")

    exact = ps.noise(ps.Junction(1, 0.3), 0.5).mean_voltage
    monkeypatch.setattr("phaseslip.observables.noise.noise", refuse)
    (row,) = study_frame("noise", {"Q": 1, "theta": 0.3}, bias=0.5).iloc
    assert row["mean_voltage"] == close(exact, 1e-8)
    assert np.isnan(row["noise"])
    assert not row["converged"]
    assert row["reason"] == "only mean_voltage converged: out of reach"


def test_beta_c_beside_laboratory_units_gives_the_missing_one():
    junction = {"Ic": "300 nA", "R": "400 ohm", "T": "2 K", "beta_c": 4}
    (row,) = study_frame("noise", junction, bias="100 nA").iloc
    assert row["Q"] == close(2, 1e-12)
    assert row["C_F"] == close(4 * constants.hbar / (2 * constants.e * 3e-7 * 400**2), 1e-9)
