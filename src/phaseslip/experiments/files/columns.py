"""Which column holds the currents, and which, if any, a histogram's counts."""

from dataclasses import dataclass

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import headers
from phaseslip.experiments.files.layout import Layout
from phaseslip.model.arguments import Floats


@dataclass(frozen=True)
class Columns:
    """Positions in a row. With `upper_edge`, `current` is the lower edge of a bin."""

    current: int
    counts: int | None
    upper_edge: int | None = None


def choose(layout: Layout, column: str | int | None, counts: str | int | None) -> Columns:
    tally = None if counts is None else _find(layout, "--counts", counts)
    if column is not None:
        candidates = [_find(layout, "--column", column)]
    else:
        candidates = _candidates(layout, tally)
    if tally in candidates:
        raise InputError("--column and --counts name the same column")
    if len(candidates) == 2 and _are_edges(*(layout.sample[index] for index in candidates)):
        lower, upper = candidates
        if (tally := _counts(layout, candidates) if tally is None else tally) is not None:
            return Columns(lower, tally, upper)
    if len(candidates) != 1:
        listed = ", ".join(map(layout.label, (candidates or list(layout.sample))[:8]))
        raise InputError(
            f"it is not clear which of the columns {listed} holds the switching currents; give "
            "its name or number with --column, and for a histogram that of the counts with --counts"
        )
    (current,) = candidates
    tally = _counts(layout, candidates) if tally is None else tally
    if tally is None and _is_axis(layout.sample[current]):
        raise InputError(
            f"column {layout.label(current)} rises or falls in even steps, as no measured events "
            "do; if it holds a histogram's bins, name the column of whole counts with --counts, "
            "and otherwise name the currents with --column"
        )
    return Columns(current, tally)


def _find(layout: Layout, flag: str, wanted: str | int) -> int:
    """A column by its name, its name without the unit, or its number from 1."""
    text = str(wanted).strip().casefold()
    names = {index: layout.names[index].casefold() for index in layout.sample}
    for found in (
        [index for index, name in names.items() if text == name],
        [index for index in names if text == str(index + 1)],
        [i for i, name in names.items() if text == name.replace("[", "(").split("(")[0].strip()],
    ):
        if text and len(found) == 1:
            return found[0]
    listed = ", ".join(map(layout.label, list(layout.sample)[:12]))
    raise InputError(f"{flag} {wanted!r} names no single column of numbers; those are {listed}")


def _candidates(layout: Layout, tally: int | None) -> list[int]:
    names, sample = layout.names, layout.sample
    columns = [index for index in sample if index != tally]
    if len(columns) == 1 and layout.width == 1:
        return columns
    named = [
        index
        for index in columns
        if headers.unit_of(names[index])
        or (headers.names_current(names[index]) and not _is_index(sample[index]))
    ]
    if named:
        return named
    columns = [index for index in columns if not headers.names_other(names[index])]
    tallies = [index for index in columns if _holds_counts(layout, index)]
    if tally is not None or tallies:
        axes = [index for index in columns if index not in tallies and _is_axis(sample[index])]
        return [index for index in axes if len(axes) == 1 or not _is_index(sample[index])] or [
            index for index in columns if index not in tallies
        ]
    # Small whole numbers beside an axis can be events or counts.
    if any(_is_whole(sample[index]) and _has_tails(sample[index]) for index in columns):
        return columns
    return [index for index in columns if not _is_ordered(sample[index])] or [
        index for index in columns if not _is_axis(sample[index])
    ]


def _counts(layout: Layout, currents: list[int]) -> int | None:
    bins = layout.sample[currents[0]]
    found = [
        index
        for index, values in layout.sample.items()
        if index not in currents
        and (
            _holds_counts(layout, index)
            if len(np.unique(bins)) == len(bins)
            else headers.names_counts(layout.names[index]) and _has_tails(values)
        )
        and (_is_ordered(bins) or headers.names_counts(layout.names[index]))
    ]
    if len(found) > 1:
        listed = ", ".join(map(layout.label, found[:8]))
        raise InputError(f"the columns {listed} can each hold counts; choose one with --counts")
    return found[0] if found else None


def _holds_counts(layout: Layout, column: int) -> bool:
    values, name = layout.sample[column], layout.names[column]
    if headers.names_counts(name):
        return not _is_index(values) and bool(np.ptp(values) > 0 or values[0] != 1)
    if headers.names_other(name) or not (_is_whole(values) and _has_tails(values)):
        return False
    # Counts change smoothly from one row to the next, and events do not.
    return bool(np.mean(np.diff(values) ** 2) < np.var(values))


def _has_tails(values: Floats) -> bool:
    return bool(0 <= np.quantile(values, 0.1) < values.max() / 3) and not _is_ordered(values)


def _is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)))


def _is_index(values: Floats) -> bool:
    return len(values) > 2 and _is_whole(values) and bool(np.mean(np.diff(values) == 1) > 0.8)


def _is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and (np.all(steps >= 0) or np.all(steps <= 0)))


def _is_axis(values: Floats) -> bool:
    if len(values) < 5 or not _is_ordered(values):
        return False
    steps = np.abs(np.diff(values))
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.15 * np.median(steps)) > 0.7)


def _are_edges(lower: Floats, upper: Floats) -> bool:
    return _is_ordered(lower) and bool(np.all(lower[1:] == upper[:-1]))
