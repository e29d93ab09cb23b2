"""The voltage distribution W(v) in the inset of Fig. 2."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from phaseslip.model.junction import Junction
from phaseslip.observables.stationary import stationary
from phaseslip.tables.solves.rows import solve_rows
from phaseslip.tables.table import Table


def solve(Q: float, theta: float, biases: Sequence[float], points: int) -> Table:
    """W(v) over a range that holds the locked and the running state."""
    margin = 4 * np.sqrt(theta)
    v = np.linspace(-margin, Q * max(biases) + margin, points)

    def distribution(junction: Junction, bias: float) -> SimpleNamespace:
        state = stationary(junction, bias)
        return SimpleNamespace(density=state.voltage_distribution(v), error=state.error)

    table = solve_rows(distribution, [{"Q": Q, "theta": theta}], biases, ["density"], {"v": v})
    return Table({name: c for name, c in table.columns.items() if name != "series_resistance"})
