"""Reading a measured I-V curve."""

from dataclasses import replace
from typing import Any

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import shapes, temperatures
from phaseslip.experiments.files.calibration import Calibration
from phaseslip.experiments.files.formats import headers
from phaseslip.experiments.files.formats.table import Column, Table
from phaseslip.experiments.files.iv import branches, columns
from phaseslip.experiments.files.measurement import MeasuredIV
from phaseslip.experiments.files.options import FilePath, IVOptions, require_path
from phaseslip.experiments.files.reading import naming, placed, warned
from phaseslip.model.arguments import Floats

# Numbers without a unit can be in SI units only below these; larger ones are in mA, µV or the like.
_LARGEST_IN_SI = {"A": 0.02, "V": 0.05, "ohm": 1e5}
_FEWEST_ROWS = 5


def read_iv_curve(path: FilePath, **options: Any) -> MeasuredIV:
    """V(I) or dV/dI(I) from a file, in SI units and in the order of its rows.

    The columns are found by the header or, without one, by their shape. The result's `reading`
    says what was chosen. Offsets, spikes and clipped samples stay in the data, for the fit.

    Args:
        **options: the reading flags of `phaseslip fit-iv`, such as `current_column=2`,
            `voltage_unit="uV"`, `current_gain="100 uA/V"` or `voltage_gain=1e4`.
    """
    require_path(path)
    given = IVOptions(**options)
    with naming(path):
        part, *others = parts = temperatures.split(given.load(path), path, given, None)
        if others:
            raise InputError(
                f"it holds {temperatures.named(parts)}; choose one curve with --only-temperature"
            )
        table = columns.with_spare_names(part.table)
        if (given.current_column, given.voltage_column, given.resistance_column) == (None,) * 3:
            table = branches.joined(table)
        curve, part = _of_table(table, given), part._replace(table=table)
    return warned(placed(curve, path, part))


def _of_table(table: Table, options: IVOptions) -> MeasuredIV:
    chosen = columns.choose(table, options)
    drifts = _require_one_sweep(table, chosen)
    base, name = ("ohm", "dV/dI") if chosen.is_differential else ("V", "voltage")
    bias = Calibration("A", "current-", options.current_unit, options.current_gain)
    signal = Calibration(base, "voltage-", options.voltage_unit, options.voltage_gain)
    current, current_source, current_notes = _in_si(chosen.current, bias)
    response, response_source, response_notes = _in_si(chosen.response, signal)
    good = np.isfinite(current) & np.isfinite(response)
    unread = _unread(table, good, name, options.skip_bad_rows)
    notes = (*drifts, *current_notes, *response_notes, *unread)
    if good.sum() < _FEWEST_ROWS:
        raise InputError(f"a curve needs at least {_FEWEST_ROWS} rows, got {good.sum()}")
    current, response = current[good], response[good]
    if not chosen.is_differential and _falls(current, response):
        response, response_source = -response, f"{response_source}, sign reversed"
        notes += ("the voltage falls as the current rises, so its sign was reversed",)
    reading = {
        "data": "dV/dI(I)" if chosen.is_differential else "V(I)",
        "current": current_source + ", chosen as the steadily swept one" * chosen.by_shape,
        name: response_source,
    }
    time = None
    if (clock := chosen.time) and (seconds := _seconds(clock, options)):
        time = clock.cells[good] * seconds.size
        if not (np.isfinite(time).all() and np.all(np.diff(time) >= 0) and time[-1] > time[0]):
            time, notes = None, (*notes, f"the time in column {clock} has gaps or falls; left out")
        else:
            reading["time"] = f"column {clock} in {seconds.text}"
    elif clock:
        reading["time"] = (
            f"column {clock} is not used, as it has no unit; --time-column takes seconds"
        )
    voltage, resistance = (None, response) if chosen.is_differential else (response, None)
    reading["rows"] = table.extent(good)
    return MeasuredIV(current, voltage, resistance, time, notes, reading=reading)


def _seconds(clock: Column, options: IVOptions) -> headers.Unit | None:
    if clock.unit and clock.unit.base != "s":
        raise InputError(f"--time-column names column {clock}, which is in {clock.unit.text}")
    is_bare = headers.stem(clock.name) == clock.name
    return clock.unit or (
        headers.unit("s") if options.time_column is not None and is_bare else None
    )


def _in_si(column: Column, calibration: Calibration) -> tuple[Floats, str, tuple[str, ...]]:
    """A column without a unit is taken to be in SI units if it can be, with a warning."""
    if not calibration.knows_unit(column) and headers.stem(column.name) == column.name:
        values, source = replace(calibration, unit=calibration.base).apply(column)
        largest = np.quantile(np.abs(values[np.isfinite(values)]), 0.95)
        if largest < _LARGEST_IN_SI[calibration.base] and not headers.has_factor(column.name):
            note = (
                f"column {column} has no unit and was taken to be in {calibration.base}; "
                f"confirm or change that with --{calibration.prefix}unit"
            )
            return values, source.replace("(as given)", "(assumed)"), (note,)
    return *calibration.apply(column), ()


def _unread(table: Table, good: Any, name: str, skip: bool) -> tuple[str, ...]:
    """A sweep that was stopped leaves half a line, and an oscilloscope empty rows at both ends."""
    start, end = int(np.argmax(good)), len(good) - int(np.argmax(good[::-1]))
    if any(np.isinf(column.cells[end:-1]).any() for column in table.columns):
        end = len(good)
    filled = sum(
        ~np.isnan(column.cells[:start]) for column in table.columns if column.role != "time"
    )
    if np.any(filled):
        start = 0
    notes = table.rows(slice(start, end)).readable(good[start:end], f"a current and a {name}", skip)
    if start:
        notes += (f"the rows above line {table.lines[start]} are incomplete; left out",)
    if end < len(good):
        notes += (f"the rows from line {table.lines[end]} on are incomplete; left out",)
    return notes


def _falls(current: Floats, voltage: Floats) -> bool:
    low, high = np.quantile(current, [0.05, 0.95])
    return bool(np.median(voltage[current >= high]) < np.median(voltage[current <= low]))


def _require_one_sweep(table: Table, chosen: columns.Columns) -> tuple[str, ...]:
    """Raises for events and for a map. Returns a warning for each setting that drifts."""
    current = chosen.current
    ratio, _ = shapes.independence(np.abs(current.values))
    if len(current.values) >= 50 and ratio > 0.6 and not columns.follows(current, chosen.response):
        raise InputError(
            f"column {current} scatters and is not swept; switching events are for phaseslip "
            "fit-switching, and another column is chosen with --current-column"
        )
    notes = []
    for setting in table.having("setting"):
        both = np.isfinite(setting.cells) & np.isfinite(current.cells)
        values = setting.cells[both]
        if setting in (current, chosen.response) or shapes.independence(values)[0] > 0.5:
            continue
        if np.ptp(values) < 0.01 * np.abs(values).max():
            continue
        steps = np.abs(np.diff(values))
        pieces = np.split(current.cells[both], 1 + np.flatnonzero(steps > 10 * np.median(steps)))
        if len(pieces) > 1 and np.median(list(map(np.ptp, pieces))) > np.ptp(current.values) / 2:
            raise InputError(
                f"the setting in column {setting} changes, so this is not one curve; give each "
                "curve a file of its own"
            )
        notes.append(f"column {setting} drifts between {values.min():g} and {values.max():g}")
    return tuple(notes)
