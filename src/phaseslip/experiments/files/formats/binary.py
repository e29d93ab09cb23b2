"""The arrays in NumPy, MATLAB, HDF5 and netCDF files. Nothing in them is ever unpickled or run."""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import text
from phaseslip.experiments.files.formats.arrays import Stored

_MAT_HEADER, _MAT_COMPRESSED = 128, 15


def of_npy(data: bytes) -> Stored:
    stream, header = io.BytesIO(data), np.lib.format
    is_first_version = header.read_magic(stream) == (1, 0)
    read = header.read_array_header_1_0 if is_first_version else header.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which could run code and are never loaded; "
            "save plain arrays of numbers"
        )
    return Stored(shape, dtype, lambda: np.load(io.BytesIO(data), allow_pickle=False))


def of_npz(members: Mapping[str, bytes]) -> dict[str, Stored]:
    """Pickled members, which mostly hold settings, are passed over if there are others."""
    stored, refusal = {}, None
    for name, data in members.items():
        try:
            stored[name.removesuffix(".npy")] = of_npy(data)
        except InputError as error:
            refusal = error
    if refusal and not any(each.is_data for each in stored.values()):
        raise refusal
    return stored


def of_mat(data: bytes) -> dict[str, Stored]:
    from scipy.io import loadmat

    # SciPy would unpack a variable whole, whatever its size.
    order, start, size = (
        "<" if data[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">",
        _MAT_HEADER,
        0,
    )
    while start < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, start)
        start += 8 + length
        if kind == _MAT_COMPRESSED:
            packed = data[start - length : start]
            size += len(zlib.decompressobj().decompress(packed, text.MOST_BYTES + 1 - size))
            text.require_size(size, state="unpacked, ")
    stream: Any = io.BytesIO(data)
    return dict(_fields(loadmat(stream, simplify_cells=True), ""))


def _fields(structure: Mapping[str, Any], path: str) -> Iterator[tuple[str, Stored]]:
    for name, value in structure.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{path}{name}/")
        elif isinstance(value, np.ndarray) and not name.startswith("__"):
            yield path + name, Stored.of(value)


def of_netcdf3(data: bytes) -> dict[str, Stored]:
    from scipy.io import netcdf_file

    variables = netcdf_file(io.BytesIO(data), mmap=False).variables
    return {
        name: _described(each.data, vars(each), each.dimensions[0] if each.data.ndim == 1 else "")
        for name, each in variables.items()
    }


def of_hdf5(file: Any) -> dict[str, Stored]:
    """Links and datasets that lead into other files are not followed."""
    stored = {}

    def visit(name: str, item: Any) -> None:
        if not getattr(item, "shape", None) or item.external or item.is_virtual:
            return
        # netCDF stores a dimension without values as a dataset, and MATLAB text as numbers.
        is_dimension = "but not a netCDF variable" in str(item.attrs.get("NAME"))
        if not is_dimension and "char" not in str(item.attrs.get("MATLAB_class")):
            has_axis = item.ndim == 1 and len(item.dims[0])
            axis = item.dims[0][0].name.lstrip("/") if has_axis else ""
            stored[name] = _described(item, item.attrs, axis)

    file.visititems(visit)
    return stored


def _described(item: Any, attributes: Mapping[str, Any], axis: str) -> Stored:
    written = [np.ravel(attributes[key]) for key in ("units", "unit", "Unit") if key in attributes]
    unit = written[0][0] if written and len(written[0]) == 1 else ""
    unit = unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)
    return Stored(item.shape, item.dtype, partial(_unpacked, item, attributes), unit, axis)


def _unpacked(item: Any, attributes: Mapping[str, Any]) -> NDArray[Any]:
    """The values after netCDF's conventions for packed and missing ones."""
    chunk = math.prod(getattr(item, "chunks", None) or ()) * item.dtype.itemsize
    text.require_size(chunk, state="unpacked, ")
    values: NDArray[Any] = np.asarray(item[...])
    if values.dtype.names:
        return values
    gaps = [attributes[key] for key in ("_FillValue", "missing_value") if key in attributes]
    values = np.where(np.isin(values, gaps), math.nan, values.astype(float))
    return np.asarray(values * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0))
