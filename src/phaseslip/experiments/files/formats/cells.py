"""How a file separates its cells and writes its numbers."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers

COMMENT = ("#", "%", "//", "!")
_SPACES = " "
# A spreadsheet's "#N/A" and "#DIV/0!" are no comments.
_FAILED_CELL = r"#(?:N/A|NV|[A-Z/0]+[!?])"
_WORD = re.compile(
    r'"([^"]*)"(?!\S)|(\S+(?:\s+(?:[(\[][^)\]]*[)\]]|(?:[mµμunp]?A|[mµμun]V|(?<=\d )[VK])(?!\S)))?)'
)
_MISSING = re.compile(r"(?i)\s*([-+]?nan|#?n/?a|null|none|-*)\s*")
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[-+]\d+$)")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\W\d_]+)")
# Groups of three digits, set apart by spaces or apostrophes, or by the mark that is not decimal.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(([\s'’]\d{3})+(\.\d*)?|(,\d{3})+\.\d*)"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(([\s'’]\d{3})+(,\d*)?|(\.\d{3})+,\d*)"),
}
# A wrong dialect leaves numbers, alone or stuck together, in cells that it takes for text.
_STUCK = re.compile(r"[\t;|]|^\s*[-+−]?[\d.,]+([eE][-+]?\d+)?\s*$|\d,|,-?\d+\.\d")
_STAMP = re.compile(r"\s*\d+\.\d+\.\d+\s*|.*:\d\d,\d+\s*")
_ONE_COMMA = re.compile(r"\s*([-+−]?\d+),(\d+(?:[eE][-+]?\d+)?)\s*")


@dataclass(frozen=True)
class Dialect:
    """`delimiter` is a space for any run of blanks, and empty for a single column."""

    delimiter: str
    decimal: str

    def split(self, line: str) -> list[str]:
        """The cells of a line, without a comment or empty cells at its end."""
        line = line.replace("\n", " ")
        if " #" in line and line.lstrip()[0] in "+-.0123456789" and '"' not in line:
            line = re.split(rf" (?!{_FAILED_CELL})#", line)[0]
        if not self.delimiter:
            return [line.strip().rstrip(",;").strip('"')]
        if self.delimiter == _SPACES:
            return [quoted or bare for quoted, bare in _WORD.findall(line)]
        if '"' in line:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(self.delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> tuple[float, headers.Unit | None]:
        """A cell's value and the unit after it: NaN if it has none, infinity if it is no number."""
        if math.isfinite(value := self._plain(cell)):
            return value, None
        if _MISSING.fullmatch(cell):
            return math.nan, None
        cell, unit = cell.strip().lstrip("'").replace("\N{MINUS SIGN}", "-"), None
        cell = _FORTRAN_EXPONENT.sub("e", cell)
        if (match := _WITH_UNIT.fullmatch(cell)) and (unit := headers.unit(match[2])):
            cell = match[1]
        if _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^-\d{self.decimal}]", "", cell)
        value = self._plain(cell)
        return value if math.isfinite(value) else math.inf, unit

    @property
    def with_other_mark(self) -> "Dialect":
        return Dialect(self.delimiter, "," if self.decimal == "." else ".")

    def ungrouped(self, cell: str) -> str:
        """In a column of whole numbers, "1,431" is not ambiguous."""
        if re.fullmatch(rf"\s*[1-9]\d{{0,2}}((?!\{self.decimal})[.,]\d{{3}})+\s*", cell):
            return re.sub(r"[.,]", "", cell)
        return cell

    def plain_row(self, line: str) -> list[float]:
        """The cells of a line of nothing but bare numbers, else none: most lines, read fast."""
        if "_" in line or (self.decimal == "," and "." in line):
            return []
        if self.decimal == "," != self.delimiter:
            line = line.replace(",", ".")
        try:
            if not self.delimiter:
                return [float(line)]
            return list(
                map(float, line.split(None if self.delimiter == _SPACES else self.delimiter))
            )
        except ValueError:
            return []

    def pattern(self, line: str) -> tuple[bool, ...]:
        """Which cells of a line are numbers."""
        if row := self.plain_row(line):
            return tuple(map(math.isfinite, row))
        return tuple(math.isfinite(self.number(cell)[0]) for cell in self.split(line))

    def __str__(self) -> str:
        between = {"": "one column", "\t": "tabs", _SPACES: "blanks"}.get(self.delimiter)
        mark = "point" if self.decimal == "." else "comma"
        return f"{between or repr(self.delimiter) + ' between cells'}, decimal {mark}"

    def _plain(self, cell: str) -> float:
        if "_" in cell or (self.decimal == "," and "." in cell):
            return math.nan
        try:
            return float(cell.replace(",", ".") if self.decimal == "," else cell)
        except ValueError:
            return math.nan


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(COMMENT) and not re.match(_FAILED_CELL, line)


def detect(lines: Sequence[str], decimal: str | None) -> tuple[Dialect, tuple[bool, ...]]:
    """The dialect that makes most sense of the lines, and the pattern of its rows of data."""
    rows = [line for line in lines if not is_comment(line)]
    # The top may be a long list of settings, and the bottom the end of the longest column.
    rows = rows[len(rows) // 3 :: 1 + len(rows) // 150] if len(rows) > 150 else rows
    if decimal is None and sum(bool(_ONE_COMMA.fullmatch(row)) for row in rows) > len(rows) / 2:
        decimal = _role_of_one_comma(lines)
    quoted = any('"' in row for row in rows)
    # Empty cells beside a single number keep their places.
    padded = sum(row.endswith(",") or row.startswith(",") for row in rows) > len(rows) / 2
    readings = [
        max((_reading(Dialect(delimiter, mark), rows) for mark in marks), key=lambda each: each[0])
        for delimiter in ("\t", ";", "|", *[","] * padded, "", _SPACES, ",")
        if sum(delimiter in row for row in rows) > len(rows) / 10
        and (marks := [mark for mark in decimal or ".," if mark != delimiter or quoted])
    ]
    if not (best := max((score for score, _, _ in readings), default=0)):
        raise InputError("it holds no rows of numbers")
    # Where two delimiters read about as many rows, the earlier is the likelier.
    _, dialect, pattern = next(reading for reading in readings if reading[0] > 0.8 * best)
    return dialect if dialect.delimiter else _with_rare_notes(dialect, lines), pattern


def _with_rare_notes(single: Dialect, lines: Sequence[str]) -> Dialect:
    """A column of notes may be so empty that most rows have no delimiter."""
    for delimiter in "\t;,".replace(single.decimal, ""):
        dialect = Dialect(delimiter, single.decimal)
        found = {dialect.pattern(line) for line in lines if delimiter in line}
        if {(False, False), (True, False)} <= found:
            return dialect
    return single


def _reading(dialect: Dialect, rows: Sequence[str]) -> tuple[float, Dialect, tuple[bool, ...]]:
    """How many rows share the commonest pattern, where a row with stuck cells counts little."""
    # "8,173.4" is rather two cells than one, unless some row shows a group such as ",073".
    two_marks = dialect.delimiter in ("", _SPACES) and not any(
        re.search(r'[.,]0\d\d\.|"', row) for row in rows
    )
    scores: defaultdict[tuple[bool, ...], float] = defaultdict(float)
    for row in rows:
        if any(pattern := dialect.pattern(row)):
            stuck = sum(
                two_marks and "," in cell and "." in cell
                if numeric
                else bool(_STUCK.search(cell) and not _STAMP.fullmatch(cell))
                for cell, numeric in zip(dialect.split(row), pattern, strict=True)
            )
            scores[pattern] += 1 / (1 + 3 * stuck)
    pattern = max(scores, key=scores.__getitem__, default=())
    return scores[pattern], dialect, pattern


def _role_of_one_comma(lines: Sequence[str]) -> str:
    """Rows such as "8,123" are one decimal number or two whole ones. Returns the decimal mark."""
    matches = [_ONE_COMMA.fullmatch(line) for line in lines]
    start = next(index for index, match in enumerate(matches) if match)
    pairs = [(float(m[1].replace("−", "-")), m[2]) for m in matches if m]
    if any(re.match(r"0\d", right) for _, right in pairs):
        return ","
    left, right = (np.diff(np.array(side, dtype=float)) for side in zip(*pairs, strict=True))
    names = Dialect(",", ".").split(lines[start - 1]) if start else []
    two_names = len(names) == 2 and not (headers.unit(names[1]) and names[1].strip() != "V")
    if np.all(left > 0) or np.all(left < 0) or np.all(right == 1):
        return "."
    if two_names and (
        headers.role(names[0]) not in ("", "current", "counts") or headers.unit_of(names[1].strip())
    ):
        return "."
    if not two_names and (names or not left.any() or left.min() < 0 < left.max()):
        return ","
    raise InputError(
        f"a row such as {lines[start].strip()!r} can be one number or two; "
        "say which with --decimal comma or --decimal point"
    )
