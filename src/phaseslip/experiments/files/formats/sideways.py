"""A text with a row for each quantity, as LabVIEW and NumPy save arrays, turned into columns."""

import re
from itertools import zip_longest

from phaseslip.experiments.files.formats import cells, text

_MOST_BYTES, _MOST_LINES = 20_000_000, 100
_MOST_QUANTITIES, _FEWEST_VALUES = 4, 20
_NUMBER = re.compile(r"\s*[-+]?\.?\d[\d.,eE+-]*\s*")


def turned(content: text.Text) -> text.Text | None:
    """None unless the text ends in a few long rows of numbers, each perhaps behind its name."""
    data = content.data
    if len(data) > _MOST_BYTES or max(data.count(b"\n"), data.count(b"\r")) > _MOST_LINES:
        return None
    lines = [line for line in data.decode(content.encoding, "replace").splitlines() if line.strip()]
    rows: list[list[str]] = []
    while lines and (row := _long_row(lines[-1])):
        rows.insert(0, row)
        lines.pop()
    # Under a header as wide as they are, they are the first rows of an ordinary table.
    if not 0 < len(rows) <= _MOST_QUANTITIES or any(
        len(_split(line)) >= len(rows[0]) for line in lines[-1:] if not cells.is_comment(line)
    ):
        return None
    lines += map("\t".join, zip_longest(*rows, fillvalue=""))
    return text.of_bytes("\n".join([*lines, ""]).encode())


def _long_row(line: str) -> list[str]:
    row = _split(line)
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row[:_FEWEST_VALUES])
    return row if numbers >= _FEWEST_VALUES - 1 and not cells.is_comment(line) else []


def _split(line: str) -> list[str]:
    delimiter = next((mark for mark in "\t;" if mark in line), None)
    if not delimiter and line.count(",") > len(line.split()) - 2 and "." in line:
        delimiter = ","
    return line.strip("[] ").split(delimiter)
