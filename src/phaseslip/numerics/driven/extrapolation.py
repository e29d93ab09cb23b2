"""Romberg's extrapolation to a time step of zero."""

from collections.abc import Callable

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array

# Steps in a period, as multiples of the fewest.
REFINEMENTS = 1.4 ** np.arange(9)


def extrapolated(
    first: Floats,
    run: Callable[[Array, int], Floats],
    counts: Array,
    goal: Callable[[Array, Floats], Floats],
) -> tuple[Floats, Floats]:
    """Values [row, quantity] and their absolute errors, from runs of `counts` steps a period.

    ``run(rows, level)`` follows up the `first` run, for as long as a row's values change by more
    than ``goal(rows, values)``.
    """
    values, errors = first.copy(), np.full_like(first, np.inf)
    rows, table = np.arange(len(first)), [first]
    for level in range(1, len(counts)):
        earlier, table = table, [run(rows, level)]
        for lag, entry in enumerate(earlier, 1):
            gain = (counts[level] / counts[level - lag]) ** 2 - 1
            table.append(table[-1] + (table[-1] - entry) / gain)
        values[rows], errors[rows] = table[-1], np.abs(table[-1] - earlier[-1])
        # Two runs can agree by accident.
        if level > 1:
            unsettled = (errors[rows] > goal(rows, values[rows])).any(axis=1)
            rows, table = rows[unsettled], [entry[unsettled] for entry in table]
            if not len(rows):
                break
    return values, errors
