"""The dominant eigenpair of a linear map on coefficient arrays."""

from collections.abc import Callable

import numpy as np

from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.discretise.operator import Array


def dominant(apply: Callable[[Array], Array], start: Array, tol: float) -> tuple[complex, Array]:
    """The eigenvalue of largest modulus, and its eigenvector."""
    from scipy.sparse import linalg

    matrix = linalg.LinearOperator(
        (start.size, start.size),
        matvec=lambda flat: apply(flat.reshape(start.shape)).ravel(),
        dtype=start.dtype,
    )
    try:
        values, vectors = linalg.eigs(matrix, k=1, ncv=10, tol=tol, v0=start.ravel(), maxiter=60)
    except linalg.ArpackError:
        raise Unresolved("the search for an eigenvalue does not settle") from None
    return complex(values[0]), vectors[:, 0].reshape(start.shape)


def random_vector(shape: tuple[int, ...]) -> Array:
    """A start that no symmetry keeps from any eigenvector, and that is the same in every run."""
    return np.random.default_rng(0).standard_normal(shape)
