"""Reading a file of switching currents."""

import math
import os
import re
import reprlib
import warnings
from array import array
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import cells, columns, headers, layout, measurement, text
from phaseslip.experiments.files.measurement import SwitchingCurrents
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

_DECIMALS = {"point": ".", "comma": ","}
_SAMPLE_LINES = 5000
_LISTED_LINES = 20
# A spreadsheet's row of totals has numbers in the right places, but is no event.
_WORD_FIRST = re.compile(r'[\s"]*[^\W\d]')
_SUMMARY = re.compile(r'(?i)[\s"]*(total|sum|mean|average|median|std|min|max|mittel|gesamt)')


def read_switching_currents(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    counts: str | int | None = None,
    unit: str | None = None,
    polarity: str | None = None,
    decimal: str | None = None,
    skip_bad_rows: bool = False,
) -> SwitchingCurrents:
    """Single events or a histogram from a text file, as magnitudes in amperes.

    The encoding, the delimiter and the header are detected. The other arguments settle what a
    file leaves open, and errors name them as the command line's flags.

    Args:
        column: the column of currents, by its name or its number from 1.
        counts: the column of a histogram's counts, likewise.
        unit: the unit of the currents, such as "uA".
        polarity: "positive", "negative" or "both", where currents have both signs.
        decimal: "point" or "comma".
        skip_bad_rows: warn of rows that cannot be read, in place of an error.
    """
    if not isinstance(path, str | os.PathLike):
        arguments.reject("path", path, "the path of a file")
    if unit is not None and not (isinstance(unit, str) and headers.amperes(unit)):
        arguments.reject("unit", unit, "a unit of current: A, mA, uA, nA, pA or fA")
    if polarity is not None:
        arguments.choice("polarity", polarity, measurement.POLARITIES)
    mark = None if decimal is None else _DECIMALS[arguments.choice("decimal", decimal, _DECIMALS)]
    try:
        content = text.load(Path(path))
        table = layout.of_lines(list(islice(content.lines(), _SAMPLE_LINES)), mark)
        chosen = columns.choose(table, column, counts)
        scale = _scale(table, chosen.current, unit)
        values, problem = _rows(content, table, chosen, scale)
        if problem and not (skip_bad_rows and len(values)):
            raise InputError(f"{problem}; correct the file, or pass --skip-bad-rows")
        result = measurement.of_arrays(*_arrays(values, table, chosen), polarity)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if problem:
        result = replace(result, notes=(f"{problem}; left out", *result.notes))
    for note in result.notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return result


def _scale(table: layout.Layout, column: int, unit: str | None) -> float | None:
    written = headers.unit_of(table.names[column]) or table.line_unit
    if written and unit and headers.amperes(written) != headers.amperes(unit):
        raise InputError(
            f"the header gives the currents in {written}, but --unit says {unit}; "
            "leave out --unit or correct the header"
        )
    return headers.amperes(written or unit or "")


def _rows(
    content: text.Text, table: layout.Layout, chosen: columns.Columns, scale: float | None
) -> tuple[Floats, str]:
    """A row of currents in amperes, and of counts, for each line; and what could not be read."""
    currents = [index for index in (chosen.current, chosen.upper_edge) if index is not None]
    dialect, values = table.dialect, array("d")
    # Between blanks, a missing cell would shift the others.
    fewest = table.width if dialect.delimiter == " " else 1 + max(*currents, chosen.counts or 0)
    summary = _WORD_FIRST if 0 in table.sample else _SUMMARY
    bad_lines, first_bad = array("q"), ""
    for number, line in content.lines():
        if number < table.first_line or cells.is_comment(line):
            continue
        row, found = dialect.split(line), []
        if fewest <= len(row) <= len(table.names) and not summary.match(line):
            for index in currents:
                value, unit = dialect.number(row[index])
                factor = headers.amperes(unit) if unit else scale
                if factor is None and math.isfinite(value):
                    raise InputError(
                        f"the unit of column {table.label(index)} is not known (line {number}); "
                        "give it with --unit, such as --unit uA"
                    )
                found.append(value * (factor or math.nan))
            if chosen.counts is not None:
                found.append(dialect.count(row[chosen.counts]))
        if found and math.isfinite(sum(found)):
            values.extend(found)
        elif [cell.strip() for cell in row] != table.names:  # Joined files repeat their header.
            bad_lines.append(number)
            first_bad = first_bad or reprlib.repr(line.strip())
    rows = np.frombuffer(values).reshape(-1, len(currents) + (chosen.counts is not None))
    if not bad_lines:
        return rows, ""
    wanted = "a current" if chosen.counts is None else "a current and a whole count"
    problem = f"line {bad_lines[0]}, {first_bad}, cannot be read as {wanted}"
    if others := bad_lines[1:_LISTED_LINES]:
        problem += f", nor can line{'s' * (len(others) > 1)} " + ", ".join(map(str, others))
    if len(bad_lines) > _LISTED_LINES:
        problem += f" and {len(bad_lines) - _LISTED_LINES} more, up to line {bad_lines[-1]}"
    return rows, problem


def _arrays(
    rows: Floats, table: layout.Layout, chosen: columns.Columns
) -> tuple[Floats, Floats | None]:
    currents = rows[:, 0]
    if chosen.counts is None:
        return currents, None
    if chosen.upper_edge is not None:
        if np.any(currents[1:] != rows[:-1, 1]):
            raise InputError("its bins leave a gap; each must begin where the one before ends")
        currents = np.append(currents, rows[-1, 1])
    elif len(rows) > 1 and (side := headers.edge_side(table.names[chosen.current])):
        currents = currents - side * np.median(np.abs(np.diff(currents))) / 2
    return currents, rows[:, -1]
