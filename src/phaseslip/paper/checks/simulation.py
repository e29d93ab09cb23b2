"""One Langevin run beside the Fokker–Planck solution at the same point."""

import math

from phaseslip.errors import ConvergenceError
from phaseslip.langevin.voltage import simulate
from phaseslip.model.junction import Junction
from phaseslip.observables.noise import noise
from phaseslip.tables.table import Table

_QUANTITIES = ("mean_voltage", "noise")


def solve(
    Q: float, theta: float, bias: float, duration: float, trajectories: int, seed: int
) -> Table:
    junction = Junction(Q=Q, theta=theta)
    run = simulate(junction, bias, duration=duration, trajectories=trajectories, seed=seed)
    try:
        result = noise(junction, bias)
        solved = [getattr(result, name) for name in _QUANTITIES]
    except ConvergenceError:
        solved = [math.nan] * len(_QUANTITIES)
    return Table(
        {
            "quantity": _QUANTITIES,
            "solved": solved,
            "simulated": [getattr(run, name) for name in _QUANTITIES],
            "standard_error": [getattr(run, f"{name}_error") for name in _QUANTITIES],
        }
    )
