"""Choosing where to solve exactly, until a ramp's rates meet a tolerance.

Each new bias is a weighted Leja point: far from those solved, and where the events are.
"""

import math
from dataclasses import replace

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.experiments.ramps.rates import Rate
from phaseslip.model.arguments import TIGHTEST_RTOL, Floats
from phaseslip.observables.two_states import LARGEST_AMBIGUITY

MOST_SOLVES = 20
_MOST_FAILURES = 3
_MOST_IDLE_SOLVES = 3


def refined(ramp: Ramp, rtol: float) -> tuple[Ramp, float]:
    """The ramp with exact rates, and the relative error of its rate, averaged over the events.

    A rate need not be smooth below its own ambiguity, so there the error may stay above `rtol`.
    """
    failures: list[list[float]] = [[], []]
    best, least, idle = ramp, math.inf, 0
    while True:
        parts = ramp.influences
        errors = [_error(*part) for part in parts]
        vague = ramp.ambiguity if ramp.ambiguity > LARGEST_AMBIGUITY else 0.0
        if sum(errors) <= max(rtol, vague / 100):
            return ramp, sum(errors)
        worst = int(np.argmax(errors))
        rate, bias, weights = parts[worst]
        best, least, idle = (
            (ramp, sum(errors), 0) if sum(errors) < least else (best, least, idle + 1)
        )
        is_spent = len(rate.solved) == MOST_SOLVES
        if (is_spent or idle >= _MOST_IDLE_SOLVES) and least <= best.ambiguity:
            return best, least
        if is_spent:
            raise ConvergenceError(
                f"{MOST_SOLVES} exact solves leave the rate uncertain by {sum(errors):.1e}, above "
                f"rtol={rtol:g}; loosen rtol"
            )
        node = _next_bias(rate, bias, weights, failures[worst])
        if node is None:
            return ramp, sum(errors)
        try:
            accuracy = max(rtol / (rate.margin * max(weights.sum(), 1)), TIGHTEST_RTOL)
            rate = rate.including(rate.solve(node, accuracy))
        except ConvergenceError:
            # A far tail may be beyond the solver, and still be reached by the polynomial.
            if len(rate.solved) < 2 or len(failures[worst]) == _MOST_FAILURES:
                raise
            failures[worst].append(node)
        ramp = replace(ramp, back=rate) if worst else replace(ramp, leave=rate)


def _error(rate: Rate, bias: Floats, weights: Floats) -> float:
    doubt = np.minimum(rate.doubt(bias), 200 if not rate.solved else 3)
    solver = max((point.error for point in rate.solved), default=0.0)
    return float((weights * (np.expm1(doubt) + solver)) @ rate.covers(bias))


def _next_bias(rate: Rate, bias: Floats, weights: Floats, failures: list[float]) -> float | None:
    within = rate.scaled(np.clip(bias, *rate.reach))
    need = weights * rate.covers(bias) * rate.correction.remoteness(within)
    for failure in failures:
        nearest = min((point.bias for point in rate.solved), key=lambda one: abs(one - failure))
        need[(bias - (failure + nearest) / 2) * (failure - nearest) > 0] = 0.0
    return float(bias[need.argmax()]) if need.any() else None
