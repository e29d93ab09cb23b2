"""From solved batches to one published table."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from phaseslip.tables.table import Table

Batches: TypeAlias = Sequence[pd.DataFrame]

POINT = ["Q", "theta", "bias"]
_STATUS = ("valid", "error", "converged", "reason")


def joined(batches: Batches) -> pd.DataFrame:
    """The rows of all batches. The paper's circuit has no series resistance."""
    rows = pd.concat(batches, ignore_index=True).drop(columns="series_resistance", errors="ignore")
    return rows.drop_duplicates(ignore_index=True)


def by_panel(panels: Mapping[str, Batches]) -> pd.DataFrame:
    """The same, after a first column that names each row's panel."""
    frames = {name: joined(batches) for name, batches in panels.items()}
    return pd.concat(frames, names=["panel"]).reset_index("panel").reset_index(drop=True)


def as_table(rows: pd.DataFrame, notes: Mapping[str, str] | None = None) -> Table:
    """The rows, with their status in the last columns."""
    names = sorted(rows.columns, key=lambda name: name in _STATUS)
    return Table({name: rows[name] for name in names}, notes=notes or {})


def join(batches: Batches) -> Table:
    return as_table(joined(batches), batches[0].attrs.get("notes"))


def join_panels(a: Batches, b: Batches) -> Table:
    return as_table(by_panel({"a": a, "b": b}), a[0].attrs.get("notes"))
