"""Rows of the switching or the retrapping current's distribution, one for each bias."""

from collections.abc import Callable
from functools import partial
from typing import Any

from phaseslip.experiments.ramps.distributions import (
    retrapping_distribution,
    switching_distribution,
)
from phaseslip.model.junction import Junction
from phaseslip.tables.solves.rows import Junctions, junction_columns, outcome, stacked
from phaseslip.tables.table import Table

_COLUMNS = {
    name: name
    for name in ("bias", "density", "cumulative", "mean", "width", "skewness", "method", "valid")
}


def _solve(
    solver: Callable[..., Any], junctions: Junctions, rtol: float | None = None, **protocol: float
) -> Table:
    (junction,) = map(Junction.from_dict, junctions)
    accuracy = {} if rtol is None else {"rtol": rtol}
    result = outcome(_COLUMNS, partial(solver, **protocol, **accuracy), junction)
    return Table(stacked([junction_columns(junction, None) | protocol | result]))


switching = partial(_solve, switching_distribution)
retrapping = partial(_solve, retrapping_distribution)
