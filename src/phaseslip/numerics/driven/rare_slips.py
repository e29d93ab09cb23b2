"""⟨v⟩ and S where they hang on events so rare that a Fourier series loses them in round-off.

Those are slips deep in a Shapiro step, and switches between states that each last very long.
"""

import math
from collections.abc import Iterator

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.extrapolation import REFINEMENTS, extrapolated
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.tails.grid import Grid, Layout
from phaseslip.numerics.driven.tails.settle import SMALLEST, Periodic, Unsettled
from phaseslip.numerics.driven.tails.slips import LONGEST_REACH, turns_per_period
from phaseslip.numerics.linalg.threads import one_blas_thread

# The e-folds between a grid and the coarser one that judges it.
_JUDGE = 3
_FEWEST_LEVELS = 4
_MOST_CELLS, _MOST_POINTS = 2.5e5, 5000


def rare_slips(
    frame: Frame, rtol: float, most_seconds: float = math.inf
) -> tuple[float, float, float]:
    """⟨v⟩, S and their relative error, at the frame's one bias. Raises `Unsettled`."""
    with one_blas_thread(), np.errstate(all="ignore"):
        efolds = max(4 - math.log(rtol), 14)
        counts, depth = _plan(frame, efolds, most_seconds)

        latest: Periodic | None = None

        def moments(level: int, efolds: float) -> Floats:
            nonlocal latest
            layout = Layout.needed(frame, counts[level], efolds, depth)
            grid, tolerance = Grid(frame, counts[level], layout, efolds), math.exp(-efolds - 5)
            latest = Periodic(grid, max(tolerance, 3e-14), latest if level else None)
            return np.multiply(turns_per_period(grid, latest), [1, 2 * math.pi]) * frame.frequency

        judge, first = moments(0, efolds - _JUDGE), moments(0, efolds)
        if abs(first[1]) < SMALLEST:
            return float(first[0]) if abs(first[0]) > SMALLEST else 0.0, 0.0, rtol
        signs = np.array([np.sign(first[0]), 1])

        def logarithms(values: Floats) -> Floats:
            """They are smooth in the step, where a rate may change tenfold."""
            return np.where([frame.tilted, True], np.log(signs * values), 0)[None]

        for _ in range(3):
            if (coarse := np.abs(logarithms(first) - logarithms(judge)).max()) < rtol / 2:
                break
            efolds += _JUDGE
            judge, first = first, moments(0, efolds)
        else:
            raise Unsettled
        (values,), errors = extrapolated(
            logarithms(first),
            lambda _, level: logarithms(moments(level, efolds)),
            counts,
            lambda *_: np.array(0.9 * rtol - coarse),
        )
    voltage, noise = signs * np.exp(values)
    return (
        float(voltage) if frame.tilted else 0.0,
        float(noise),
        float(errors.max() + coarse + rtol / 10),
    )


def _plan(frame: Frame, efolds: float, most_seconds: float) -> tuple[Array, float]:
    """The steps a period at each level within the budget, and the e-folds down to a rare event."""

    def affordable(steps: float, depth: float) -> Iterator[int]:
        spent = 0.0
        for count in np.round(steps * REFINEMENTS).astype(int):
            layout = Layout.needed(frame, count, efolds, depth)
            spent += _seconds(frame, count, layout)
            if spent > most_seconds or layout.cells > _MOST_CELLS or layout.points > _MOST_POINTS:
                return
            yield count

    def levels(depth: float) -> tuple[Array, Grid]:
        steps = 1.2 * frame.fewest_steps
        while len(counts := list(affordable(steps, depth))) >= _FEWEST_LEVELS:
            grid = Grid(frame, counts[0], Layout.needed(frame, counts[0], efolds, depth), efolds)
            if grid.reach < LONGEST_REACH * grid.layout.points:
                return np.array(counts), grid
            steps *= 1.1
        raise Unsettled

    _, pilot = levels(min(frame.strength / frame.junction.theta, 40))
    depth = max(-1.1 * math.log(Periodic(pilot, 1e-8).rarest * pilot.layout.cells), 0) + 2
    return levels(depth)[0], depth


def _seconds(frame: Frame, steps: int, layout: Layout) -> float:
    """Fitted to runs on one core."""
    periods = 30 + 50 * frame.relaxation / frame.period
    return steps * periods * (6e-5 + 2.5e-8 * layout.cells)
