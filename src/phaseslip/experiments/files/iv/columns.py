"""Which columns of an I-V curve hold the bias, the junction's response and the time."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaseslip.errors import InputError
from phaseslip.experiments.files import shapes
from phaseslip.experiments.files.formats import headers
from phaseslip.experiments.files.formats.table import Column, Table, listed
from phaseslip.experiments.files.options import IVOptions

# How much rougher than the bias every other column must be, for shape alone to tell them apart.
_CLEARLY = 1.5
# Beside a set value, the one that was read back.
_MEASURED = re.compile(r"(?i)meas|readback")
_FLAGS = "--current-column and --voltage-column, or --resistance-column for dV/dI"


@dataclass(frozen=True)
class Columns:
    """`response` is the voltage or, if `is_differential`, dV/dI."""

    current: Column
    response: Column
    is_differential: bool
    time: Column | None
    by_shape: bool


def choose(table: Table, options: IVOptions) -> Columns:
    current, voltage, resistance, time = given = [
        None if wanted is None else table.find(f"--{name}-column", wanted)
        for name in ("current", "voltage", "resistance", "time")
        for wanted in [getattr(options, f"{name}_column")]
    ]
    if voltage and resistance:
        raise InputError("give --voltage-column or --resistance-column, not both")
    if len(set(filter(None, given))) < len(list(filter(None, given))):
        raise InputError("two of the flags for columns name the same one")
    free = [c for c in table.columns if c not in given and np.ptp(c.values) > 0]
    time = time or _time(free)
    free = [c for c in free if c is not time and (c.role or not shapes.is_index(c.values))]
    by_shape = False
    if current is None:
        named = [column for column in free if column.role == "current"]
        by_shape = not named
        current = _one(named, "the current", table) if named else _swept(free, table)
    if not (response := voltage or resistance):
        rest = [column for column in free if column is not current]
        found = ([c for c in rest if c.role == role] for role in ("voltage", "resistance", ""))
        response = _one(next(filter(None, found), []), "the voltage", table)
    is_differential = bool(resistance) or response.role == "resistance"
    if not (voltage or resistance or response.role or follows(current, response)):
        raise InputError(
            f"column {response} does not rise with the current as a voltage does; if it is "
            "dV/dI, name it with --resistance-column, and otherwise use --voltage-column"
        )
    if table.spare_names and not any(given[:3]) and _is_smoother(response, current):
        raise InputError(
            f"the header has more names than there are columns, and column {current} is not "
            f"swept like a bias; say which is which with {_FLAGS}"
        )
    return Columns(current, response, is_differential, time, by_shape)


def with_spare_names(table: Table) -> Table:
    """Two columns under "time, current, voltage" are the last two."""
    names = [*(column.name for column in table.columns), *table.spare_names]
    measured = [name for name in names if headers.role(name) in ("current", "voltage")]
    if not table.spare_names or len(measured) != 2 or len(table.columns) != 2:
        return table
    renamed = zip(table.columns, measured, strict=True)
    return replace(table, columns=[replace(c, name=n, unit=headers.unit_of(n)) for c, n in renamed])


def _one(columns: list[Column], quantity: str, table: Table) -> Column:
    columns = [column for column in columns if _MEASURED.search(column.name)] or columns
    if len(columns) != 1:
        raise InputError(
            f"it is not clear which of the columns {listed(columns or table.columns)} holds "
            f"{quantity}; an I-V curve needs two, which you can name with {_FLAGS}"
        )
    return columns[0]


def _time(columns: list[Column]) -> Column | None:
    """By its name; or, beside two other columns, the one that only ever rises."""
    if named := [column for column in columns if column.role == "time"]:
        return named[0]
    signals = [column for column in columns if column.role in ("", "current", "voltage")]
    rising = [c for c in signals if not c.role and np.all(np.diff(c.values) > 0)]
    rising = [column for column in rising if not shapes.is_index(column.values)]
    if len(rising) > 1:
        rising = [column for column in rising if column.values[0] >= 0]
    turns = any(
        not shapes.is_ordered(c.values) and shapes.roughness(c.values) < 0.1 for c in signals
    )
    others_cross = all(c.values.min() < 0 for c in signals if c not in rising)
    is_clear = len(signals) > 2 and len(rising) == 1
    return (
        rising[0] if is_clear and (turns or (others_cross and rising[0].values[0] >= 0)) else None
    )


def _swept(columns: list[Column], table: Table) -> Column:
    """The bias moves steadily, while the voltage has noise, a plateau and jumps."""
    signals = [column for column in columns if column.role in ("", "voltage")]
    if len(signals) == 1 and len(columns) > 1:
        return signals[0]
    smoothest = [c for c in signals if all(_is_smoother(c, o) for o in signals if o is not c)]
    return _one(smoothest if len(signals) > 1 else [], "the current", table)


def _is_smoother(column: Column, other: Column) -> bool:
    return _CLEARLY * shapes.roughness(column.values) + 1e-3 < shapes.roughness(other.values)


def follows(current: Column, response: Column) -> bool:
    """Whether the response spans its range between the ends of the sweep, as dV/dI does not."""
    both = np.isfinite(current.cells) & np.isfinite(response.cells)
    ordered = response.cells[both][np.argsort(current.cells[both])]
    if len(ordered) < 5:
        return True
    ordered = np.median(sliding_window_view(ordered, 5), axis=1)  # Spikes do not count.
    ends = 1 + len(ordered) // 50
    rise = np.median(ordered[-ends:]) - np.median(ordered[:ends])
    return bool(abs(rise) > 0.8 * np.ptp(np.quantile(ordered, [0.02, 0.98])))
