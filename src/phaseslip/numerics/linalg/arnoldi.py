"""The dominant eigenpair of a linear map on coefficient arrays.

ARPACK tests for convergence only after a full cycle. Each product here is a banded solve, and
stopping at once takes a third fewer of them.
"""

from collections.abc import Callable

import numpy as np

from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.discretise.operator import Array

# With fewer, a small residual can belong to another eigenvalue.
_FEWEST_STEPS = 4
_MOST_STEPS = 40
_MOST_CYCLES = 8


def dominant(apply: Callable[[Array], Array], start: Array, tol: float) -> tuple[complex, Array]:
    """The eigenvalue of largest modulus, and its eigenvector, by Arnoldi's method."""
    vector = start.ravel()
    basis = np.empty((_MOST_STEPS + 1, start.size), start.dtype)
    for _ in range(_MOST_CYCLES):
        basis[0] = vector / np.linalg.norm(vector)
        hessenberg = np.zeros((_MOST_STEPS + 1, _MOST_STEPS), start.dtype)
        for size in range(1, _MOST_STEPS + 1):
            new = apply(basis[size - 1].reshape(start.shape)).ravel()
            for _ in range(2):
                overlaps = (basis[:size] @ new.conj()).conj()
                new = new - overlaps @ basis[:size]
                hessenberg[:size, size - 1] += overlaps
            hessenberg[size, size - 1] = rest = np.linalg.norm(new)
            values, vectors = np.linalg.eig(hessenberg[:size, :size])
            best = np.abs(values).argmax()
            is_settled = rest * abs(vectors[-1, best]) <= tol * abs(values[best])
            if is_settled and (size >= _FEWEST_STEPS or not rest):
                return complex(values[best]), (vectors[:, best] @ basis[:size]).reshape(start.shape)
            basis[size] = new / rest
        vector = vectors[:, best] @ basis[:-1]
        vector = vector if np.iscomplexobj(start) else vector.real
    raise Unresolved("the search for an eigenvalue does not settle")


def random_vector(shape: tuple[int, ...]) -> Array:
    """A start that no symmetry keeps from any eigenvector, and that is the same in every run."""
    return np.random.default_rng(0).standard_normal(shape)
