"""A study's table: its batches joined, with each row's junction and its values in SI units."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from phaseslip.errors import ValidityWarning
from phaseslip.model.family import Axes, Member, members
from phaseslip.model.scales import Laboratory
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import dual, dual_sentence
from phaseslip.quantities.parameters import LABORATORY, PARAMETERS, described
from phaseslip.tables.table import Table

_ONE_SIDED = (
    "; the column in V²/Hz is one-sided: the variance of V is its integral over f > 0, "
    "and a bare resistor gives 4·k_B·T·R"
)
_ONE_SIDED_CURRENT = (
    "; the column in A²/Hz is one-sided: the variance of I is its integral over f > 0, "
    "and a bare resistor gives 4·k_B·T/R"
)
_OVERDAMPED = "where Q = 0, the dimensionless v is in units of Ic·R, and time in ħ/(2e·Ic·R)"
_OVERDAMPED_WIRE = "where Q = 0, the dimensionless i is in units of Vc/R, and time in e·R/(π·Vc)"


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
    entry, family, is_wire = QUANTITIES[quantity], members(junction), "Vc" in junction
    devices = [member.device for member in family if member.device]
    rows, owners = _joined(batches, solved)
    stated, units = _stated_columns(junction, family)
    parameters = dict(stated)
    if devices and "beta_c" in junction:
        for name, unit in (("R", "ohm"), ("C", "F")):
            units[f"{name}_{unit}"] = unit
            parameters.setdefault(f"{name}_{unit}", [getattr(device, name) for device in devices])
    for name, numbers in _derived_columns(family).items():
        parameters.setdefault(name, numbers)
    columns = {name: np.array(values)[owners] for name, values in parameters.items()}
    given = [name for name in stated if name != "cpr" or "transparency" not in stated]
    solves = list(given)
    for name in (name for name in map(str, rows) if name not in columns):
        column = entry.column(name).of_wire(is_wire)
        columns[column.name] = values = rows[name].to_numpy()
        if devices and column.unit:
            units[column.twin] = column.unit.symbol
            columns[column.twin] = values * np.array(list(map(column.unit.size, devices)))[owners]
            if variables.get(name):
                columns[column.twin] = np.array([float(f"{x:.12g}") for x in columns[column.twin]])
        if name in variables:
            given.append(column.twin if variables[name] else column.name)
            # Rows that differ only within the grids come from one solve.
            if any(axis.name == name for axis in entry.axes):
                solves.append(given[-1])
    if is_wire:
        columns["reason"] = list(map(dual_sentence, columns["reason"]))
    notes = dict(solved[0].attrs.get("notes", {}))
    if not columns["Q"].all():
        notes["overdamped"] = _OVERDAMPED_WIRE if is_wire else _OVERDAMPED
    if devices:
        columns["classical"] = np.array([not device.quantum_warning for device in devices])[owners]
        if two_sided := notes.get("sidedness"):
            notes["sidedness"] = (
                dual(two_sided) + _ONE_SIDED_CURRENT if is_wire else two_sided + _ONE_SIDED
            )
        if entry.tunnelling and "quantum" in columns.get("method", ["quantum"]):
            notes["tunnelling"] = entry.tunnelling
        elif warning := _quantum_warning(devices):
            notes["warning"] = warning
            warnings.warn(warning, ValidityWarning, stacklevel=2)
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


def _stated_columns(
    axes: Axes, family: Sequence[Member]
) -> tuple[dict[str, list[Any]], dict[str, str]]:
    """Each junction's parameters in the form in which they were given, and their units."""
    columns, units = {}, {}
    for setting in (described(setting, "Vc" in axes) for setting in PARAMETERS.values()):
        for key in {setting.name, setting.twin}.intersection(axes):
            name = setting.twin if setting in LABORATORY else key
            columns[name] = [member.given[key] for member in family]
            if setting.unit and name == setting.twin:
                units[name] = setting.unit.symbol
    if relations := axes.get("cpr"):
        texts = {id(one): _relation_name(one, number) for number, one in enumerate(relations, 1)}
        columns["cpr"] = [texts[id(member.given["cpr"])] for member in family]
        if all("transparency" in relation for relation in relations):
            columns["transparency"] = [member.given["cpr"]["transparency"] for member in family]
    return columns, units


def _derived_columns(family: Sequence[Member]) -> dict[str, list[float]]:
    """The dimensionless parameters. One that a circuit lacks is 0, as Q is without capacitance."""
    each = [member.parameters for member in family]
    names = dict.fromkeys(["Q", *(name for numbers in each for name in numbers)])
    return {name: [numbers.get(name, 0.0) for numbers in each] for name in names}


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


def _quantum_warning(devices: Sequence[Laboratory]) -> str:
    texts = [device.quantum_warning for device in devices if device.quantum_warning]
    if not texts or len(devices) == 1:
        return "".join(texts)
    return f"{texts[0]} ({len(texts)} of {len(devices)} junctions; see the column classical)"
