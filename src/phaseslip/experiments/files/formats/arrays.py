"""The table in a file of named arrays: which of them are its columns."""

import math
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers, text
from phaseslip.experiments.files.formats.table import Column, Table, listed
from phaseslip.model.arguments import Floats

_MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Stored:
    """An array that is read only once it is chosen and its size is known to be within the limit.

    `axis` names the array of its coordinates, such as the bias of a voltage.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[], NDArray[Any]]
    unit: str = ""
    axis: str = ""

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Stored":
        return cls(values.shape, values.dtype, lambda: values)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_data(self) -> bool:
        return self.size > 1 and (self.dtype.kind in "iuf" or bool(self.dtype.names))


def table(stored: Mapping[str, Stored], dataset: str | None, kind: str) -> Table:
    stored = {name: each for name, each in stored.items() if each.is_data}
    baths = _baths(stored)
    chosen = _choose(stored, dataset, baths)
    numbers = sum(each.size * max(each.dtype.itemsize, 8) for each in chosen.values())
    text.require_size(numbers, max(max(each.shape) for each in chosen.values()), "unpacked, ")
    named = [column for name, each in chosen.items() for column in _columns(name, each, baths)]
    if not named:
        raise InputError("it holds no array of real numbers")
    if len(named) == 2 and abs(len(named[0][1]) - len(named[1][1])) == 1 and not _are_sets(chosen):
        (name, edges), counts = sorted(named, key=lambda column: -len(column[1]))
        named = [(name, edges[:-1]), (name, edges[1:]), ("counts", counts[1])]
    rows = max(len(values) for _, values in named)
    text.require_size(8 * rows * len(named), state="unpacked, ")
    columns = [
        Column(i, name, headers.unit_of(name), np.append(values, [math.nan] * (rows - len(values))))
        for i, (name, values) in enumerate(named)
    ]
    if not (columns := [column for column in columns if column.values.size]):
        raise InputError("it holds no finite numbers")
    source = f", {listed([repr(name) for name in chosen])}" * any(chosen)
    return Table(columns, np.arange(1, rows + 1), reading={"format": kind + source})


def _baths(stored: Mapping[str, Stored]) -> dict[str, list[str]]:
    """The temperatures along the short side of a matrix, by the name of their array."""
    sides = {min(each.shape) for each in stored.values() if len(each.shape) == 2}
    found = {}
    for path, each in stored.items():
        unit = headers.unit(each.unit) or headers.unit_of(path.rpartition("/")[2])
        if unit and unit.base == "K" and each.size in sides and each.size <= _MOST_COLUMNS:
            found[path] = [f"{value * unit.size:g} K" for value in np.ravel(each.read())]
    return found if len(found) == 1 else {}


def _choose(
    stored: dict[str, Stored], dataset: str | None, baths: Container[str]
) -> dict[str, Stored]:
    """Arrays or groups by their names, which commas separate; or else all, if they form a table."""
    if not stored:
        raise InputError("it holds no array of real numbers")
    offered = listed([f"{name!r} {each.shape}" for name, each in stored.items()])
    chosen = {} if dataset else stored
    for wanted in [dataset] if dataset in stored else dataset.split(",") if dataset else []:
        path = f"/{wanted.strip().strip('/')}/"
        found = [name for name in stored if f"/{name}/".startswith(path)]
        if not (found := found or [name for name in stored if f"/{name}/".endswith(path)]):
            raise InputError(f"--dataset {wanted!r} names no array of numbers; those are {offered}")
        chosen |= {name: stored[name] for name in found}
    chosen = {e.axis: stored[e.axis] for e in chosen.values() if e.axis in stored} | chosen
    chosen = {name: each for name, each in chosen.items() if name not in baths} or chosen
    sizes = sorted({each.size for each in chosen.values()})
    are_vectors = all(each.size == max(each.shape) for each in chosen.values())
    are_bins = len(chosen) == 2 and sizes[-1] - sizes[0] == 1 and any("edge" in n for n in chosen)
    if len(chosen) > 1 and not (are_vectors and (len(sizes) == 1 or are_bins or _are_sets(chosen))):
        raise InputError(
            f"the arrays {offered} do not form one table; name one, a group, or several with "
            "commas between them, with --dataset"
        )
    return chosen


def _are_sets(chosen: Mapping[str, Stored]) -> bool:
    return all(map(headers.temperature_in, chosen))


def _columns(path: str, stored: Stored, baths: Mapping[str, list[str]]) -> list[tuple[str, Floats]]:
    if sum(length > 1 for length in stored.shape) > 2 - bool(stored.dtype.names):
        raise InputError(f"the array {path!r} has the shape {stored.shape}, which is no table")
    values = np.squeeze(stored.read())
    if fields := values.dtype.names:
        numeric = [name for name in fields if values.dtype[name].kind in "iuf"]
        return [(name, values[name].astype(float)) for name in numeric]
    *groups, name = path.split("/")
    name = " ".join([name, *filter(headers.temperature_in, groups)])
    name += f" ({stored.unit})" * bool(stored.unit)
    if values.ndim == 1:
        return [(name, values.astype(float))]
    if min(values.shape) > _MOST_COLUMNS:
        raise InputError(f"the array {path!r} has more than {_MOST_COLUMNS} columns")
    series = (values.T if len(values) > len(values.T) else values).astype(float)
    for labels in baths.values():
        if len(labels) == len(series):
            return [(f"{label} {name}", row) for label, row in zip(labels, series, strict=True)]
    # The name of a matrix says nothing about any one of its columns, but its unit does.
    return [(f"({stored.unit})" * bool(stored.unit), row) for row in series]
