"""The parameters of fits, with the same columns for every kind."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from phaseslip.experiments.fits.iv.result import UNITS
from phaseslip.tables.table import Table

_UNITS = {
    **{name + end: unit or "1" for name, unit in UNITS.items() for end in ("", "_error")},
    **dict.fromkeys(("bath_temperature", "predicted_temperature"), "K"),
    **dict.fromkeys(("p_value", "events", "samples"), "1"),
}
_NOTES = {
    "solve": "fit, file, set",
    "values": "a value is empty where the data do not bound it, and its error is 0 where it was "
    "fixed; details holds the fit's JSON, with its intervals and how the file was read",
}


def of_fit(kind: str, paths: Sequence[str], fit: Any) -> Table:
    """A row for each set."""
    details, rows = json.dumps(fit.as_dict(), allow_nan=False), fit.records()
    readings = [each.reading for each in getattr(fit, "sets", [fit])]
    files = [reading.get("file", ", ".join(paths)) for reading in readings]
    return _table(kind, files, [row | {"details": details} for row in rows], "")


def of_failure(kind: str, paths: Sequence[str], reason: str) -> Table:
    return _table(kind, [", ".join(paths)], [{}], reason)


def gather(names: Sequence[str], fits: Sequence[pd.DataFrame]) -> Table:
    rows = pd.concat(pd.DataFrame({"fit": n, **f}) for n, f in zip(names, fits, strict=True))
    return Table(dict(rows.reset_index(drop=True)), _UNITS, _NOTES)


def _table(
    kind: str, files: Sequence[str], rows: Sequence[Mapping[str, Any]], reason: str
) -> Table:
    columns: dict[str, list[Any]] = {"kind": [kind] * len(rows), "file": list(files)}
    columns["set"] = list(range(1, len(rows) + 1))
    for name in _UNITS:
        columns[name] = [math.nan if row.get(name) is None else float(row[name]) for row in rows]
    columns |= {"converged": [not reason] * len(rows), "reason": [reason] * len(rows)}
    for name in ("method", "warnings", "details"):
        columns[name] = [row.get(name, "") for row in rows]
    return Table(columns, _UNITS, _NOTES)
