"""The state that a chain of steps returns to after one period, and its linear response."""

from collections.abc import Callable
from typing import Any

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.chains import Chain
from phaseslip.numerics.driven.frame import Frame, Response

MOST_PERIODS = 250


def stepped(frame: Frame, chain: Chain, steps: int, response: Response, tolerance: float) -> Floats:
    """⟨v⟩ and the response, as an array [bias, 2]. It is NaN where the state did not settle."""
    swings = np.exp(-1j * np.outer(frame.swings(steps), chain.orders))
    drifts = np.exp(-1j * np.outer(frame.drifts * frame.period / steps, chain.orders))[:, None]

    def advance(state: Array, step: int, rows: Any = slice(None)) -> Array:
        moved = chain.advance(state)
        moved *= drifts[rows] * swings[step]
        return moved

    def change(state: Array, rows: Array) -> Array:
        """1 − the period's map, and a term that keeps it from being singular."""
        later = state
        for step in range(steps):
            later = advance(later, step, rows)
        return np.asarray(state - later + chain.start * chain.mass(state)[:, None, None])

    # A bias pushes the state along φ. So does the noise of φ, for the paths that it counts.
    resistance = frame.junction.resistance
    push = {"slope": resistance, "noise": 2 * chain.diffusion, None: 0.0}[response]
    nudge = -1j * chain.orders * push * frame.period / steps

    def around(state: Array, first_order: Array | None) -> tuple[Floats, Floats, Any]:
        """The distance travelled in a period, its response, and `first_order` at the end."""
        distance, answer = np.zeros((2, len(state)))
        for step in range(steps):
            distance += (mean := chain.travel(state))
            if first_order is not None:
                first_order = first_order + nudge * state
                if response == "noise":
                    half = (chain.weighted(state) - mean[:, None, None] * state) / 2
                    answer += 2 * chain.travel(first_order + half)
                    first_order += 2 * half
                else:
                    answer += chain.travel(first_order)
                first_order = advance(first_order, step)
            state = advance(state, step)
        return distance, answer, first_order

    state = _solve(change, np.repeat(chain.start, len(drifts), axis=0), tolerance)
    state /= chain.mass(state)[:, None, None]
    first_order = None
    if response:
        first_order = _solve(change, around(state, np.zeros_like(state))[2], tolerance)
    distance, answer, _ = around(state, first_order)
    return np.column_stack([frame.drifts + distance / frame.period, push + answer / frame.period])


def _solve(apply: Callable[[Array, Array], Array], wanted: Array, tolerance: float) -> Array:
    """Arnoldi's method (FOM) for a stack of systems. SciPy's would take them one at a time."""
    flat = wanted.view(float).reshape(len(wanted), -1)
    solutions, norms = np.full_like(flat, np.nan), np.linalg.norm(flat, axis=1)
    solutions[norms == 0] = 0
    rows = np.flatnonzero(norms > 0)
    basis = (flat[rows] / norms[rows, None])[:, None]
    hessenberg, left_null = np.zeros((len(rows), 1, 0)), np.ones((len(rows), 1))
    while len(rows) and basis.shape[1] <= MOST_PERIODS:
        last = np.ascontiguousarray(basis[:, -1]).view(complex).reshape(-1, *wanted.shape[1:])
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
    return solutions.view(complex).reshape(wanted.shape)
