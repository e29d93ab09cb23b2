"""One solver over many biases."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.circuit import Circuit
from phaseslip.model.scales import Laboratory
from phaseslip.model.typed import si_array
from phaseslip.model.units import PhaseSlipWire
from phaseslip.numerics.moments.neighbours import sharing
from phaseslip.observables.result import Result
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Quantity

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    solver: Callable[..., Result], junction: Circuit | Laboratory, biases: ArrayLike, **options: Any
) -> "pd.DataFrame":
    """One row per bias, with a column for each attribute of the result.

    `options` go to the solver. A point that cannot converge raises, as it does on its own.
    Close biases share a factorisation, so values equal those of single calls only within `rtol`.

    With a `Device` or a `PhaseSlipWire`, the biases are numbers in SI units or typed texts, and
    the columns are in the SI units that ``attrs["units"]`` names. Noise is then one-sided, a
    spectrum takes and gives `frequency` in Hz, and a wire has `mean_current` for `mean_voltage`.

    >>> from phaseslip import Device, Junction, noise
    >>> list(sweep(noise, Junction(Q=1, theta=0.2), [0.2, 0.4]).columns)
    ['bias', 'error', 'mean_voltage', 'noise', 'fano']
    >>> device = Device(Ic="300 nA", R="400 ohm", C="150 fF", T="0.9 K")
    >>> f"{sweep(noise, device, ['600 nA']).mean_voltage[0]:.3g} V"
    '0.00024 V'
    """
    import pandas as pd

    if not callable(solver):
        arguments.reject("solver", solver, "a solver function, such as phaseslip.noise")
    if isinstance(junction, Laboratory):
        return _in_si_units(solver, junction, biases, options)
    values = np.atleast_1d(arguments.real_array("biases", biases))
    if values.ndim != 1 or not values.size:
        arguments.reject("biases", biases, "a flat list of one or more numbers")
    distinct, where = np.unique(values, return_inverse=True)
    options = sharing(solver, distinct) | options
    rows = [_row(solver(junction, bias, **options)) for bias in distinct.tolist()]
    return pd.DataFrame([rows[index] for index in where])


def _in_si_units(
    solver: Callable[..., Result], device: Laboratory, biases: ArrayLike, options: dict[str, Any]
) -> "pd.DataFrame":
    entry, is_wire = _entry(solver), isinstance(device, PhaseSlipWire)
    for setting in (setting.of_wire(is_wire) for setting in entry.settings):
        name = setting.si_name or setting.name
        if name != setting.name and setting.name in options:
            raise InputError(f"{setting.name} is dimensionless; with a device, give {name}")
        if setting.unit and name in options:
            values = si_array(name, options.pop(name), setting.unit.symbol)
            options[setting.name] = values / setting.unit.size(device)
        elif setting.of_device:
            options.setdefault(setting.name, setting.of_device(device))
    biases = si_array("biases", biases, device.bias_unit)
    frame = sweep(solver, device.junction, biases / device.bias_scale, **options)
    names, units = {}, {}
    for column in (*entry.settings, *entry.columns):
        attribute, shown = (
            column.attribute.partition(".")[0] or column.name,
            column.of_wire(is_wire),
        )
        if shown.unit and attribute in frame and attribute not in names:
            frame[attribute] = frame[attribute] * shown.unit.size(device)
            names[attribute] = attribute if column.attribute else shown.si_name or shown.name
            units[names[attribute]] = shown.unit.symbol
    frame = frame.assign(bias=biases).rename(columns=names)
    frame.attrs["units"] = units
    return frame


def _entry(solver: Callable[..., Result]) -> Quantity:
    name = f"{solver.__module__}:{getattr(solver, '__name__', '')}"
    for entry in QUANTITIES.values():
        if entry.solver == name and entry.axes[-1].name == "bias":
            return entry
    raise InputError(
        "with a device, solver must be one of phaseslip's own that take one bias, such as noise, "
        "since the units of others are unknown; give those the device's .junction"
    )


def _row(result: Result) -> dict[str, Any]:
    kind: type = type(result)
    names = [*vars(result), *_properties(kind)]
    return {name: getattr(result, name) for name in names if name[0] != "_" and name != "junction"}


@cache
def _properties(kind: type) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name), property)]
