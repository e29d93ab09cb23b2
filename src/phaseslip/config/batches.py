"""How the solves of a study are shared out, among the workflow's jobs or a command's cores."""

import itertools
import math
import zlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from phaseslip.config.study import Study
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Setting

if TYPE_CHECKING:
    from phaseslip.model.family import Axes
    from phaseslip.model.scales import Laboratory

Item = TypeVar("Item")

# Up to this many junctions each has its own jobs, so that one more computes only itself.
MOST_SEPARATE_JUNCTIONS = 100


class Batch(NamedTuple):
    """The dimensionless arguments of `Quantity.job`."""

    junctions: list[dict[str, Any]]
    settings: dict[str, Any]


def batches(study: Study, quantity: str, most: int = 0) -> tuple[list[Batch], dict[str, Any]]:
    """Batches of at most `most` solves, and the arguments of `study_table` that join them."""
    from phaseslip.model.family import members

    entry, axes = QUANTITIES[quantity], study.junction.axes()
    family, variables = members(axes), study.variables(quantity)
    numbers = {
        setting.name: variables[setting.name].numbers(setting.of_wire(study.junction.is_wire))
        for setting in entry.settings
        if setting.name in variables
    }

    def dimensionless(setting: Setting, device: "Laboratory | None") -> Any:
        if (given := getattr(study, setting.name)) is None:
            value = setting.of_device(device) if device and setting.of_device else setting.default
            return value if setting.single else [value]
        if setting.single:
            return given
        if not (given.has_unit and device and setting.unit):
            return numbers[setting.name]
        # 120 nA of 300 nA is then 0.4, and 120 nA comes back at the 12 digits that tables show.
        size = setting.unit.size(device)
        return [float(f"{number / size:.15g}") for number in numbers[setting.name]]

    def settings_of(index: int) -> dict[str, Any]:
        values = {s.name: dimensionless(s, family[index].device) for s in entry.settings}
        return {name: value for name, value in values.items() if value is not None}

    most = most or entry.batch
    *outer, last = (axis.name for axis in entry.axes)
    found, owners = [], []
    for group in _groups(axes, most // len(numbers.get(last, [0]))):
        # Junctions share a job only where they share their kind and the dimensionless settings.
        alike = itertools.groupby(group, lambda i: (type(family[i].junction), settings_of(i)))
        for (_, settings), run in alike:
            indices = list(run)
            junctions = [family[index].junction.as_dict() for index in indices]
            runs = [split(settings[name], 1) for name in outer] + [split(settings[last], most)]
            for part in itertools.product(*runs):
                points = dict(zip((*outer, last), part, strict=True))
                found.append(Batch(junctions, settings | points))
                owners.append(indices)
    with_unit = {name: values.has_unit for name, values in variables.items()}
    if study.junction.is_device:
        with_unit = {s.name: True for s in entry.axes if s.of_device} | with_unit
    joining = {"quantity": quantity, "junction": axes, "variables": with_unit, "batches": owners}
    return found, joining


def _groups(axes: "Axes", room: int) -> Iterator[Sequence[int]]:
    """The junctions that share jobs: in a large sweep, runs along its longest axis."""
    names = sorted(axes)
    lengths = [len(axes[name]) for name in names]
    count, longest = math.prod(lengths), max(lengths)
    if count <= MOST_SEPARATE_JUNCTIONS or room < 2:
        yield from ([index] for index in range(count))
        return
    # Of equal axes take the last, since the first, C and Ic, rescale grids that have units.
    axis = len(lengths) - 1 - lengths[::-1].index(longest)
    stride = math.prod(lengths[axis + 1 :])
    runs = [len(run) for run in split(axes[names[axis]], room)]
    for first in (index for index in range(count) if index // stride % longest == 0):
        line = iter(range(first, first + stride * longest, stride))
        yield from (list(itertools.islice(line, length)) for length in runs)


def split(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """Runs of at most `most` items, in order.

    The cuts depend on the items and hardly on their positions, so an added item changes its own
    run and seldom another.
    """
    if len(items) <= most:
        return [items] if items else []
    margin = max(len(items) // 3, 1)
    cut = min(
        range(margin, len(items) - margin + 1), key=lambda i: zlib.crc32(repr(items[i]).encode())
    )
    return split(items[:cut], most) + split(items[cut:], most)
