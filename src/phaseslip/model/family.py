"""The junctions of a sweep: every combination of the parameters' values."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from phaseslip.model.circuit import Drive
from phaseslip.model.current_phase import SINE, CurrentPhase
from phaseslip.model.junction import AnyJunction, circuit_from_dict
from phaseslip.model.scales import Laboratory
from phaseslip.model.units import Device, PhaseSlipWire
from phaseslip.quantities.parameters import OPTIONAL, described

Axes: TypeAlias = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Member:
    """One combination, as it was given, and as a device where it has laboratory units."""

    given: Mapping[str, Any]
    junction: AnyJunction
    device: Laboratory | None

    @property
    def parameters(self) -> dict[str, float]:
        """The circuit's numbers, under their names in a config."""
        plain = self.junction.as_dict()
        drive = {f"drive_{name}": value for name, value in plain.get("drive", {}).items()}
        return {name: value for name, value in plain.items() if isinstance(value, float)} | drive


def members(axes: Axes) -> list[Member]:
    """The product of the axes, in the order of their names and with the last varying fastest.

    Args:
        axes: the values of each parameter, in SI units. An optional one that has a unit stands
            under the name of its SI column. A relation is a mapping that holds ``sin`` and ``cos``.
    """
    names = sorted(axes)
    rows = itertools.product(*(axes[name] for name in names))
    return [_member(dict(zip(names, row, strict=True))) for row in rows]


def _member(given: dict[str, Any]) -> Member:
    relation = given.get("cpr")
    cpr = CurrentPhase(relation["sin"], relation["cos"]) if relation else SINE
    if "theta" in given:
        plain = {name: x for name, x in given.items() if not name.startswith("drive_")}
        plain["cpr"] = {"sin": cpr.sin, "cos": cpr.cos}
        if "drive_frequency" in given:
            plain["drive"] = {key: given[f"drive_{key}"] for key in ("amplitude", "frequency")}
        return Member(given, circuit_from_dict(plain), None)
    kind = PhaseSlipWire if "Vc" in given else Device
    optional = [described(setting, kind is PhaseSlipWire) for setting in OPTIONAL]
    names = {name for setting in optional for name in (setting.name, setting.twin)}
    arguments = {name: x for name, x in given.items() if name not in names}
    arguments["cpr"] = cpr
    bare = kind(**arguments, warn=False)
    for setting in optional:
        if setting.twin in given:
            arguments[setting.si_name or setting.name] = given[setting.twin]
        elif setting.name in given and setting.unit:
            size = setting.unit.size(bare)
            arguments[setting.si_name or setting.name] = given[setting.name] * size
    if frequency := arguments.pop("drive_frequency", None):
        arguments["drive"] = Drive(arguments.pop("drive_amplitude"), frequency, kind.bias_unit)
    device = kind(**arguments, warn=False)
    return Member(given, device.junction, device)
