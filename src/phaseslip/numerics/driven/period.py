"""The state that a chain of steps returns to after one period, and its linear response."""

from typing import Any

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.chains import Chain
from phaseslip.numerics.driven.frame import Frame, Response
from phaseslip.numerics.linalg.stacked import solve_stack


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

    def excess(state: Array, mean: Floats) -> Floats:
        return chain.travel(state) - mean * chain.mass(state)

    def around(state: Array, first_order: Array | None) -> tuple[Floats, Floats, Any]:
        """The distance travelled in a period, its response, and `first_order` at the end."""
        distance, answer = np.zeros((2, len(state)))
        for step in range(steps):
            # Round-off gives masses a drift, which a long period would magnify.
            distance += (mean := chain.travel(state) / chain.mass(state))
            if first_order is not None:
                first_order = first_order + nudge * state
                if response == "noise":
                    half = (chain.weighted(state) - mean[:, None, None] * state) / 2
                    answer += 2 * excess(first_order + half, mean)
                    first_order += 2 * half
                else:
                    answer += excess(first_order, mean)
                first_order = advance(first_order, step)
            state = advance(state, step)
        return distance, answer, first_order

    state = solve_stack(change, np.repeat(chain.start, len(drifts), axis=0), tolerance)
    state /= chain.mass(state)[:, None, None]
    first_order = None
    if response:
        first_order = solve_stack(change, around(state, np.zeros_like(state))[2], tolerance)
    distance, answer, _ = around(state, first_order)
    return np.column_stack([frame.drifts + distance / frame.period, push + answer / frame.period])
