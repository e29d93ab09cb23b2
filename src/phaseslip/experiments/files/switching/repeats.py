"""Whether a column of currents can be independent repeats of one switching experiment."""

from collections.abc import Sequence

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import shapes
from phaseslip.experiments.files.formats.table import Column, Table
from phaseslip.model.arguments import Floats

# How rarely honest events may be refused, and how rarely they may draw the warning.
_CHANCE_TO_REFUSE, _CHANCE_TO_WARN = 1e-5, 1e-4
# Von Neumann's ratio where a trend makes the histogram twice as wide, and 5% wider.
_SWEEP, _DRIFT = 0.25, 0.9
# Fewer sorted events than this can lack a tail by chance.
_ENOUGH_FOR_TAILS = 200
_OVERRULE = "if these are single events all the same, pass --ignore-order"


def check(table: Table, column: Column) -> tuple[str, tuple[str, ...]]:
    """Raises for a sweep. Returns what the order of the rows shows, and any warning."""
    _require_no_setting(table, column)
    found, notes = "as in independent repeats", []
    for values in _polarities(column.values):
        ratio, chance = shapes.independence(values)
        if shapes.is_ordered(values) and chance < 0.01:
            found = "sorted, so a drift would not show"
            if _is_sorted_sweep(values):
                raise refusal(table, column)
            if not _is_bell_shaped(values):
                notes.append(f"column {column} is sorted, and too short to tell it from a sweep")
        elif ratio < _SWEEP and chance < _CHANCE_TO_REFUSE:
            raise refusal(table, column)
        elif ratio < _DRIFT and chance < _CHANCE_TO_WARN:
            found = "drifting"
            notes.append(
                f"the currents drift or step from row to row, which widens their histogram by "
                f"about {ratio**-0.5 - 1:.0%} and raises the fitted temperature; if a column holds "
                "temperatures, name it with --temperature-column"
            )
    return found, tuple(notes[:1])


def is_sweep(column: Column) -> bool:
    ratio, chance = shapes.independence(column.values)
    return ratio < _SWEEP and chance < _CHANCE_TO_REFUSE


def refusal(table: Table, column: Column) -> InputError:
    cause = f"column {column} is a sweep, not repeated events: each row follows from the one before"
    if table.having("voltage", "resistance") and len(table.columns) > 1:
        return InputError(f"{cause}; the file looks like an I-V curve, for phaseslip fit-iv")
    return InputError(
        f"{cause}. An I-V curve is for phaseslip fit-iv; a histogram needs --counts, sets at "
        f"several temperatures need --temperature-column, and {_OVERRULE}"
    )


def _polarities(values: Floats) -> Sequence[Floats]:
    return [side for side in (values[values > 0], values[values < 0]) if side.size]


def _require_no_setting(table: Table, column: Column) -> None:
    """Rows in any order are a sweep if the currents follow a field, a gate or the like."""
    for other in table.having("setting", "temperature", ""):
        both = np.isfinite(other.cells) & np.isfinite(column.cells)
        setting, currents = other.cells[both], np.abs(column.cells[both])
        levels = np.unique(setting)
        if (
            other is column
            or len(levels) < 2
            or not (other.role or len(levels) <= len(setting) / 5)
        ):
            continue
        ratio, chance = shapes.independence(currents[np.argsort(setting, kind="stable")])
        limit = _DRIFT if other.role == "setting" else _SWEEP
        is_stepped = (
            other.role == "setting" and len(levels) == len(setting) and (shapes.is_axis(levels))
        )
        if is_stepped or (ratio < limit and chance < _CHANCE_TO_REFUSE):
            hint = "name temperatures with --temperature-column, " * (not other.role)
            raise InputError(
                f"column {column} is a sweep against column {other}, not repeated events at one "
                f"setting; {hint}give each setting a file of its own, or {_OVERRULE}"
            )


def _is_sorted_sweep(values: Floats) -> bool:
    """Sorted events thin out towards both ends, and the gaps between them are random."""
    if _is_bell_shaped(values):
        return False
    gaps = np.abs(np.diff(values))
    if len(values) >= _ENOUGH_FOR_TAILS:
        return True
    # Between random events the contrast of two gaps is uniform from 0 to 1.
    contrast = np.abs(np.diff(gaps)) / np.maximum(gaps[1:] + gaps[:-1], np.finfo(float).tiny)
    is_digitised = np.mean(gaps == 0) > 0.2
    return not is_digitised and bool(np.mean(contrast) < 0.5 - 1.2 / np.sqrt(len(contrast)))


def _is_bell_shaped(values: Floats) -> bool:
    """Whether the outermost twentieth at each end is thinner than the middle half."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) <= 3:
        return True
    # Equal values are spread over the step of their digitiser.
    step = np.min(np.diff(levels))
    edges = np.concatenate(
        [levels[:1] - step / 2, (levels[1:] + levels[:-1]) / 2, levels[-1:] + step / 2]
    )
    shares = np.array([0, 0.05, 0.25, 0.75, 0.95, 1])
    at = np.interp(shares * len(values), np.append(0, np.cumsum(counts)), edges)
    low, _, middle, _, high = np.diff(at) / np.diff(shares)
    return bool(min(low, high) > 1.2 * middle)
