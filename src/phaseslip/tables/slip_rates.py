"""Rows of the slip rates, one for each order n, from the rows of their grids."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from phaseslip.model.junction import circuit_from_dict
from phaseslip.observables.slips import SlipGrid, rates_from_grid
from phaseslip.tables.solving import Junctions, failure, junction_columns, outcome, stacked
from phaseslip.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd


def extract(layout: Mapping[str, Any], junctions: Junctions, grids: "pd.DataFrame") -> Table:
    columns = dict(layout["columns"])
    points = []
    for _, rows in grids.groupby(
        [name for name in ("member", "bias") if name in grids], sort=False
    ):
        first = rows.iloc[0]
        member = first.get("member")
        junction = circuit_from_dict(junctions[member or 0])
        point = junction_columns(junction, member) | {"bias": first["bias"]}
        if not first["converged"]:
            points.append(point | failure(columns, first["reason"]))
            continue
        grid = SlipGrid(
            junction=junction,
            bias=float(first["bias"]),
            error=float(first["error"]),
            forward=(rows["forward_real"] + 1j * rows["forward_imag"]).to_numpy(),
            backward=(rows["backward_real"] + 1j * rows["backward_imag"]).to_numpy(),
            gap=float(first["gap"]),
            reason=first["reason"],
        )
        points.append(point | outcome(columns, rates_from_grid, grid))
    return Table(stacked(points))
