"""The table in a text file."""

import math
import re
import reprlib
from array import array
from collections import deque
from functools import partial
from itertools import islice

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import cells, headers, layout, text, titles
from phaseslip.experiments.files.formats.table import Column, Table

_SAMPLE_LINES = 5000
# A spreadsheet's row of totals has numbers in the right places, but is no event.
_SUMMARY = re.compile(r'(?i)[\s"]*(total|sum|mean|average|median|std|min|max|mittel|gesamt)')
_WORD_FIRST = re.compile(r'(?i)[\s"]*(?!nan\b|inf\b)[^\W\d]')
# What a SCPI instrument reports for an overload.
_OVERLOAD = 9.9e37


def table(content: text.Text, decimal: str | None) -> Table:
    found = layout.of_lines(list(islice(content.lines(), _SAMPLE_LINES)), decimal)
    dialect, positions = found.dialect, list(found.units)
    # Short rows under a wide header must not take more room than the largest dense table.
    most_rows = text.MOST_BYTES // 2 // len(positions)
    is_dense = positions == list(range(len(positions)))
    is_plain = is_dense and not any(map(partial(_has_units_in_cells, found), positions))
    values, lines, remarks, notes = array("d"), array("q"), [], []
    recent: deque[str] = deque(maxlen=20)
    for number, line in content.lines():
        is_data = number >= found.first_line
        if not (is_data and is_plain and len(row := dialect.plain_row(line)) == len(positions)):
            is_remark = cells.is_comment(line) or not is_data or titles.is_remark(line, dialect)
            if is_remark and titles.temperature(line) is not None:
                remarks.append((number, line))
            if is_data and cells.is_comment(line):
                _require_same_units(number, line, found)
            if is_remark or line in found.above or _fields(line, found) == found.names:
                continue  # Joined files repeat their header.
            row = _row(line, found)
            if any(dialect.pattern(inner)[:1] == (True,) for inner in line.split("\n")[1:]):
                notes.append(f"a quoted cell in line {number} holds what looks like further rows")
        values.extend(row)
        lines.append(number)
        recent.append(line)
        if len(lines) > most_rows:
            text.require_size(math.inf, state="with its empty cells, ")
    grid = np.frombuffer(values).reshape(-1, len(positions))
    grid[(grid >= _OVERLOAD) | (grid <= -_OVERLOAD)] = math.inf
    if not content.ends_with_newline and _is_cut_short(recent):
        grid[-1] = math.inf
    columns = [
        Column(i, found.names[i], found.units[i], grid[:, k]) for k, i in enumerate(positions)
    ]
    if not (columns := [column for column in columns if column.values.size]):
        raise InputError("it holds no rows of numbers")
    return Table(
        columns,
        np.frombuffer(lines, np.int64),
        partial(_quote, content),
        remarks,
        {"format": f"text in {content.encoding}, {dialect}"},
        tuple(notes[:1]),
        [name for name in found.names[max(found.width, positions[-1] + 1) :] if name],
    )


def _has_units_in_cells(found: layout.Layout, position: int) -> bool:
    return found.units[position] != headers.unit_of(found.names[position])


def _fields(line: str, found: layout.Layout) -> list[str]:
    return [cell.strip() for cell in found.dialect.split(line)]


def _row(line: str, found: layout.Layout) -> list[float]:
    dialect = found.dialect
    row = dialect.split(line)
    # Between blanks, a missing cell would shift the others.
    fewest = found.width if dialect.delimiter == " " else 1
    summary = _WORD_FIRST if 0 in found.units else _SUMMARY
    if not fewest <= len(row) <= len(found.names) or summary.match(row[0]):
        return [math.inf] * len(found.units)
    values = []
    for position, unit in found.units.items():
        cell = row[position] if position < len(row) else ""
        read = (dialect.with_other_mark if position in found.other_mark else dialect).number
        value, own = read(dialect.ungrouped(cell) if position in found.whole else cell)
        if own:
            value = value * (own.size / unit.size) if unit and own.base == unit.base else math.inf
        elif math.isfinite(value) and value and unit and _has_units_in_cells(found, position):
            value = math.inf
        values.append(value)
    return values


def _require_same_units(number: int, comment: str, found: layout.Layout) -> None:
    names = titles.fields(comment, found.dialect, found.width)
    for name, first in zip(names, found.names, strict=False):
        now, before = headers.unit_of(name), headers.unit_of(first)
        if now and before and headers.stem(name) == headers.stem(first) and now[1:] != before[1:]:
            raise InputError(
                f"line {number} changes the unit from {before.text} to {now.text}; "
                "put each part in a file of its own"
            )


def _is_cut_short(recent: deque[str]) -> bool:
    """A file that ends within "2.38e-04" ends with a number, but not with the measured one."""
    endings = [re.search(r"[eE][-+]\d+$", line) for line in recent]
    *before, last = [len(ending[0]) if ending else 0 for ending in endings] or [0]
    return len(set(before)) == 1 and len(before) > 5 and last < before[0]


def _quote(content: text.Text, number: int) -> str:
    return reprlib.repr(next(line for at, line in content.lines() if at == number).strip())
