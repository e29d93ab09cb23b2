"""Linear systems that are known only by their action on a vector."""

from collections.abc import Callable

import numpy as np

from phaseslip.numerics.discretise.operator import Array

_MOST_ITERATIONS = 250


def solve_stack(apply: Callable[[Array, Array], Array], wanted: Array, tolerance: float) -> Array:
    """Arnoldi's method (FOM) for a stack of systems, which SciPy's would take one at a time.

    ``apply(vectors, rows)`` acts for the rows that are still open. Those that stay so give NaN.
    """
    flat = wanted.view(float).reshape(len(wanted), -1)
    solutions, norms = np.full_like(flat, np.nan), np.linalg.norm(flat, axis=1)
    solutions[norms == 0] = 0
    rows = np.flatnonzero(norms > 0)
    basis = (flat[rows] / norms[rows, None])[:, None]
    hessenberg, left_null = np.zeros((len(rows), 1, 0)), np.ones((len(rows), 1))
    while len(rows) and basis.shape[1] <= _MOST_ITERATIONS:
        last = np.ascontiguousarray(basis[:, -1]).view(wanted.dtype).reshape(-1, *wanted.shape[1:])
        vector, overlaps = apply(last, rows).view(float).reshape(len(rows), 1, -1), 0
        for _ in range(2):
            parts = vector @ basis.swapaxes(1, 2)
            vector, overlaps = vector - parts @ basis, overlaps + parts[:, 0]
        rest = np.linalg.norm(vector[:, 0], axis=1)
        hessenberg = np.pad(hessenberg, ((0, 0), (0, 1), (0, 1)))
        hessenberg[:, :-1, -1], hessenberg[:, -1, -1] = overlaps, rest
        # The residual is the inverse of the last entry of the Hessenberg matrix's left null vector.
        scale = -(left_null * overlaps).sum(axis=1)
        if (done := rest <= tolerance * np.abs(scale)).any():
            first = np.eye(basis.shape[1], 1)[None]
            weights = np.linalg.solve(hessenberg[done, :-1], first).swapaxes(1, 2)
            solutions[rows[done]] = (weights @ basis[done])[:, 0] * norms[rows[done], None]
            rows, basis, hessenberg, left_null, vector, rest, scale = (
                each[~done] for each in (rows, basis, hessenberg, left_null, vector, rest, scale)
            )
        left_null = np.column_stack([left_null, scale / rest])
        basis = np.concatenate([basis, vector / rest[:, None, None]], axis=1)
    return solutions.view(wanted.dtype).reshape(wanted.shape)
