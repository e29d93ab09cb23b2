"""Where a text's rows of data begin, which of its columns hold numbers, and in what units."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import cells, headers, titles

_FAILED = re.compile(
    r"(?i)\s*([-+−.,]*\d|([-+]?(nan|inf)|n/?a|null|none|err\w*|over\w*|ovld)\b|#\S)"
)
_DATE = re.compile(r"\s*(\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})([ T][\d:.]+)?[\s,;]*")
_LOOSE_NUMBER = re.compile(r"(?<![\w.:/-])-?\d[\d.,]+\d(?:[eE][-+]?\d+)?(?![\d.:/-]| ?m?K)")
_RULE = re.compile(r"[-=_*~+|\s,;#]+")
_ROWS_INSPECTED = 100


@dataclass(frozen=True)
class Layout:
    """What the first lines of a file show.

    Args:
        first_line: the number of the line from which every row is data, or must be reported.
        names: one for each cell that a row may have, empty without a header.
        width: the cells in most rows.
        units: for each column of numbers, by its position.
        whole: the positions of the columns of whole numbers.
        other_mark: those of the columns whose decimal mark is not the dialect's.
        above: the lines above the data.
    """

    dialect: cells.Dialect
    first_line: int
    names: list[str]
    width: int
    units: dict[int, headers.Unit | None]
    whole: set[int]
    other_mark: set[int]
    above: list[str]


def of_lines(numbered: Sequence[tuple[int, str]], decimal: str | None) -> Layout:
    lines = [line for _, line in numbered]
    dialect, pattern = cells.detect(lines, decimal)
    width, first = len(pattern), _first_row(lines, dialect, pattern)
    above = [index for index in range(first) if not _RULE.fullmatch(lines[index])]
    # Damaged rows at the top of the data are not taken for a title: they stay, to be reported.
    start = first
    for index in reversed(above):
        if _is_damaged(lines[index], dialect, width) or _is_like(
            lines[index], lines[first], dialect
        ):
            start = index
        elif not cells.is_comment(lines[index]):
            break
    above = [index for index in above if index < start]
    header = [lines[index] for index in above]
    names, used = titles.names(header, dialect, width)
    if not names and pattern.count(True) == 1 and header:
        # One indented column.
        names = [""] * (width - 1) + titles.names(header, dialect, 1)[0][:1]
    start = above[used] if used < len(above) else start
    names += [""] * (width - len(names))
    body = [line for line in lines[first:] if is_row(line, dialect, pattern)]
    if dialect.delimiter.strip(" ") and not any(names):
        # Without a header, only the delimiters show the columns that are mostly empty.
        names += [""] * (min(line.count(dialect.delimiter) for line in body) + 1 - len(names))
    rows = [dialect.split(line) for line in body[:: 1 + len(body) // _ROWS_INSPECTED] + body[:5]]
    units, whole, other_mark = {}, set(), set()
    for position, name in enumerate(names):
        column = [row[position] for row in rows if position < len(row)]
        if name and _has_other_mark(column, dialect):
            other_mark.add(position)
        read = map((dialect.with_other_mark if position in other_mark else dialect).number, column)
        if names[position + 1 : position + 2] in (["Unit"], ["Units"], ["unit"]):
            name = names[position] = _with_unit_beside(name, rows, position + 1)
        numbers = [(value, unit) for value, unit in read if math.isfinite(value)]
        if pattern[position : position + 1] == (True,) or (numbers and name):
            in_cells = next((unit for _, unit in numbers if unit), None)
            units[position] = headers.unit_of(name) or in_cells
            if all(value.is_integer() for value, _ in numbers):
                whole.add(position)
    if not any(names) and header and not cells.is_comment(header[-1]):
        names = _with_lone_unit(header[-1], dialect, body[:_ROWS_INSPECTED], list(units), width)
        units = {i: unit or headers.unit_of(names[i]) for i, unit in units.items()}
    header[used:] = [line for line in header[used:] if not _resembles(line, rows[-1], dialect)]
    return Layout(dialect, numbered[start][0], names, width, units, whole, other_mark, header)


def _has_other_mark(column: Sequence[str], dialect: cells.Dialect) -> bool:
    marked = [cell for cell in column if dialect.with_other_mark.decimal in cell]
    # "1,431" may be a whole number with its digits in groups.
    return (
        len(marked) > len(column) / 2
        and all(math.isfinite(dialect.with_other_mark.number(cell)[0]) for cell in marked)
        and any(cell == dialect.ungrouped(cell) for cell in marked)
    )


def _with_unit_beside(name: str, rows: Sequence[Sequence[str]], position: int) -> str:
    """A source meter follows each reading with a cell such as "Volt DC"."""
    written = {row[position].strip().removesuffix(" DC") for row in rows if position < len(row)}
    if len(written) > 1:
        raise InputError(f"column {position + 1} holds several units; convert the rows to one")
    return f"{name} ({written.pop()})" if written else name


def _resembles(line: str, row: Sequence[str], dialect: cells.Dialect) -> bool:
    """Whether a line under the header, such as "about 8.7", has a number like those of the rows."""
    values = [dialect.number(cell)[0] for cell in row]
    found = [dialect.number(text)[0] for text in _LOOSE_NUMBER.findall(line)]
    return any(value and 0.5 < number / value < 2 for number in found for value in values)


def is_row(line: str, dialect: cells.Dialect, pattern: Sequence[bool]) -> bool:
    """Whether a line has a number where the rows have numbers, and no text in any such place."""
    if cells.is_comment(line):
        return False
    read = [dialect.number(cell) for cell in dialect.split(line)]
    # "1 K, 1.5 K, 2 K" is a header.
    if all(unit and unit.base == "K" for value, unit in read if math.isfinite(value)):
        return False
    values = [value for (value, _), numeric in zip(read, pattern, strict=False) if numeric]
    return any(map(math.isfinite, values)) and not any(map(math.isinf, values))


def _first_row(lines: Sequence[str], dialect: cells.Dialect, pattern: tuple[bool, ...]) -> int:
    """Settings above the header, such as "T,4.2", can have the pattern of the data."""
    fits = [index for index, line in enumerate(lines) if is_row(line, dialect, pattern)]
    if not fits:
        raise InputError("it holds no rows of numbers")
    # Each setting has a name of its own, where rows have a number, a time stamp or one label.
    keys = [re.sub(r"\d+", "0", dialect.split(lines[index])[0].strip()) for index in fits]
    uses = Counter(keys)
    first, rows_above = fits[0], 0
    for (index, below), key in zip(pairwise(fits), keys, strict=False):
        rows_above += pattern[0] or uses[key] > 1 or not key[:1].isalpha()
        if rows_above > 2 or below > len(lines) - 3:
            break
        for line in lines[index + 1 : below]:
            if cells.is_comment(line) or line in lines[:index]:
                continue
            # A year or a serial number may stand above a header too.
            if not rows_above or titles.is_telling(titles.fields(line, dialect, len(pattern))):
                first = below
    return first


def _is_damaged(line: str, dialect: cells.Dialect, width: int) -> bool:
    if cells.is_comment(line) or _DATE.fullmatch(line) or titles.is_remark(line, dialect):
        return False
    row = dialect.split(line)
    if titles.is_telling(row) or any(map(headers.temperature_in, row)):
        return False
    failed = [bool(_FAILED.match(cell)) for cell in row]
    words = re.findall(r"[^\W\d_]{3,}", line)
    if failed and all(failed) and len(row) == width > 1:
        return True
    return len(set(words)) <= 1 and any(failed if len(row) == width else failed[:1])


def _is_like(line: str, first_row: str, dialect: cells.Dialect) -> bool:
    """Whether a line has a measured value in its place, whatever words stand in its other cells."""
    if cells.is_comment(line) or titles.is_remark(line, dialect):
        return False
    cell_pairs = zip(dialect.split(line), dialect.split(first_row), strict=False)
    for position, pair in enumerate(cell_pairs):
        (value, unit), (below, unit_below) = map(dialect.number, pair)
        if math.isfinite(value) and math.isfinite(below) and unit == unit_below:
            is_near = bool(below) and 0.5 < value / below < 2
            # A small whole number may be that of a channel, and a large one a year.
            if (is_near and abs(value) >= 100) if value.is_integer() else (is_near or not position):
                return True
    return False


def _with_lone_unit(
    line: str, dialect: cells.Dialect, rows: Sequence[str], positions: list[int], width: int
) -> list[str]:
    """Names of several words cannot be told apart, but one unit is that of the one measurement."""
    named = [word for word in cells.Dialect(" ", ".").split(line) if headers.unit_of(word)]
    named = [word for word in named if headers.role(word) == "current"]
    full = [row for row in map(dialect.split, rows) if len(row) == width]
    series = {i: [dialect.number(row[i])[0] for row in full] for i in positions}
    measured = [i for i, values in series.items() if values != sorted(values)]
    return [named[0] if len(named) == 1 and measured == [i] else "" for i in range(width)]
