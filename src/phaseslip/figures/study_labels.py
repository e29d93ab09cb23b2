"""How a column of a study's table is named and scaled on a figure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from phaseslip.model.typed import prefixed

# Other units are shown as they are, with no prefix.
_PREFIXED = ("A", "V", "Hz", "K", "F", "H", "s", "Ω", "S", "A/s", "V/s")


class Scale(NamedTuple):
    """An axis label, and the size of its unit in the column's own."""

    label: str
    size: float


def scale(table: pd.DataFrame, column: str, symbol: str = "") -> Scale:
    """A label with the SI prefix that suits the column's values."""
    values = np.abs(table[column].to_numpy(float))
    unit, size = _unit(table, column, float(values[np.isfinite(values)].max(initial=0)))
    symbol = symbol or table.attrs["symbols"][column]
    return Scale(f"${symbol}$" + (f" ({unit})" if unit else ""), size)


def setting(table: pd.DataFrame, column: str, value: Any) -> str:
    """One value of a parameter, such as T = 900 mK."""
    if isinstance(value, str):
        return value.replace("-", "\N{MINUS SIGN}")
    unit, size = _unit(table, column, abs(value))
    return f"${table.attrs['symbols'][column]} = {_number(value / size)}$ {unit}".rstrip()


def _unit(table: pd.DataFrame, column: str, largest: float) -> tuple[str, float]:
    unit = table.attrs["units"].get(column, "1").replace("ohm", "Ω")
    if unit in _PREFIXED:
        size, symbol = prefixed(largest, unit)
        return symbol, size
    if unit.startswith("1/"):
        size, symbol = prefixed(1 if unit == "1/s" else 1 / (largest or 1), unit[2:])
        return symbol + "$^{-1}$", 1 / size
    return "" if unit == "1" else unit.replace("²", "$^2$"), 1.0


def _number(value: float) -> str:
    mantissa, _, power = f"{value:.5g}".partition("e")
    if not power:
        return mantissa
    return (rf"{mantissa}\times" if mantissa != "1" else "") + f"10^{{{int(power)}}}"
