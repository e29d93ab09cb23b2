"""Which column holds the switching currents, and which, if any, says how often each occurred."""

import re
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import shapes
from phaseslip.experiments.files.formats.table import Column, Table, listed
from phaseslip.experiments.files.options import SwitchingOptions
from phaseslip.experiments.files.switching import repeats
from phaseslip.model.arguments import Floats

_SWITCHING = re.compile(r"(?i)^i[_ ]?(sw|esc|s(?![a-z]))|switch|escape")
_RETRAPPING = re.compile(r"(?i)^i[_ ]?(r(?![a-z])|ret)|retrap|return")


@dataclass(frozen=True)
class Columns:
    """With `upper_edge`, `current` is the lower edge of a bin."""

    current: Column
    counts: Column | None
    upper_edge: Column | None = None


def choose(table: Table, options: SwitchingOptions, recorded: str) -> Columns:
    """`recorded` is the SI unit in which the gain expects the currents."""
    tally = None if options.counts is None else table.find("--counts", options.counts)
    if options.column is not None:
        candidates = [table.find("--column", options.column)]
    else:
        candidates = _candidates(table, tally, recorded)
        if sign := {"positive": 1, "negative": -1}.get(options.polarity or ""):
            candidates = [c for c in candidates if np.any(sign * c.values > 0)] or candidates
    if tally in candidates:
        raise InputError("--column and --counts name the same column")
    if len(candidates) == 2 and _are_edges(*(column.values for column in candidates)):
        lower, upper = candidates
        if tally := tally or _counts(table, candidates, options):
            return Columns(lower, tally, upper)
    if len(candidates) != 1:
        offered = candidates or table.columns
        if tally is None and len(offered) > 1 and all(map(repeats.is_sweep, offered)):
            raise repeats.refusal(table, offered[-1])
        raise InputError(
            f"it is not clear which of the columns {listed(offered)} holds the switching currents; "
            "give its name or number with --column, and for a histogram that of the counts with "
            "--counts"
        )
    (current,) = candidates
    if options.column is None and _RETRAPPING.search(current.name):
        raise InputError(
            f"column {current} seems to hold retrapping currents; name the switching currents "
            "with --column"
        )
    return Columns(current, tally or _counts(table, candidates, options))


def _candidates(table: Table, tally: Column | None, recorded: str) -> list[Column]:
    columns = [column for column in table.columns if column is not tally]
    if len(columns) == 1:
        return columns
    columns = [column for column in columns if np.ptp(column.values) > 0] or columns
    named = [
        c for c in columns if c.role == "current" and (c.unit or not shapes.is_index(c.values))
    ]
    signals = [c for c in columns if c.unit and c.unit.base == recorded != "A"]
    if named := [c for c in named if c in signals] or signals or named:
        switching = [column for column in named if _SWITCHING.search(column.name)]
        others = [column for column in named if not _RETRAPPING.search(column.name)]
        return [column for column in switching if column in others] or others or named
    unnamed = [column for column in columns if column.role in ("", "counts", "density")]
    if not [column for column in unnamed if not column.role]:
        return [column for column in columns if column.role == "voltage"]
    tallies = [column for column in unnamed if column.role == "density" or _holds_counts(column)]
    tallies += [
        column
        for axis in unnamed[:1]
        for column in unnamed[1:]
        if shapes.is_axis(axis.values) and _is_curve(column.values) and len(unnamed) == 2
    ]
    if tally or tallies:
        rest = [column for column in unnamed if column not in tallies]
        axes = [column for column in rest if shapes.is_axis(column.values)]
        return [c for c in axes if len(axes) == 1 or not shapes.is_index(c.values)] or rest
    # Small whole numbers beside an axis can be events or counts.
    if any(_could_be_counts(column.values) for column in unnamed):
        return unnamed
    return [column for column in unnamed if not shapes.is_ordered(column.values)] or [
        column for column in unnamed if not shapes.is_axis(column.values)
    ]


def _counts(table: Table, currents: list[Column], options: SwitchingOptions) -> Column | None:
    bins = currents[0].values
    is_ordered, is_distinct = shapes.is_ordered(bins), len(np.unique(bins)) == len(bins)
    is_grid = shapes.is_axis(np.unique(bins)) and is_distinct
    others = [column for column in table.columns if column not in currents]
    found = [
        column
        for column in others
        if column.role == "counts"
        and (_holds_counts(column) if is_distinct else shapes.has_tails(column.values))
        and not (shapes.is_index(column.values) or _numbers_the_rows(column.values, is_grid))
    ]
    if is_ordered or is_grid or options.pulses or options.events:
        found = (
            found
            or [column for column in others if column.role == "density"]
            or [c for c in others if not c.role and is_distinct and _holds_counts(c)]
            or [c for c in others if not c.role and is_grid and _is_curve(c.values)]
        )
    if len(found) > 1:
        raise InputError(
            f"the columns {listed(found)} can each hold counts; choose one with --counts"
        )
    return found[0] if found else None


def _numbers_the_rows(values: Floats, is_grid: bool) -> bool:
    return shapes.is_ordered(values) and not is_grid and len(np.unique(values)) == len(values)


def _holds_counts(column: Column) -> bool:
    values = column.values
    if column.role == "counts":
        return not shapes.is_index(values) and bool(np.ptp(values) > 0 or values[0] != 1)
    return not column.role and _could_be_counts(values) and _is_smooth(values)


def _could_be_counts(values: Floats) -> bool:
    # A coarse histogram has no tails, but varies far more than switching currents do.
    is_wide = shapes.has_tails(values) or (values.min() >= 0 and values.std() > values.mean() / 4)
    return shapes.is_whole(values) and is_wide and not shapes.is_ordered(values)


def _is_smooth(values: Floats) -> bool:
    """Counts change smoothly from one row to the next, and events do not."""
    return bool(np.mean(np.diff(values) ** 2) < np.var(values))


def _is_curve(values: Floats) -> bool:
    """Whether the values rise from nothing to one peak, as a density does, or to a plateau."""
    if len(values) < 5 or values.min() < 0 or not (shapes.has_tails(values) and _is_smooth(values)):
        return False
    low, high = np.sort(values[[0, -1]]) / values.max()
    return bool(
        low < 0.1 and (high < 0.2 or np.sum(values == values.max()) > 1 or values.max() == 1)
    )


def _are_edges(lower: Floats, upper: Floats) -> bool:
    return shapes.is_ordered(lower) and np.array_equal(lower[1:], upper[:-1])
