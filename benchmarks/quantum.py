"""The cost of a quantum rate, from zero temperature to far above the crossover."""

import numpy as np

import phaseslip as ps
from benchmarks.timing import noise_seconds, row, run_parts, timed

_HBAR, _BIAS = 0.01, 0.96
_OF_CROSSOVER = (0, 0.05, 0.3, 0.7, 0.95, 1, 1.1, 1.5, 2.5, 4)


def cost() -> None:
    unit, medians = noise_seconds(), []
    for share in _OF_CROSSOVER:
        seconds = []
        for Q in np.geomspace(0.3, 100, 9).tolist():
            cold = ps.quantum_escape_rate(ps.Junction(Q, 0), _BIAS - 1e-3, _HBAR)
            junction = ps.Junction(Q, share * cold.crossover_temperature)
            seconds.append(timed(lambda: ps.quantum_escape_rate(junction, _BIAS, _HBAR))[0])  # noqa: B023
        medians.append(np.median(seconds) / unit)
    row("quantum rate / `noise`: the median over Q, at the dearest Θ", max(medians), most=20)


if __name__ == "__main__":
    run_parts(cost)
