"""The options that settle what a file leaves open. Each is also a flag of the command line."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from phaseslip.experiments.files import measurement
from phaseslip.experiments.files.formats import loading
from phaseslip.experiments.files.formats.table import Table
from phaseslip.model import arguments, units

_DECIMALS = {"point": ".", "comma": ","}
FilePath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """For every kind of measurement. A column is given by its name or its number from 1.

    Args:
        dataset: the sheet of a workbook; or an array, a group, or several with commas between.
        decimal: "point" or "comma".
        skip_bad_rows: warn of rows that cannot be read, in place of an error.
        temperature_column: the column of the bath's temperature.
        temperature_unit: "K" or "mK", if the file does not say.
        only_temperature: of several sets, read the one at this temperature.
        pool_temperatures: take all rows as one set, whatever their temperatures.
    """

    dataset: str | None = None
    decimal: str | None = None
    skip_bad_rows: bool = False
    temperature_column: str | int | None = None
    temperature_unit: str | None = None
    only_temperature: float | str | None = None
    pool_temperatures: bool = False

    def __post_init__(self) -> None:
        if self.decimal is not None:
            arguments.choice("decimal", self.decimal, _DECIMALS)
        if self.temperature_unit is not None:
            arguments.choice("temperature_unit", self.temperature_unit, ("K", "mK"))
        if not isinstance(self.dataset, str | None):
            arguments.reject("dataset", self.dataset, "the name of an array, a group or a sheet")

    def load(self, path: FilePath) -> Table:
        return loading.load(Path(path), self.dataset, _DECIMALS.get(self.decimal or ""))


@dataclass(frozen=True, kw_only=True)
class SwitchingOptions(Options):
    """For switching currents.

    Args:
        column: the column of currents.
        counts: the column of a histogram's counts, of a density, or of the pulses that switched.
        unit: the unit of the column of currents, such as "uA", or "mV" with a gain.
        gain: turns the recorded signal into the current, such as "10 uA/V"; a bare number is
            an amplification, and divides.
        offset: is subtracted, as a current or in the recorded unit, such as "0.2 uA" or "3 mV".
        polarity: "positive", "negative" or "both", where currents have both signs.
        events: how many events a density stands for.
        pulses: how many pulses were sent at each height of an S-curve.
        pulse_length: how long each of them lasts, such as "1 us".
        bath_temperature: one for all sets, or one for each, in a list or with commas between.
        ignore_order: take the rows for single events, even if they look like a sweep.
    """

    column: str | int | None = None
    counts: str | int | None = None
    unit: str | None = None
    gain: float | str | None = None
    offset: float | str | None = None
    polarity: str | None = None
    events: int | None = None
    pulses: int | None = None
    pulse_length: float | str | None = None
    bath_temperature: float | str | Sequence[float | str] | None = None
    ignore_order: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.polarity is not None:
            arguments.choice("polarity", self.polarity, measurement.POLARITIES)
        for name, number in (("events", self.events), ("pulses", self.pulses)):
            if number is not None:
                arguments.integer(name, number, 1, 10**15)

    @property
    def bath_temperatures(self) -> list[float]:
        given = self.bath_temperature
        if isinstance(given, str):
            given = re.split(r"(?<!\d)[,;]", given)
        each = [] if given is None else [given] if isinstance(given, float | int) else given
        return [in_si("bath_temperature", value, "K") for value in each]


@dataclass(frozen=True, kw_only=True)
class IVOptions(Options):
    """For I-V curves.

    Args:
        current_column: the column of the bias.
        voltage_column: the column of the voltage.
        resistance_column: the column of dV/dI, in place of the voltage.
        time_column: the column of the time.
        current_unit: the unit of its column, such as "uA", or "mV" with a gain.
        voltage_unit: likewise, such as "uV"; for dV/dI, such as "kohm".
        current_gain: turns the recorded signal into the current, such as "100 uA/V".
        voltage_gain: the amplification of the voltage, such as 1e4; for a lock-in's volts, the
            factor that turns them into dV/dI, such as "100 ohm/V".
    """

    current_column: str | int | None = None
    voltage_column: str | int | None = None
    resistance_column: str | int | None = None
    time_column: str | int | None = None
    current_unit: str | None = None
    voltage_unit: str | None = None
    current_gain: float | str | None = None
    voltage_gain: float | str | None = None


def in_si(name: str, value: float | str, unit: str) -> float:
    """A positive quantity, from a text with its unit or a number in SI units."""
    return arguments.positive(
        name, units.quantity(name, value, unit) if isinstance(value, str) else value
    )


def require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        arguments.reject("path", path, "the path of a file")
