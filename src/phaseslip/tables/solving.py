"""From a solver's results to tidy rows, with a row and a reason for a point that fails."""

import itertools
import math
import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np

from phaseslip.errors import InputError, PhaseslipError
from phaseslip.model.circuit import Circuit
from phaseslip.model.junction import circuit_from_dict
from phaseslip.tables.table import Table

Junctions: TypeAlias = Sequence[Mapping[str, Any]]
Columns: TypeAlias = Mapping[str, Any]

# A reason begins so where the solver does not describe the circuit at all.
NOT_APPLICABLE = "not applicable: "
_BLANKS = {"valid": False, "method": "", "regime": ""}


def solve(solver: str, layout: Mapping[str, Any], junctions: Junctions, **settings: Any) -> Table:
    """Solve every junction at every point of the axes. `Quantity.job` gives the arguments."""
    axes = layout["axes"]
    grids = {name: settings[name] for name in layout["grids"]}
    lines = (np.arange(1, n + 1) if isinstance(n, int) else n for n in grids.values())
    mesh = dict(zip(grids, np.meshgrid(*lines, indexing="ij"), strict=True))
    wanted = list(itertools.product(*(settings[name] for name in axes)))
    rows = []
    for index, junction in enumerate(map(circuit_from_dict, junctions)):
        head = junction_columns(junction, index if len(junctions) > 1 else None)
        shared = {}
        if layout["sweep"]:
            shared["sweep"] = pkgutil.resolve_name(layout["sweep"])(settings[axes[-1]])
        solved = {}
        for values in sorted(wanted):  # solves share their work only in ascending order
            point = dict(zip(axes, values, strict=True))
            result = _solved(solver, layout, junction, settings | point, shared)
            solved[values] = head | point | mesh | result
        rows += [solved[values] for values in wanted]
    return Table(stacked(rows), notes=layout["notes"])


def _solved(
    solver: str, layout: Mapping[str, Any], junction: Circuit, settings: Columns, shared: Columns
) -> dict[str, Any]:
    arguments = {layout["arguments"].get(name, name): value for name, value in settings.items()}
    function = partial(pkgutil.resolve_name(solver), **arguments, **shared)
    result = outcome(dict(layout["columns"]), function, junction)
    if not result["converged"] and (fallback := layout["fallback"]):
        simpler = partial(pkgutil.resolve_name(fallback["solver"]), **fallback["arguments"])
        part = outcome(fallback["columns"], partial(simpler, **arguments), junction)
        if part["converged"]:
            reason = f"only {' and '.join(fallback['columns'])} converged: {result['reason']}"
            return result | part | {"converged": False, "reason": reason}
    return result


def junction_columns(junction: Circuit, index: int | None) -> dict[str, Any]:
    """The column `member` tells the junctions of a batch apart, where it has several."""
    member = {} if index is None else {"member": index}
    return member | {name: x for name, x in junction.as_dict().items() if isinstance(x, float)}


def outcome(
    attributes: Mapping[str, str], solver: Callable[..., Any], *args: Any
) -> dict[str, Any]:
    """The columns of one solve, whether it succeeds or not."""
    try:
        result = solver(*args)
    except PhaseslipError as error:
        return failure(attributes, NOT_APPLICABLE * isinstance(error, InputError) + str(error))
    values = {name: attrgetter(attribute)(result) for name, attribute in attributes.items()}
    reason = getattr(result, "reason", "")
    return values | {"error": np.asarray(result.error, float), "converged": True, "reason": reason}


def failure(columns: Iterable[str], reason: str) -> dict[str, Any]:
    blanks = {name: _BLANKS.get(name, math.nan) for name in columns}
    return blanks | {"error": math.nan, "converged": False, "reason": reason}


def stacked(points: Sequence[Columns]) -> dict[str, Any]:
    """Repeat each point's numbers along its arrays, and join the points."""
    blocks = [np.broadcast_arrays(*map(_column, point.values())) for point in points]
    return {
        name: np.concatenate(parts)
        for name, parts in zip(points[0], zip(*blocks, strict=True), strict=True)
    }


def _column(value: Any) -> Any:
    # As objects, the rows of a point share one reason and are not padded to the longest.
    array = np.array(value, dtype=object if isinstance(value, str) else None).ravel()
    # An empty array would take the point's row, and its reason, with it.
    return array if array.size else np.array([math.nan])
