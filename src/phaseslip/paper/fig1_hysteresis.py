"""The noiseless hysteresis loop of Fig. 1."""

from collections.abc import Sequence

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import hysteresis_loop, retrapping_current
from phaseslip.tables.solving import failure, stacked
from phaseslip.tables.table import Table

# The running voltage falls to zero as 1/ln(i_b − i_r), which only geometric steps resolve.
_OFFSETS = np.array([-1e-6, *np.geomspace(1e-6, 0.1, 11)])


def solve(Q: float, biases: Sequence[float]) -> Table:
    """The loop at these biases, and at more where its branches jump."""
    junction = Junction(Q=Q, theta=1.0)  # the loop does not depend on Θ
    jumps = np.append(retrapping_current(junction) * (1 + _OFFSETS), 1 + _OFFSETS[:2])
    grid = np.unique(np.round([*biases, *jumps, *-jumps], 9))
    points = []
    for bias in grid[(grid >= min(biases) - 1e-9) & (grid <= max(biases) + 1e-9)]:
        point = {"Q": Q, "theta": 0.0, "bias": bias}
        try:
            loop = hysteresis_loop(junction, [bias])
        except ConvergenceError as error:
            points.append(point | failure(("upward", "downward"), str(error)))
        else:
            branches = {"upward": loop.upward, "downward": loop.downward}
            points.append(point | branches | {"error": np.nan, "converged": True, "reason": ""})
    return Table(stacked(points), notes={"error": "the noiseless orbit has no error estimate"})
