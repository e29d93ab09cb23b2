"""Splitting a table by the bath's temperature, which a column, remarks or the header may give."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers, titles
from phaseslip.experiments.files.formats.table import Column, Table, listed
from phaseslip.experiments.files.options import FilePath, Options, in_si
from phaseslip.model.arguments import Floats

# Relative to the temperature: readings closer than _SAME are one set, and a gap of _APART always
# separates two. Within a set they may wander by _STEADY without a warning, and never by _WANDERING.
_SAME, _APART, _STEADY, _WANDERING = 0.005, 0.1, 0.05, 0.25
_FEWEST_ROWS = 5
_POOL = "or pass --pool-temperatures"


class Part(NamedTuple):
    """The rows and columns at one temperature, and in words where that was found."""

    table: Table
    temperature: float | None = None
    origin: str = ""


def split(table: Table, path: FilePath, options: Options, wanted: str | int | None) -> list[Part]:
    """One part for each temperature. `wanted` names the column of currents, if the user did."""
    if options.pool_temperatures:
        kept = [column for column in table.columns if column.role != "temperature"]
        return [Part(replace(table, columns=kept or table.columns), None, "pooled, as asked")]
    parts = (
        _by_header(table, wanted)
        or _by_column(table, options)
        or _by_remarks(table, options)
        or [Part(table, headers.temperature_in(Path(path).stem), "from the name of the file")]
    )
    if options.only_temperature is None:
        return parts
    only = in_si("only_temperature", options.only_temperature, "K")
    nearest = min(parts, key=lambda part: abs((part.temperature or math.inf) - only))
    if abs((nearest.temperature or math.inf) - only) > _STEADY * only:
        raise InputError(f"--only-temperature is {only:g} K, but it holds {named(parts)}")
    return [nearest]


def named(parts: list[Part]) -> str:
    known = [f"{part.temperature:g} K" for part in parts if part.temperature]
    return f"data at {listed(known)}" if known else "no temperatures"


def _by_header(table: Table, wanted: str | int | None) -> list[Part]:
    at = {column: headers.temperature_in(column.name) for column in table.columns}
    chosen = [] if wanted is None else [at[column] for column in table.called(wanted)]
    parts = []
    for kelvins in dict.fromkeys(filter(None, chosen if any(chosen) else at.values())):
        own = [column for column in table.columns if at[column] == kelvins]
        part = replace(table, columns=[c for c in table.columns if at[c] in (None, kelvins)])
        if len(set(filter(None, at.values()))) > 1:
            # Columns may end at different rows.
            part = part.rows(slice(1 + max(np.flatnonzero(~np.isnan(c.cells))[-1] for c in own)))
        parts.append(Part(part, kelvins, f"from the name of column {own[0].position + 1}"))
    return parts


def _by_column(table: Table, options: Options) -> list[Part]:
    if options.temperature_column is not None:
        columns = [table.find("--temperature-column", options.temperature_column)]
    else:
        # A bare T that never repeats is a time.
        columns = [
            column
            for column in table.having("temperature")
            if column.name != "T" or column.unit or np.any(np.diff(column.values) == 0)
        ]
        columns = [column for column in columns if column.values.max() > 0]
    if not columns or len(table.columns) == 1:
        return []
    is_several = any(len(_cuts(column.values)) for column in columns)
    if len(columns) > 1 and is_several:
        raise InputError(
            f"the columns {listed(columns)} hold temperatures; name the bath's with "
            f"--temperature-column, {_POOL}"
        )
    column, given = columns[0], headers.unit(options.temperature_unit or "")
    unit = column.unit or given
    if unit and (unit.base != "K" or (given and given.size != unit.size)):
        raise InputError(f"column {column} is in {unit.text}, not {given.text if given else 'K'}")
    if not unit and is_several:
        raise InputError(
            f"column {column} holds several temperatures; give their unit with --temperature-unit"
        )
    if len(columns) > 1 or not unit:
        return []
    return _groups(table, column, unit.size, options.skip_bad_rows, is_several)


def _groups(table: Table, column: Column, size: float, skip: bool, is_several: bool) -> list[Part]:
    good = np.isfinite(column.cells) & (column.cells > 0)
    notes = table.readable(good, "a temperature", skip) if is_several else ()
    table = replace(table, columns=[other for other in table.columns if other is not column])
    cuts = _cuts(column.values)
    group = np.where(good, np.searchsorted(cuts, column.cells), -1)
    parts = []
    for index in range(len(cuts) + 1):
        kelvins = size * column.cells[group == index]
        low, middle, high = np.quantile(kelvins, [0.05, 0.5, 0.95]) if kelvins.size else (0, 0, 0)
        if (is_several and len(kelvins) < _FEWEST_ROWS) or high - low > _WANDERING * middle:
            raise InputError(
                f"the temperature in column {column} is swept, not held for repeated measurements: "
                f"{len(kelvins)} rows from line {table.lines[group == index][0]} on lie between "
                f"{kelvins.min():g} and {kelvins.max():g} K; correct the file, {_POOL}"
            )
        if high - low > _STEADY * middle:
            notes += (f"the temperature in column {column} wanders from {low:g} to {high:g} K",)
        part = table.rows(group == index) if is_several else table
        part = replace(part, notes=(*table.notes, *notes))
        parts.append(Part(part, float(f"{middle:.12g}"), f"from column {column}"))
        notes = ()
    return parts


def _cuts(readings: Floats) -> Floats:
    """The temperatures between sets: at gaps that a thermometer's jitter does not explain."""
    readings = readings[readings > 0]
    if len(levels := np.unique(readings)) < 2:
        return levels[:0]
    gaps, steps = np.diff(levels), np.abs(np.diff(np.log(readings)))
    jitter = np.mean(steps * (steps < _APART))
    is_cut = gaps > levels[:-1] * np.clip(10 * jitter, _SAME, _APART)
    return np.asarray((levels[:-1] + gaps / 2)[is_cut])


def _by_remarks(table: Table, options: Options) -> list[Part]:
    """A remark such as "# T = 1.5 K" holds for the rows below it."""
    stated = [
        (int(np.searchsorted(table.lines, number)), number, kelvins)
        for number, line in table.remarks
        if (kelvins := titles.temperature(line, options.temperature_unit))
    ]
    if not any(0 < row < len(table.lines) for row, *_ in stated):
        # Several temperatures in one title are those of several thermometers.
        known = {kelvins: number for _, number, kelvins in stated if not math.isnan(kelvins)}
        return [Part(table, at, f"from line {n}") for at, n in known.items() if len(known) == 1]
    if stated[0][0] > 0:
        raise InputError(
            f"line {stated[0][1]} states a temperature, but the rows above it have none; put a "
            f"line such as '# T = 1.5 K' above each block, {_POOL}"
        )
    bath = np.empty(len(table.lines))
    first_line: dict[float, int] = {}
    for row, number, kelvins in stated:
        if math.isnan(kelvins):
            raise InputError(
                f"give the unit of line {number}'s temperature with --temperature-unit"
            )
        bath[row:] = kelvins
        first_line.setdefault(kelvins, number)
    return [
        Part(table.rows(bath == kelvins), kelvins, f"from line {number}")
        for kelvins, number in first_line.items()
        if kelvins in bath
    ]
