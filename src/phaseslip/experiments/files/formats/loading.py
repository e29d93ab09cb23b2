"""Any file as a table. Its first bytes tell the format, whatever its name."""

import gzip
import importlib
import io
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import arrays, binary, delimited, sideways, text, workbook
from phaseslip.experiments.files.formats.table import Table

_MARKS = {
    b"PK\x03\x04": "zip",
    b"\x1f\x8b": "gzip",
    b"\x93NUMPY": "NumPy",
    b"\x89HDF": "HDF5",
    b"MATLAB 7.3": "HDF5",
    b"MATLAB 5.0": "MATLAB",
    b"CDF\x01": "netCDF",
    b"CDF\x02": "netCDF",
    b"CDF\x05": "netCDF",
}


def load(path: Path, dataset: str | None, decimal: str | None) -> Table:
    try:
        text.require_size(size := path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(size or text.MOST_BYTES + 1)  # A pipe reports no size.
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    text.require_size(len(data))
    if kind := next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), None):
        try:
            content, source = _unpack(kind, data, dataset)
        except InputError:
            raise
        except Exception as error:  # Each library has its own, and many, for a damaged file.
            raise InputError(
                f"it is not a text file, and it is damaged or unsupported as a {kind} file "
                f"({str(error)[:80]!r}); save it again, or export the table as CSV"
            ) from None
    elif dataset:
        raise InputError("a text file has no datasets; leave out --dataset")
    else:
        content, source = text.of_bytes(data), ""
    if isinstance(content, Table):
        return content
    table = delimited.table((turned := sideways.turned(content)) or content, decimal)
    if turned:
        source = f"{source or 'text'}, with its rows turned into columns"
        table = replace(table, lines=table.lines - table.lines[0] + 1, quote=None, remarks=[])
    return replace(table, reading={"format": source}) if source else table


def _unpack(kind: str, data: bytes, dataset: str | None) -> tuple[Table | text.Text, str]:
    if kind == "gzip":
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(text.MOST_BYTES + 1)
        text.require_size(len(data), state="unpacked, ")
        return text.of_bytes(data), ""
    if kind == "HDF5":
        with _extra("h5py", "HDF5").File(io.BytesIO(data), "r") as file:
            return arrays.table(binary.of_hdf5(file), dataset, kind), ""
    if kind == "NumPy":
        return arrays.table({"": binary.of_npy(data)}, dataset, kind), ""
    if kind != "zip":
        stored = binary.of_mat(data) if kind == "MATLAB" else binary.of_netcdf3(data)
        return arrays.table(stored, dataset, kind), ""
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile gives no more of a member than the size that the archive states.
    text.require_size(sum(member.file_size for member in archive.infolist()), state="unpacked, ")
    if all(name.endswith(".npy") for name in archive.namelist()):
        members = {m.filename: archive.open(m).read(m.file_size) for m in archive.infolist()}
        return arrays.table(binary.of_npz(members), dataset, "NumPy"), ""
    with warnings.catch_warnings(action="ignore"):  # They are about styles and charts.
        book = _extra("openpyxl", "Excel").load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        content, sheets = workbook.as_text(book, dataset)
    return content, f"Excel, sheet {sheets}"


def _extra(module: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"reading {kind} files needs {module}; install it with "
            "pip install 'phaseslip[files]', or export the table as CSV"
        ) from None
