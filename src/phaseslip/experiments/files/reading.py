"""Reading files of switching currents."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import measurement, shapes, temperatures
from phaseslip.experiments.files.calibration import Calibration
from phaseslip.experiments.files.formats.table import Table
from phaseslip.experiments.files.measurement import MeasuredIV, SwitchingSet
from phaseslip.experiments.files.options import FilePath, SwitchingOptions, require_path
from phaseslip.experiments.files.switching import columns, repeats, tallies

_Measured = TypeVar("_Measured", bound=SwitchingSet | MeasuredIV)


def read_switching_currents(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    counts: str | int | None = None,
    unit: str | None = None,
    polarity: str | None = None,
    decimal: str | None = None,
    skip_bad_rows: bool = False,
    **options: Any,
) -> SwitchingSet:
    """Single events, a histogram, a density or an S-curve from a file, as magnitudes in amperes.

    The format, the layout and the kind of data are detected, and the result's `reading` says what
    was chosen. The other arguments settle what a file leaves open, and errors name them as the
    command line's flags. For several temperatures, see `read_switching_sets`.

    Args:
        column: the column of currents, by its name or its number from 1.
        counts: the column of a histogram's counts, a density or the switched pulses, likewise.
        unit: the unit of the currents, such as "uA".
        polarity: "positive", "negative" or "both", where currents have both signs.
        decimal: "point" or "comma".
        skip_bad_rows: warn of rows that cannot be read, in place of an error.
        **options: the other reading flags of `phaseslip fit-switching`, such as
            `gain="10 uA/V"`, `events=2000` or `pulse_length="1 us"`.
    """
    require_path(path)
    options |= {"column": column, "counts": counts, "unit": unit, "polarity": polarity}
    given = SwitchingOptions(decimal=decimal, skip_bad_rows=skip_bad_rows, **options)
    first, *others = sets = _read([path], given)
    if others:
        found = ", ".join(f"{each.bath_temperature:g}" for each in sets)
        raise InputError(
            f"{path}: it holds sets at several temperatures, {found} K; read them all with "
            "read_switching_sets, or one with only_temperature"
        )
    return warned(first)


def read_switching_sets(paths: FilePath | Iterable[FilePath], **options: Any) -> list[SwitchingSet]:
    """One set of switching data for each file and each temperature of the bath in it.

    Args:
        paths: one file or several.
        **options: as for `read_switching_currents`.
    """
    files: list[Any] = [paths]
    if isinstance(paths, Iterable) and not isinstance(paths, str):
        files = list(paths)
    for path in files or [paths]:
        require_path(path)
    return list(map(warned, _read(files, SwitchingOptions(**options))))


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def warned(data: _Measured) -> _Measured:
    for note in data.notes:
        warnings.warn(f"{data.reading['file']}: {note}", stacklevel=3)
    return data


def placed(data: _Measured, path: FilePath, part: temperatures.Part) -> _Measured:
    """Adds what is known of the file and of the bath."""
    bath = f"{part.temperature:g} K, {part.origin}" if part.temperature else ""
    bath = bath or (part.origin if "pooled" in part.origin else "")
    reading = {"file": str(path), **part.table.reading, **data.reading}
    reading |= {"bath": bath} if bath else {}
    notes = (*part.table.notes, *data.notes)
    return replace(data, bath_temperature=part.temperature, reading=reading, notes=notes)


def _read(paths: list[Any], options: SwitchingOptions) -> list[SwitchingSet]:
    calibration = Calibration("A", "", options.unit, options.gain, options.offset)
    baths, found = options.bath_temperatures, []
    if len({Path(path).resolve() for path in paths}) < len(paths):
        raise InputError("a file is given twice, which would count its events twice")
    for path in paths:
        with naming(path):
            for part in temperatures.split(options.load(path), path, options, options.column):
                found.append((_of_table(part.table, calibration, options), path, part))
    if not baths:
        return [placed(*each) for each in found]
    stated = {part.temperature for _, _, part in found} - {None}
    if len(baths) != len(found) and (len(baths) > 1 or len(stated) > 1):
        raise InputError(
            f"--bath-temperature gives {len(baths)} for {len(found)} sets; give one for each"
        )
    return [
        placed(data, path, part._replace(temperature=bath, origin="as given"))
        for (data, path, part), bath in zip(found, baths * len(found), strict=False)
    ]


def _of_table(table: Table, calibration: Calibration, options: SwitchingOptions) -> SwitchingSet:
    if not table.columns:
        table.readable(np.zeros(len(table.lines), bool), "a current", skip=False)
    chosen = columns.choose(table, options, calibration.recorded)
    if chosen.counts is None:
        return _events(table, chosen, calibration, options)
    tally, upper = chosen.counts, chosen.upper_edge
    sent = next((column for column in table.having("pulses") if column is not tally), None)
    kind = tallies.kind_of(chosen, tally, sent is not None, options)
    _require_use(options, kind)
    currents, source = calibration.apply(chosen.current)
    sent = sent if kind == "S-curve" else None
    good = np.all([np.isfinite(c.cells) for c in (chosen.current, tally, upper, sent) if c], axis=0)
    good &= (tally.cells >= 0) & (sent.cells > 0 if sent else True)
    if kind == "histogram":
        good &= tally.cells == np.round(tally.cells)
    wanted = "a whole count" if kind == "histogram" else "a number, 0 or above"
    notes = table.readable(good, f"a current and {wanted}", options.skip_bad_rows)
    data: SwitchingSet
    if kind == "S-curve":
        pulses = sent.cells[good] if sent else None
        data = tallies.s_curve(tally, currents[good], tally.cells[good], pulses, options)
        size = f"{data.pulses.sum():,.0f} pulses of {data.pulse_length:g} s"
        size += f", counted in column {sent}" * bool(sent)
    else:
        edges = calibration.apply(upper)[0][good] if upper else None
        data = tallies.histogram(kind, chosen, currents[good], edges, tally.cells[good], options)
        size = f"{np.sum(data.counts if data.counts is not None else 0):,.0f} events"
    source += f", up to column {upper}" * bool(upper)
    reading = {"data": f"{kind} of {size}", "current": source, "counts": f"column {tally}"}
    return replace(
        data, notes=(*notes, *data.notes), reading=reading | {"rows": table.extent(good)}
    )


def _events(
    table: Table, chosen: columns.Columns, calibration: Calibration, options: SwitchingOptions
) -> SwitchingSet:
    column, order = chosen.current, "not tested, as asked"
    doubts: tuple[str, ...] = ()
    if not options.ignore_order:
        if shapes.is_axis(column.values):
            raise repeats.refusal(table, column)
        order, doubts = repeats.check(table, column)
    _require_use(options, "list of single events")
    currents, source = calibration.apply(column)
    good = np.isfinite(currents)
    notes = table.readable(good, "a current", options.skip_bad_rows)
    data = measurement.of_arrays(currents[good], None, options.polarity)
    reading = {"data": f"{len(data.currents):,} single events", "current": source}
    reading |= {"rows": table.extent(good), "order": order}
    return replace(data, notes=(*notes, *data.notes, *doubts), reading=reading)


def _require_use(options: SwitchingOptions, kind: str) -> None:
    if kind != "S-curve" and (options.pulses or options.pulse_length):
        raise InputError(
            f"--pulses and --pulse-length are for an S-curve, but it reads as a {kind}; leave "
            "them out, or name the column of switched pulses with --counts"
        )
    if options.events and kind in ("S-curve", "list of single events"):
        raise InputError(
            f"--events is for a density, but it reads as {'an' if kind == 'S-curve' else 'a'} "
            f"{kind}; leave it out, or name the density's column with --counts"
        )
