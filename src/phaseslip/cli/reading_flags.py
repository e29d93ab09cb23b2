"""The flags that say how a data file is read. Each is also a keyword of the readers."""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any


def _flag(metavar: str | None, help: str, **more: Any) -> dict[str, Any]:
    return {"help": help, **({"metavar": metavar} if metavar else {}), **more}


_COMMON = {
    "temperature_column": _flag("COLUMN", "the column of the bath's temperature"),
    "temperature_unit": _flag(None, "its unit, if the file has none", choices=("K", "mK")),
    "only_temperature": _flag("T", "of several sets, read the one at this temperature"),
    "pool_temperatures": _flag(None, "take all rows of a file as one set", action="store_true"),
    "dataset": _flag("NAME", "a workbook's sheet; or an array, a group, or several with commas"),
    "decimal": _flag(None, "the decimal mark", choices=("point", "comma")),
    "skip_bad_rows": _flag(None, "warn of unreadable rows and go on", action="store_true"),
}
SWITCHING = {
    "column": _flag("COLUMN", "the column of currents, by name or by number from 1"),
    "counts": _flag("COLUMN", "the column of counts, of a density or of the switched pulses"),
    "unit": _flag("UNIT", "the unit of the column of currents, such as uA"),
    "gain": _flag("GAIN", "turns a recorded signal into the current, such as '10 uA/V'"),
    "offset": _flag("OFFSET", "subtracted from each current, such as 0.2uA, or 3mV with a gain"),
    "polarity": _flag(None, "the currents to fit", choices=("positive", "negative", "both")),
    "events": _flag("N", "the number of events behind a density", type=int),
    "pulses": _flag("N", "the number of pulses at each height of an S-curve", type=int),
    "pulse_length": _flag("TIME", "the length of those pulses, such as 1us"),
    "bath_temperature": _flag("T,T,...", "one for all sets or one for each, such as 1K,1.5K"),
    "ignore_order": _flag(None, "accept events that look like a sweep", action="store_true"),
    **_COMMON,
}
IV = {
    "current_column": _flag("COLUMN", "the column of the bias, by name or by number from 1"),
    "voltage_column": _flag("COLUMN", "the column of the voltage"),
    "resistance_column": _flag("COLUMN", "the column of dV/dI, in place of the voltage"),
    "time_column": _flag("COLUMN", "the column of the time; in seconds, if it has no unit"),
    "current_unit": _flag("UNIT", "the unit of the column of the bias, such as uA"),
    "voltage_unit": _flag("UNIT", "the unit of the voltage or of dV/dI, such as uV or kohm"),
    "current_gain": _flag("GAIN", "turns a recorded signal into the bias, such as '100 uA/V'"),
    "voltage_gain": _flag("GAIN", "the amplification of the voltage, such as 1e4"),
    **_COMMON,
}
# fit-switching also takes these under the names that they have in fit-iv.
_ALSO_AS_CURRENT = ("column", "unit", "gain", "offset")


def add_switching_flags(parser: argparse.ArgumentParser) -> None:
    _add(parser, SWITCHING)


def add_iv_flags(parser: argparse.ArgumentParser) -> None:
    _add(parser, IV)


def switching_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read_switching_sets`."""
    return {name: getattr(args, name) for name in SWITCHING}


def iv_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read_iv_curve`."""
    return {name: getattr(args, name) for name in IV}


def describe(readings: Iterable[Mapping[str, str]]) -> str:
    """How each set was read. What it shares with the one before it in its file is said once."""
    lines: list[str] = []
    before: Mapping[str, str] = {}
    for reading in readings:
        is_same_file = reading.get("file") == before.get("file")
        for key, text in reading.items():
            if not is_same_file or text != before.get(key) or key == "data":
                lines.append(f"{key:<18}{text}")
        before = reading
    return "\n".join(lines)


def _add(parser: argparse.ArgumentParser, flags: dict[str, dict[str, Any]]) -> None:
    group = parser.add_argument_group("the file, where it is ambiguous")
    for name, settings in flags.items():
        also = [f"--current-{name}"] * (name in _ALSO_AS_CURRENT)
        group.add_argument(f"--{name.replace('_', '-')}", *also, **settings)
