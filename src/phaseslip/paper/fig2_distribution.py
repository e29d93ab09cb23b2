"""The voltage distribution W(v) in the inset of Fig. 2."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from phaseslip.model.junction import Junction
from phaseslip.observables.stationary import stationary
from phaseslip.tables.solving import outcome, stacked
from phaseslip.tables.table import Table


def solve(Q: float, theta: float, biases: Sequence[float], points: int) -> Table:
    """W(v) over a range that holds the locked and the running state."""
    margin = 4 * np.sqrt(theta)
    v = np.linspace(-margin, Q * max(biases) + margin, points)

    def distribution(junction: Junction, bias: float) -> SimpleNamespace:
        state = stationary(junction, bias)
        return SimpleNamespace(density=state.voltage_distribution(v), error=state.error)

    junction, columns = Junction(Q=Q, theta=theta), {"density": "density"}
    curves = [
        {"Q": junction.Q, "theta": junction.theta, "bias": float(bias), "v": v}
        | outcome(columns, distribution, junction, bias)
        for bias in biases
    ]
    return Table(stacked(curves))
