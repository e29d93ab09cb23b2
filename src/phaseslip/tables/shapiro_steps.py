"""The widths of the steps in the table of a Shapiro map."""

import numpy as np
import pandas as pd

from phaseslip.experiments.shapiro.steps import ON_STEP, Step, find_steps
from phaseslip.tables.table import Table

_LENGTHS = ("low", "high", "width", "resolution")
_NOTE = (
    f"a step holds the biases where order is within {ON_STEP} of its own; its width is good to "
    "resolution, and is a lower bound where complete is false"
)


def step_table(table: pd.DataFrame) -> Table:
    """A row for each step of each curve, with the biases in both units if the map has both."""
    keys = table.attrs["notes"]["solve"].split(", ")
    units = {name: unit for name, unit in table.attrs["units"].items() if name in keys}
    twin = next((name for name in table.columns if name.startswith("bias_")), "")
    table, rows = pd.DataFrame(dict(table)), []
    for values, curve in table.groupby(keys, sort=False):
        bias, order, slope = (curve[name].to_numpy(float) for name in ("bias", "order", "slope"))
        for step in find_steps(bias, order, slope / (curve["Q"].iloc[0] or 1)):
            size = np.ptp(curve[twin]) / np.ptp(bias) if twin else 1.0
            rows.append((*values, *step, *(size * getattr(step, name) for name in _LENGTHS)))
    in_si = [name + twin.removeprefix("bias") for name in _LENGTHS]
    names = [*keys, *Step._fields, *in_si]
    columns = {name: [row[names.index(name)] for row in rows] for name in dict.fromkeys(names)}
    units |= dict.fromkeys(in_si if twin else (), twin.removeprefix("bias_"))
    return Table(columns, units, {"steps": _NOTE})
