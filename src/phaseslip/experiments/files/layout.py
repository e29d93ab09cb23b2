"""Where a file's rows of data begin, and what its header calls the columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaseslip.experiments.files import cells, headers
from phaseslip.model.arguments import Floats

_FAILED = re.compile(
    r"(?i)\s*([-+−.,]*\d|([-+]?(nan|inf)|n/?a|null|none|err\w*|over\w*|ovld)\b|#\S)"
)
_NARROW = str.maketrans("（）［］\xa0", "()[] ")
_DATE = re.compile(r"\s*(\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})([ T][\d:.]+)?[\s,;]*")
_RULE = re.compile(r"[-=_*~+|\s,;]+")


@dataclass(frozen=True)
class Layout:
    """What the first lines of a file show.

    Args:
        first_line: the number of the line from which every row is data, or must be reported.
        names: a name for each column, empty without a header.
        sample: the first values of each column of numbers, by its position.
        line_unit: the one unit of current in a header that could not be split into names.
    """

    dialect: cells.Dialect
    first_line: int
    names: list[str]
    sample: dict[int, Floats]
    width: int
    line_unit: str | None

    def label(self, column: int) -> str:
        return f"{column + 1} ({self.names[column]!r})" if self.names[column] else f"{column + 1}"


def of_lines(numbered: Sequence[tuple[int, str]], decimal: str | None) -> Layout:
    lines = [line for _, line in numbered]
    dialect, pattern = cells.detect(lines, decimal)
    fits = [not cells.is_comment(line) and dialect.pattern(line) == pattern for line in lines]
    start = _first_row(lines, fits, dialect, pattern)
    rows = [
        dialect.split(line) for line, fit in zip(lines[start:], fits[start:], strict=True) if fit
    ]
    sample = {
        column: np.array([dialect.number(row[column])[0] for row in rows])
        for column, numeric in enumerate(pattern)
        if numeric
    }
    header, start = _header(lines, start, dialect, len(pattern))
    names = _names(header, dialect, len(pattern))
    line_unit = None
    if not names and header and not cells.is_comment(header[0]):
        words = cells.Dialect(" ", ".").split(header[0])
        units = [unit for word in words if (unit := headers.unit_of(word))]
        line_unit = units[0] if len(units) == 1 else None
    names += [""] * (len(pattern) - len(names))
    return Layout(dialect, numbered[start][0], names, sample, len(pattern), line_unit)


def _first_row(
    lines: Sequence[str], fits: list[bool], dialect: cells.Dialect, pattern: tuple[bool, ...]
) -> int:
    """Settings above the header, such as "T,4.2", can have the pattern of the data."""
    first = fits.index(True)
    for index, line in enumerate(lines[: max(len(lines) // 2, first)]):
        names = [] if cells.is_comment(line) else _names([line], dialect, len(pattern))
        is_header = any(map(headers.unit_of, names)) or any(map(headers.names_current, names))
        if is_header and not any(dialect.pattern(line)) and any(fits[index + 1 : index + 3]):
            # Rows of bare numbers above it are data, but for a year or a serial number.
            if not all(pattern) or sum(fits[:index]) <= 2:
                return fits.index(True, index)
            break
    return first


def _header(
    lines: Sequence[str], start: int, dialect: cells.Dialect, width: int
) -> tuple[list[str], int]:
    """The lines of the header, and the index of the line after it.

    Damaged rows at the top of the data are not taken for a title: they stay, to be reported.
    """
    above = [index for index in range(start) if not _RULE.fullmatch(lines[index])]
    while above and _is_damaged(lines[above[-1]], dialect, width):
        start = above.pop()
    if not above:
        return [], start
    last = above[-1]
    units = [unit.strip(" ()[]") for unit in _split_header(lines[last], dialect, width)]
    if len(above) > 1 and any(map(headers.amperes, units)) and max(map(len, units)) <= 12:
        return [lines[above[-2]], lines[last]], start
    if not any(map(headers.names_current, units)) and not any(map(headers.unit_of, units)):
        for index in reversed(above[-4:-1]):
            names = _names([lines[index]], dialect, width)
            if any(headers.unit_of(name) and len(name.split()) <= 3 for name in names):
                if cells.is_comment(lines[index]) and not cells.is_comment(lines[last]):
                    break
                return [lines[index]], above[above.index(index) + 1]
    return [lines[last]], start


def _is_damaged(line: str, dialect: cells.Dialect, width: int) -> bool:
    if cells.is_comment(line):
        return False
    row = dialect.split(line)
    words = re.findall(r"[^\W\d_]{3,}", line)
    if any(map(headers.names_current, row)) or any(map(headers.unit_of, row)) or len(words) > 1:
        return False
    if _DATE.fullmatch(line):
        return False
    return any(_FAILED.match(cell) for cell in (row if len(row) == width else row[:1]))


def _names(header: list[str], dialect: cells.Dialect, width: int) -> list[str]:
    """A name for each column, with its unit if that has a row of its own; none if they differ."""
    if not header:
        return []
    names = _split_header(header[0], dialect, width)
    if len(header) == 2:
        units = [unit.strip(" ()[]") for unit in _split_header(header[1], dialect, width)]
        units += [""] * (len(names) - len(units))
        names = names if len(names) == len(units) else [""] * len(units)
        names = [
            f"{n} ({unit})".strip() if unit else n for n, unit in zip(names, units, strict=True)
        ]
    return names if len(names) == width or (len(names) > width and dialect.delimiter != " ") else []


def _split_header(line: str, dialect: cells.Dialect, width: int) -> list[str]:
    line = line.translate(_NARROW)
    names = dialect.split(line)
    if cells.is_comment(line) and not (
        names[0].strip() == "#" and len(names) == width and dialect.delimiter != " "
    ):
        line = line.lstrip(" \t" + "".join(cells.COMMENT))
        names = dialect.split(line)
    if dialect.delimiter == " " and len(names) != width:
        names = re.split(r"\s{2,}|\t|,", line.strip())
    return [name.strip() for name in names] or [""]
