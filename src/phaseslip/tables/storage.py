"""Tables on disk: Parquet or CSV that plain pandas opens, with their provenance inside."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from phaseslip._version import __version__
from phaseslip.errors import InputError
from phaseslip.files import StrPath, write_atomically
from phaseslip.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

# pandas.read_parquet puts the JSON under this key into DataFrame.attrs.
ATTRS_KEY = b"PANDAS_ATTRS"
# A comment line would break pandas.read_csv, so a CSV keeps the JSON in one cell of this column.
CSV_COLUMN = "provenance"
# A spreadsheet takes such text for a formula, unless an apostrophe stands before it.
_FORMULA = r"['\s]*[-=+@]"


def table_format(path: StrPath) -> str:
    """The suffix of a path that `write_table` can write. Call it before long work."""
    if (suffix := Path(path).suffix.lower()) not in (".parquet", ".csv"):
        raise InputError(f"a table's name must end in .parquet or .csv, got {str(path)!r}")
    return suffix


def write_table(path: StrPath, table: Table, parameters: Mapping[str, Any]) -> None:
    write_atomically(path, table_bytes(table, parameters, table_format(path)))


def table_bytes(
    table: Table, parameters: Mapping[str, Any], suffix: str, input_errors: Iterable[float] = ()
) -> bytes:
    """A table without an ``error`` column records the largest of `input_errors` as its error."""
    columns = pa.Table.from_arrays(
        [_arrow_array(values) for values in table.columns.values()], names=list(table.columns)
    )
    provenance = _provenance(table, columns, parameters, input_errors)
    if suffix == ".csv":
        return _csv_bytes(columns, provenance)
    buffer = io.BytesIO()
    columns = columns.replace_schema_metadata({ATTRS_KEY: provenance})
    pq.write_table(columns, buffer, compression="zstd")
    return buffer.getvalue()


def read_table(path: StrPath) -> "pd.DataFrame":
    """Read a table that phaseslip wrote.

    Its ``attrs`` hold format_version, package_version, parameters, units, error and notes.
    """
    read = _read_csv if table_format(path) == ".csv" else _read_parquet
    try:
        frame, provenance = read(Path(path))
        frame.attrs = json.loads(provenance)
        version = int(frame.attrs["format_version"])
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except (OSError, ValueError, LookupError, TypeError, pa.ArrowException) as error:
        raise InputError(f"{path} is damaged, or is not a table that phaseslip wrote") from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has table format {version}, and phaseslip {__version__} reads formats up to "
            f"{FORMAT_VERSION}; upgrade phaseslip"
        )
    return frame


def _provenance(
    table: Table, columns: pa.Table, parameters: Mapping[str, Any], errors: Iterable[float]
) -> str:
    numeric = [
        field.name
        for field in columns.schema
        if pa.types.is_floating(field.type) or pa.types.is_integer(field.type)
    ]
    if "error" in numeric:
        errors = columns["error"].to_pylist()
    record = {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "parameters": dict(parameters),
        "units": dict.fromkeys(numeric, "1") | dict(table.units),
        "error": max((e for e in errors if e is not None and math.isfinite(e)), default=None),
        "notes": dict(table.notes),
    }
    return json.dumps(record, sort_keys=True, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a table's parameters must be plain built-ins, got {value!r}")


def _arrow_array(values: Any) -> pa.Array:
    """Build plain columns from buffers, because ``pa.array`` imports pandas.

    That takes 0.5 s of CPU with pyarrow 26, where all other imports of a solver's job take 0.7 s.
    """
    array = np.asarray(values)
    if array.ndim == 1 and array.dtype.kind in "iuf":
        data = pa.py_buffer(np.ascontiguousarray(array))
        return pa.Array.from_buffers(pa.from_numpy_dtype(array.dtype), len(array), [None, data])
    if array.ndim == 1 and array.dtype.kind == "b":
        bits = pa.py_buffer(np.packbits(array, bitorder="little"))
        return pa.Array.from_buffers(pa.bool_(), len(array), [None, bits])
    if all(isinstance(value, str) for value in values):
        texts = [value.encode() for value in values]
        offsets = pa.py_buffer(np.cumsum([0, *map(len, texts)], dtype=np.int32))
        return pa.StringArray.from_buffers(len(texts), offsets, pa.py_buffer(b"".join(texts)))
    return pa.array(list(values), from_pandas=True)


def _csv_bytes(columns: pa.Table, provenance: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*map(_guarded, columns.column_names), CSV_COLUMN])
    for index, row in enumerate(columns.to_pylist()):
        writer.writerow([*map(_guarded, row.values()), "" if index else provenance])
    return text.getvalue().encode()


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and re.match(_FORMULA, cell) else cell


def _read_csv(path: Path) -> "tuple[pd.DataFrame, str]":
    import pandas as pd

    # Older versions lose the last digit unless told not to, and newer ones deprecate being told.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    exact: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    frame = pd.read_csv(path, keep_default_na=False, na_values=["nan"], **exact)
    guard = re.compile(f"^'(?={_FORMULA})")
    frame = frame.replace(guard, "", regex=True).rename(columns=lambda name: guard.sub("", name))
    return frame, max(frame.pop(CSV_COLUMN), key=len)


def _read_parquet(path: Path) -> "tuple[pd.DataFrame, bytes]":
    columns = pq.ParquetFile(pa.BufferReader(path.read_bytes())).read(use_threads=False)
    return columns.to_pandas(use_threads=False), columns.schema.metadata[ATTRS_KEY]
