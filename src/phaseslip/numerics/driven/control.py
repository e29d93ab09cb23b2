"""Choose the cheaper method, and refine it until its error estimate meets the tolerance."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.chains import Chain, InertialChain, OverdampedChain
from phaseslip.numerics.driven.extrapolation import REFINEMENTS, extrapolated
from phaseslip.numerics.driven.frame import Frame, Response
from phaseslip.numerics.driven.harmonics import Size, harmonic_balance
from phaseslip.numerics.driven.period import stepped
from phaseslip.numerics.linalg.threads import one_blas_thread

# From values [bias, 2] to the absolute errors that they may have.
Allowed: TypeAlias = Callable[[Floats], Floats]

# The e-folds between a basis and the smaller one that judges it.
_JUDGE = 2.5
_MOST_BYTES = 6e8
# The numbers in the states of one batch, so that it stays in the processor's cache.
_BATCH_NUMBERS = 20_000


class Solved(NamedTuple):
    """Arrays [bias, 2] of ⟨v⟩ and the response, and of their absolute errors."""

    values: Floats
    errors: Floats


def solve(
    frame: Frame,
    response: Response,
    efolds: float,
    allowed: Allowed,
    most_seconds: float,
    rounds: int = 4,
) -> Solved:
    """Spends at most about `most_seconds` a bias. Only rows within `allowed` are results."""
    count = len(frame.biases)
    best = Solved(np.full((count, 2), np.nan), np.full((count, 2), np.inf))
    rows = np.arange(count)
    for _ in range(rounds):
        remaining = frame.at(rows)
        stepping = _stepping_seconds(remaining, efolds, most_seconds)
        balance = _balance_seconds(remaining, efolds)
        if (most_seconds := most_seconds - min(stepping, balance)) < 0:
            break
        method, size = _by_balance, 1
        if stepping < balance:
            method, size = _by_stepping, max(_BATCH_NUMBERS // _numbers(remaining, efolds), 1)
        for batch in np.array_split(rows, math.ceil(len(rows) / size)):
            with one_blas_thread(), np.errstate(all="ignore"):
                values, errors = method(frame.at(batch), response, efolds, allowed)
            best.values[batch] = values
            best.errors[batch] = np.where(np.isnan(errors), np.inf, errors) + round_off(frame)
        wanted = np.broadcast_to(allowed(best.values[rows]), (len(rows), 2))
        with np.errstate(all="ignore"):
            excess = np.nan_to_num(best.errors[rows] / wanted, nan=np.inf).max(axis=1)
        # No basis saves a value that is lost in round-off.
        again = (excess > 1) & (wanted > round_off(frame)).all(axis=1)
        if not len(rows := rows[again]):
            break
        efolds += min(2.5 + 1.2 * math.log(excess[again].max()), 9)
    return best


def round_off(frame: Frame) -> Floats:
    """The absolute errors of ⟨v⟩ and of the response that double precision leaves, as measured."""
    speed = frame.junction.resistance * frame.strength
    return np.multiply(1e-15 * frame.modes(20) * speed, [0.3, 1])


def seconds(frame: Frame, efolds: float, most_seconds: float) -> float:
    """The expected cost of one bias. Beyond `most_seconds` it is only a lower bound."""
    return min(_stepping_seconds(frame, efolds, most_seconds), _balance_seconds(frame, efolds))


def _by_balance(frame: Frame, response: Response, efolds: float, allowed: Allowed) -> Solved:
    size = Size.needed(frame, efolds)
    smaller = Size(*np.minimum(Size.needed(frame, efolds - _JUDGE), np.subtract(size, 1)).tolist())
    values, judge = (harmonic_balance(frame, each, response) for each in (size, smaller))
    return Solved(values, np.abs(values - judge))


def _by_stepping(frame: Frame, response: Response, efolds: float, allowed: Allowed) -> Solved:
    """Judge the grid at the longest step. Where it will do, extrapolate to a step of zero."""
    counts = np.round(frame.fewest_steps * REFINEMENTS).astype(int)

    def run(rows: Array, level: int, lower: float = 0, response: Response = response) -> Floats:
        # Starts lean to alternate sides, so a state too slow to settle shows as a disagreement.
        lean = -1 if level % 2 or lower else 1
        chain = _chain(frame, frame.period / counts[level], efolds - lower, lean)
        tolerance = max(math.exp(lower - efolds - 7), 1e-15)
        return stepped(frame.at(rows), chain, counts[level], response, tolerance)

    everywhere = np.arange(len(frame.biases))
    values = run(everywhere, 0)
    # A slope has no tolerance of its own.
    errors = np.abs(values - run(everywhere, 0, _JUDGE, None if response == "slope" else response))
    errors += round_off(frame)
    if len(rows := everywhere[(errors < 0.8 * allowed(values)).all(axis=1)]):
        grid_errors = errors[rows]

        def goal(chosen: Array, found: Floats) -> Floats:
            return np.maximum(allowed(found) - grid_errors[chosen], 0.1 * allowed(found))

        finest: list[Floats] = []

        def refined(chosen: Array, level: int) -> Floats:
            finest.append(run(rows[chosen], level))
            return finest[-1]

        values[rows], step_errors = extrapolated(values[rows], refined, counts, goal)
        if response == "noise" and len(everywhere) == 1:
            # A long step blurs the high orders away, so at many digits a short one needs more.
            errors = np.maximum(errors, np.abs(finest[-1] - run(rows, len(finest), _JUDGE)))
        errors[rows] += step_errors
    # The others are not yet results: they lack the extrapolation, and must fail the tolerance.
    rest = np.setdiff1d(everywhere, rows)
    errors[rest] = np.maximum(errors[rest], 2 * allowed(values[rest]))
    return Solved(values, errors - round_off(frame))


def _chain(frame: Frame, step: float, efolds: float, lean: float) -> Chain:
    if isinstance(frame.junction, Junction):
        return InertialChain(frame.junction, step, frame.modes(efolds), frame.window(efolds), lean)
    return OverdampedChain(frame.junction, step, _overdamped_modes(frame, efolds), lean)


def _overdamped_modes(frame: Frame, efolds: float) -> int:
    """Without a grid in φ nothing aliases, and fewer modes do."""
    return frame.modes(0.65 * efolds)


def _numbers(frame: Frame, efolds: float) -> int:
    if isinstance(frame.junction, Junction):
        return (2 * frame.modes(efolds) + 2) * (2 * frame.window(efolds)[2] + 1)
    return 2 * _overdamped_modes(frame, efolds) + 2


def _stepping_seconds(frame: Frame, efolds: float, most_seconds: float) -> float:
    junction, width = frame.junction, 2 * frame.modes(efolds)
    # Fitted to runs on one core. The state needs some five relaxation times, for each solve.
    periods = 2 * (6 + 12 * frame.relaxation / frame.period)
    steps = periods * frame.fewest_steps * (1 + REFINEMENTS[: 2 + round(efolds / 6)].sum())
    if not isinstance(junction, Junction):
        return float(steps * (5e-6 / len(frame.biases) + 5e-11 * width**2))
    # The window takes a simulation to find, which a hopeless case is spared.
    if (least := steps * 3e-9 * width**2) > most_seconds:
        return float(least)
    numbers = _numbers(frame, efolds)
    return float(steps * (1e-5 + numbers * (4e-9 + 1e-10 * (width + numbers / width))))


def _balance_seconds(frame: Frame, efolds: float) -> float:
    if not isinstance(frame.junction, Junction):
        return math.inf
    size = Size.needed(frame, efolds)
    if 16 * size.block**2 * (size.harmonics + 8) > _MOST_BYTES:
        return math.inf
    return 1.5 * (size.harmonics + 2) * (4e-5 + 4.5e-10 * size.block**3)
