"""A quick slice of ``make validate``."""

import pytest

from benchmarks import every_solver
from benchmarks.honesty import RTOL, sample, trial

POINTS = [
    (junction, bias)
    for junction, bias in sample(40, seed=1) + sample(30, seed=2, switching=True)
    if 60 * junction.theta > junction.Q and junction.theta > 0.06
]


@pytest.mark.parametrize(("junction", "bias"), POINTS)
def test_a_much_larger_basis_confirms_the_answer_and_its_estimate(junction, bias):
    found = trial(junction, bias)
    assert found.reference < RTOL / 10
    assert found.actual <= found.claimed + found.reference + 1e-14
    assert found.claimed <= RTOL


@pytest.mark.parametrize("solver", every_solver.CASES)
def test_every_solver_is_confirmed_by_a_solve_in_another_basis(solver):
    found = every_solver.trial(solver, seed=0)
    assert found["actual"] <= found["rtol"] + found["reference"]
