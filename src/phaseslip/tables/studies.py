"""A study's table: its batches joined, with each row's junction and its values in SI units."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from phaseslip.errors import ValidityWarning
from phaseslip.model.family import Axes, Member, members
from phaseslip.model.units import Device
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.parameters import DIMENSIONLESS, LABORATORY, OPTIONAL
from phaseslip.tables.table import Table

# A junction's parameters with a unit, under the names that a device gives them.
_WITH_UNIT = {setting.si_name or setting.name: setting for setting in (*LABORATORY, *OPTIONAL)}
_ONE_SIDED = (
    "; the column in V²/Hz is one-sided: the variance of V is its integral over f > 0, "
    "and a bare resistor gives 4·k_B·T·R"
)


def study_table(
    quantity: str,
    junction: Axes,
    variables: Mapping[str, bool],
    batches: Sequence[Sequence[int]],
    solved: Sequence[pd.DataFrame],
) -> Table:
    """Join the solved batches.

    Args:
        junction: the values of each parameter.
        variables: what else was swept, and whether it was given with a unit.
        batches: the members of the family that each of `solved` holds.
    """
    family = members(junction)
    rows, owners = _joined(batches, solved)
    parameters = _parameter_columns(junction, family)
    columns = {name: np.array(values)[owners] for name, values in parameters.items()}
    units = {s.twin: s.unit.symbol for name, s in _WITH_UNIT.items() if s.unit and name in junction}
    notes = dict(solved[0].attrs.get("notes", {}))
    given = [name for name in parameters if name != "cpr" or "transparency" not in parameters]
    devices = [member.device for member in family if member.device]
    for name in map(str, rows):
        columns.setdefault(name, rows[name].to_numpy())
        twin = name
        column = QUANTITIES[quantity].column(name)
        if devices and (unit := column.unit):
            twin = column.twin
            units[twin] = unit.symbol
            columns[twin] = columns[name] * np.array(list(map(unit.size, devices)))[owners]
            if variables.get(name):
                columns[twin] = np.array([float(f"{value:.12g}") for value in columns[twin]])
        if name in variables:
            given.append(twin if variables[name] else name)
    if devices:
        columns["classical"] = np.array([not device.quantum_warning for device in devices])[owners]
        if "sidedness" in notes:
            notes["sidedness"] += _ONE_SIDED
        if warning := _quantum_warning(devices):
            notes["warning"] = warning
            warnings.warn(warning, ValidityWarning, stacklevel=2)
    # Rows that differ only within the grids come from one solve.
    within = {name for grid in QUANTITIES[quantity].grids for name in (grid.name, grid.twin)}
    solves = [name for name in given if name not in within]
    return Table(columns, units, notes | {"given": ", ".join(given), "solve": ", ".join(solves)})


def _joined(
    batches: Sequence[Sequence[int]], solved: Sequence[pd.DataFrame]
) -> tuple[pd.DataFrame, Any]:
    """All rows, junction by junction, and the member that each belongs to."""
    owners = np.concatenate(
        [
            np.array(batch)[rows["member"] if len(batch) > 1 else np.zeros(len(rows), int)]
            for batch, rows in zip(batches, solved, strict=True)
        ]
    )
    order = np.argsort(owners, kind="stable")
    rows = pd.concat(solved, ignore_index=True).drop(columns="member", errors="ignore")
    return rows.iloc[order], owners[order]


def _parameter_columns(axes: Axes, family: Sequence[Member]) -> dict[str, list[Any]]:
    """Each junction's parameters in the form in which they were given."""
    names = {name: setting.twin for name, setting in _WITH_UNIT.items()}
    names |= {setting.name: setting.name for setting in (*DIMENSIONLESS, *OPTIONAL)}
    columns = {
        column: [member.given[name] for member in family]
        for name, column in names.items()
        if name in axes
    }
    if relations := axes.get("cpr"):
        texts = {id(one): _relation_name(one, number) for number, one in enumerate(relations, 1)}
        columns["cpr"] = [texts[id(member.given["cpr"])] for member in family]
        if all("transparency" in relation for relation in relations):
            columns["transparency"] = [member.given["cpr"]["transparency"] for member in family]
    return columns


def _relation_name(relation: Mapping[str, Any], number: int) -> str:
    if "transparency" in relation:
        return f"transparency {relation['transparency']:.12g}"
    formula = " ".join(
        f"{amplitude:+.12g} {wave} {order if order > 1 else ''}φ"
        for order, pair in enumerate(zip(relation["sin"], relation["cos"], strict=True), 1)
        for wave, amplitude in zip(("sin", "cos"), pair, strict=True)
        if amplitude
    )
    for old, new in (("+1 ", "+"), ("-1 ", "-"), (" +", " + "), (" -", " - ")):
        formula = formula.replace(old, new)
    return formula.lstrip("+") if len(formula) <= 45 else f"relation {number}"


def _quantum_warning(devices: Sequence[Device]) -> str:
    texts = [device.quantum_warning for device in devices if device.quantum_warning]
    if not texts or len(devices) == 1:
        return "".join(texts)
    return f"{texts[0]} ({len(texts)} of {len(devices)} junctions; see the column classical)"
