"""The rate of leaving a well: the λ at which a solution vanishes in both neighbouring wells."""

import math

import numpy as np

from phaseslip.model.current_phase import Well
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.overdamped.panels import Panels, settled
from phaseslip.numerics.overdamped.transfer import Transfer, root


def leaving_rate(
    junction: OverdampedJunction, bias: float, well: Well, rtol: float
) -> tuple[tuple[float, float], float]:
    """The rate and its ambiguity, and its error, for a bias of zero or above.

    The ambiguity is what changes when both lines move a quarter of the way up their barriers.
    """
    bottom, top, period = well.minimum, well.forward_top, 2 * math.pi
    behind, ahead = (3 * bottom + top) / 4, (top + 3 * (bottom + period)) / 4

    def rate(transfer: Transfer, span: tuple[float, float]) -> float:
        def step(values: Array) -> Array:
            matrix, _, slope, unit = transfer(values, span)
            return np.asarray(-matrix[:, 0, 1] / slope[:, 0, 1] * unit)

        return -float(root(step, np.zeros(1))[0].real)

    def attempt(rough: Panels, fine: Panels) -> tuple[tuple[float, float], float]:
        transfer, whole = Transfer(fine), (bottom, bottom + 2 * period)
        value, first = rate(transfer, whole), rate(Transfer(rough), whole)
        ambiguity = abs(rate(transfer, (behind, ahead + period)) / value - 1)
        return (value, ambiguity), 2 * abs(first / value - 1) + fine.round_off

    return settled(
        junction, bias, rtol, attempt, lambda: ((0.0, 0.0), 0.0), marks=(bottom, behind, ahead)
    )
