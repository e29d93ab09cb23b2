"""From the numbers in a column to SI units: its unit, a gain and an offset."""

import math
import re
from dataclasses import dataclass

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers
from phaseslip.experiments.files.formats.headers import Unit
from phaseslip.experiments.files.formats.table import Column
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

_TYPED = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^/]*?)\s*(?:/([^/]+))?")
_EXAMPLES = {"A": ("uA", "'10 uA/V'"), "V": ("uV", "1e4"), "ohm": ("ohm", "'100 ohm/V'")}


@dataclass(frozen=True)
class Calibration:
    """How a column becomes a quantity.

    Args:
        base: the SI unit of that quantity.
        prefix: what the names of its flags begin with, such as "current-".
    """

    base: str
    prefix: str
    unit: str | None = None
    gain: float | str | None = None
    offset: float | str | None = None

    def __post_init__(self) -> None:
        allowed = {self.base, self._gain()[1]}
        if self.unit is not None and (
            not isinstance(self.unit, str)
            or not (given := headers.unit(self.unit))
            or given.base not in allowed
        ):
            example = _EXAMPLES[self.base][0]
            allowed_text = f"a unit such as {example}, or with a gain the recorded one"
            arguments.reject(f"{self.prefix}unit".replace("-", "_"), self.unit, allowed_text)
        self._offset()

    @property
    def recorded(self) -> str:
        """The SI unit of the signal that the file must hold."""
        return self._gain()[1]

    def knows_unit(self, column: Column) -> bool:
        return bool(column.unit or self.unit or self.recorded != self.base)

    def apply(self, column: Column) -> tuple[Floats, str]:
        """The column's cells in SI units, and in words how they were converted."""
        unit, origin = self._unit(column)
        words = f"column {column} in {unit.text} ({origin})"
        words += "".join(
            f", {name} {value}"
            for name, value in (("gain", self.gain), ("offset", self.offset))
            if value is not None
        )
        return column.cells * (unit.size * self._gain()[0]) - self._offset(), words

    def _unit(self, column: Column) -> tuple[Unit, str]:
        written, given = column.unit, headers.unit(self.unit or "")
        unit_flag, gain_flag = f"--{self.prefix}unit", f"--{self.prefix}gain"
        example, example_gain = _EXAMPLES[self.base]
        if written and written.base != self.recorded:
            remedy = (
                f"leave out {gain_flag}"
                if written.base == self.base
                else f"convert it with {gain_flag}, such as {example_gain}, or choose another"
            )
            clash = f", which {unit_flag} {self.unit} cannot overrule" * bool(given)
            raise InputError(f"the file gives column {column} in {written.text}{clash}; {remedy}")
        if given and given.base != self.recorded and not written:
            raise InputError(
                f"{gain_flag} {self.gain} needs a column in {self.recorded}, but {unit_flag} "
                f"says {self.unit}; leave out one of them"
            )
        if written and given and given.base == written.base and given.size != written.size:
            raise InputError(
                f"the header gives column {column} in {written.text}, but {unit_flag} says "
                f"{self.unit}; leave out {unit_flag} or correct the header"
            )
        if written:
            return written, "from the file"
        if given:
            return given, "as given"
        if self.recorded != self.base and not headers.has_factor(column.name):
            return Unit(self.recorded, self.recorded, 1.0), "as the gain implies"
        raise InputError(
            f"the unit of column {column} is not known; give it with {unit_flag}, such as "
            f"{unit_flag} {example}"
        )

    def _gain(self) -> tuple[float, str]:
        """The factor from the recorded signal to the quantity, and the SI unit of that signal."""
        if self.gain is None:
            return 1.0, self.base
        value, above, below = _typed(self.gain)
        if above and not below and above.base == "ohm" and self.base == "A":
            value, above, below = value * above.size, headers.unit("V"), headers.unit("A")
        if math.isfinite(value) and value:
            if not above and not below:
                return 1 / value, self.base
            if above and below and below.base == self.base:
                return below.size / (value * above.size), above.base
            if above and below and above.base == self.base:
                return value * above.size / below.size, below.base
        allowed = f"a number other than 0, or a ratio of units, such as {_EXAMPLES[self.base][1]}"
        arguments.reject(f"{self.prefix}gain".replace("-", "_"), self.gain, allowed)

    def _offset(self) -> float:
        if not isinstance(self.offset, str):
            return 0.0 if self.offset is None else arguments.finite("offset", self.offset)
        value, unit, below = _typed(self.offset)
        if (
            not (math.isfinite(value) and unit)
            or below
            or unit.base not in (self.base, self.recorded)
        ):
            allowed = (
                "a current with its unit, such as '0.2 uA', or with a gain the recorded signal"
            )
            arguments.reject("offset", self.offset, allowed)
        return value * unit.size * (1 if unit.base == self.base else self._gain()[0])


def _typed(given: object) -> tuple[float, Unit | None, Unit | None]:
    """A number, its unit, and the unit that it is divided by. The number is NaN for other text."""
    if match := _TYPED.fullmatch(str(given).replace("\N{MINUS SIGN}", "-")):
        above, below = (headers.unit(text or "") for text in (match[2], match[3]))
        if bool(above) == bool(match[2]) and bool(below) == bool(match[3]):
            return float(match[1]), above, below
    return math.nan, None, None
