import dataclasses
import json
import pickle

import numpy as np
import pytest
from references import reference
from relations import DIODE

import phaseslip as ps
from phaseslip import langevin, theory
from phaseslip.model.junction import circuit_from_dict
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.moments.perturbation import cumulant_series

DRIVE = ps.Drive(amplitude=0.8, frequency=0.8)
RUN = {"trajectories": 16, "seed": 0}
BY_HAND = {
    "brinkman": lambda junction: ps.noise(junction, 0.5, method="brinkman"),
    "brinkman eigenvalue": lambda junction: ps.eigenvalue(junction, 0.5, 0.1, method="brinkman"),
    "kramers": lambda junction: theory.kramers_rate(junction, 0.5),
    "melnikov": lambda junction: theory.melnikov_escape(junction, 0.5),
    "ramp": lambda junction: langevin.ramp(junction, 1e-3, start=0.5, **RUN),
    "dwell": lambda junction: langevin.dwell_rates(junction, 0.5, duration=1, **RUN),
    "switching_rates": lambda junction: ps.switching_rates(junction, 0.5),
    "retrapping_rate": lambda junction: ps.retrapping_rate(junction, 0.5),
}


@dataclasses.dataclass(frozen=True, init=False)
class Extended(ps.Junction):
    inductance: float = 0.3


@pytest.mark.parametrize("solve", BY_HAND.values(), ids=BY_HAND)
def test_a_solver_refuses_what_it_does_not_know(solve):
    with pytest.raises(ps.InputError, match="inductance = 0"):
        solve(Extended(5, 0.2))
    with pytest.raises(ps.InputError, match="drive = None"):
        solve(ps.Junction(5, 0.2, drive=DRIVE))


@pytest.mark.parametrize("name", ["brinkman", "kramers", "melnikov", "dwell", "switching_rates"])
def test_a_solver_that_needs_a_capacitance_says_so(name):
    with pytest.raises(ps.InputError, match="needs a capacitance"):
        BY_HAND[name](ps.OverdampedJunction(0.2))


def test_a_drive_of_no_amplitude_is_none():
    idle = ps.Junction(1, 0.3, drive=ps.Drive(0, 1))
    assert ps.noise(idle, 0.5).noise == ps.noise(ps.Junction(1, 0.3), 0.5).noise


@pytest.mark.parametrize(
    "circuit",
    [
        ps.Junction(2, 0.15, DIODE, 0.2, drive=DRIVE),
        ps.OverdampedJunction(0.1),
        ps.OverdampedJunction(0.1, DIODE, ps.Drive(0, 2)),
    ],
)
def test_circuits_survive_json_and_pickle(circuit):
    assert circuit_from_dict(json.loads(json.dumps(circuit.as_dict()))) == circuit
    assert {pickle.loads(pickle.dumps(circuit)), circuit.mirrored().mirrored()} == {circuit}
    with pytest.raises(dataclasses.FrozenInstanceError):
        circuit.theta = 3


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ps.Drive(-1, 1), "^amplitude must"),
        (lambda: ps.Drive(1, 0), "^frequency must"),
        (lambda: ps.OverdampedJunction(-1), "^theta must"),
        (lambda: ps.OverdampedJunction(0.1, drive=(1, 1)), "^drive must"),
        (lambda: ps.noise(ps.Junction(5, 0), 0.5), "^theta must be above 0 for noise"),
        (lambda: ps.Junction(0, 0.1), "OverdampedJunction"),
        (lambda: circuit_from_dict({"theta": 0.1, "series_resistance": 1}), "capacitance"),
    ],
)
def test_bad_parameters_are_named(build, message):
    with pytest.raises(ps.InputError, match=message):
        build()


def in_basis(circuit, bias, basis):
    return cumulant_series(Discretisation(circuit, bias, basis, None), 2)


def test_an_operator_of_one_axis_gives_the_overdamped_quadratures():
    series = in_basis(ps.OverdampedJunction(0.3, DIODE), 0.6, Basis(0, 30))
    limit = ps.Junction(1, 0.3, DIODE)
    exact = theory.overdamped_voltage(limit, 0.6), theory.overdamped_noise(limit, 0.6)
    assert series.cumulants == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("Q", "basis", "rel"),
    [(0, Basis(0, 30, harmonics=40), 1e-7), (1, Basis(22, 9, -2.4, 3.2, harmonics=8), 2e-2)],
    ids=["two axes", "three axes"],
)
def test_the_axis_of_a_drive_gives_the_reference_and_an_honest_error(Q, basis, rel):
    _, theta, bias, a, omega, *exact = next(row for row in reference("driven.csv") if row[0] == Q)
    drive = {"amplitude": a, "frequency": omega}
    series = in_basis(circuit_from_dict({"Q": Q, "theta": theta, "drive": drive}), bias, basis)
    assert series.cumulants == pytest.approx(exact, rel=rel, abs=0)
    assert series.errors.shape == (2, len(basis.shape) + 1)
    assert (np.abs(series.cumulants - exact) < series.errors.sum(axis=1) + 1e-7).all()
    assert (series.errors.sum(axis=1) < 10 * rel * np.array(exact)).all()
