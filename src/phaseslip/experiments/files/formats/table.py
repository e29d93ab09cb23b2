"""A table of numbers, whatever the format of its file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers
from phaseslip.model.arguments import Floats

_LISTED = 20


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` holds NaN where one is empty or says so, and infinity where it cannot be read."""

    position: int
    name: str
    unit: headers.Unit | None
    cells: Floats

    @cached_property
    def values(self) -> Floats:
        """The cells that are numbers."""
        good = np.isfinite(self.cells)
        return self.cells if good.all() else self.cells[good]

    @property
    def role(self) -> str:
        return headers.role(self.name) or headers.role(f"({self.unit.text})" if self.unit else "")

    def __str__(self) -> str:
        return f"{self.position + 1}" + f" ({self.name!r})" * bool(self.name)


@dataclass(frozen=True, eq=False)
class Table:
    """The columns that hold numbers, and what else the file says.

    Args:
        lines: the number of each row in the file.
        quote: gives the text of a line; an array has none.
        remarks: comments and titles that state a temperature, each after the number of its line.
        reading: how the file was read.
        notes: doubts about that.
        spare_names: those fields of the header for which there is no column.
    """

    columns: Sequence[Column]
    lines: NDArray[np.int64]
    quote: Callable[[int], str] | None = None
    remarks: Sequence[tuple[int, str]] = ()
    reading: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    spare_names: Sequence[str] = ()

    def rows(self, kept: NDArray[Any] | slice) -> "Table":
        """Some of the rows, without the columns that hold no number there."""
        columns = [replace(column, cells=column.cells[kept]) for column in self.columns]
        return replace(self, columns=[c for c in columns if c.values.size], lines=self.lines[kept])

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, flag: str, wanted: str | int) -> Column:
        """A column by its name, its number from 1, or its name without the unit."""
        if len(found := self.called(wanted)) != 1:
            raise InputError(
                f"{flag} {wanted!r} names no single column of numbers; "
                f"those are {listed(self.columns)}"
            )
        return found[0]

    def called(self, wanted: str | int) -> list[Column]:
        text = str(wanted).strip().casefold()
        spellings: list[Callable[[Column], str]] = [
            lambda column: column.name,
            lambda column: str(column.position + 1),
            lambda column: headers.stem(column.name),
            lambda column: headers.stem(headers.without_temperature(column.name)),
        ]
        matches = ([c for c in self.columns if spelt(c).casefold() == text] for spelt in spellings)
        return next(filter(None, matches), []) if text else []

    def readable(self, good: NDArray[np.bool_], wanted: str, skip: bool) -> tuple[str, ...]:
        """Raises unless every row is `good` or the others may be skipped; then it names them."""
        if not (bad := self.lines[~good]).size:
            return ()
        word, shown = ("line", f" {self.quote(bad[0])},") if self.quote else ("row", "")
        problem = f"{word} {bad[0]}{',' * bool(shown)}{shown} cannot be read as {wanted}"
        if (others := bad[1:_LISTED]).size:
            problem += f", nor can {word}{'s' * (len(others) > 1)} " + ", ".join(map(str, others))
        if len(bad) > _LISTED:
            problem += f" and {len(bad) - _LISTED} more, up to {word} {bad[-1]}"
        if not (skip and good.any()):
            raise InputError(f"{problem}; correct the file, or pass --skip-bad-rows")
        return (f"{problem}; left out",)

    def extent(self, good: NDArray[np.bool_]) -> str:
        """Which rows were read, in words."""
        lines, skipped = self.lines[good], int(np.sum(~good))
        span = f"{'lines' if self.quote else 'rows'} {lines[0]} to {lines[-1]}"
        return (
            f"{len(lines):,} from {span}, " + (f"{skipped:,}" if skipped else "none") + " skipped"
        )


def listed(columns: Sequence[object]) -> str:
    return ", ".join(map(str, columns[:_LISTED])) + ", …" * (len(columns) > _LISTED)
