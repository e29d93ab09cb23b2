"""The stationary state, and the inverse of L₀ on everything else."""

from functools import cached_property

import numpy as np

from phaseslip.numerics.discretise.discretisation import Discretisation, Solve
from phaseslip.numerics.precision.extended import ExtendedVector, Scalar, Vector, dot, rounded


class SteadyState:
    """The cut basis loses a trace of probability, which is fed back through `source`.

    That makes `mass` an exact left null vector, and `state` the right one.
    """

    def __init__(self, solve: Solve, rough: Solve, mass: Vector, source: Vector) -> None:
        self._solve, self._rough, self.mass, self._source = solve, rough, mass, source

    @cached_property
    def state(self) -> Vector:
        """It hardly matters where the trace is fed back, so a rough source does."""
        state = self._rough(self._source, False)
        return (1 / dot(self.mass, state)) * state

    @cached_property
    def _survival(self) -> Vector:
        """How much of `state` each source brings to a solution, relative to `source`."""
        survival = self._solve(self.mass, True)
        return (1 / dot(survival, self._source)) * survival

    def inverse(self, vector: Vector) -> Vector:
        """The x of zero mass with L₀x = `vector`, which must have zero mass itself."""
        solution, excess = self._deflated(vector)
        if not isinstance(vector, ExtendedVector) and abs(excess) > 10 * np.abs(solution).max():
            # Removing so much of `state` has cost digits. This source brings none of it.
            solution, _ = self._deflated(vector - dot(self._survival, vector) * self._source)
        return solution

    def adjoint_inverse(self, vector: Vector, rough: bool = False) -> Vector:
        """The y with L₀ᵀy = `vector` less its stationary mean, and y·source = 0.

        A `rough` one serves an error estimate, and may be off at the window's edge.
        """
        solve = self._rough if rough else self._solve
        solution = solve(vector - dot(self.state, vector) * self.mass, True)
        excess = dot(self._source, solution)
        is_slight = rough and abs(excess) < 1e-2 * np.abs(rounded(solution)).max()
        return solution - excess * (self.mass if is_slight else self._survival)

    def _deflated(self, vector: Vector) -> tuple[Vector, Scalar]:
        solution = self._solve(vector, False)
        excess = dot(self.mass, solution)
        return solution - excess * self.state, excess


def steady_states(system: Discretisation) -> tuple[SteadyState, SteadyState]:
    """In the working precision and in double precision, from one factorisation."""
    exact, double, rough = system.inverse()
    source = np.zeros(system.basis.shape)
    source.flat[0] = 1
    steady = SteadyState(exact, rough, system.mass, system.vector(source))
    if not system.bits:
        return steady, steady
    return steady, SteadyState(double, double, rounded(system.mass), source)
