"""Values with their units, as people type and read them."""

import math
import re
import reprlib
import unicodedata
from functools import cache
from typing import Any, TypeVar

import numpy as np

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

Given = TypeVar("Given")

_KINDS = {
    "A": ("a current", "300 nA"),
    "V": ("a voltage", "50 uV"),
    "H": ("an inductance", "1 uH"),
    "V/s": ("a voltage per time", "1 mV/s"),
    "ohm": ("a resistance", "4 kOhm"),
    "F": ("a capacitance", "150 fF"),
    "K": ("a temperature", "50 mK"),
    "A/s": ("a current per time", "1 mA/s"),
    "s": ("a time", "10 us"),
    "Hz": ("a frequency", "5 GHz"),
}

_PREFIXES = {
    **{"atto": "a", "femto": "f", "pico": "p", "nano": "n", "micro": "µ", "milli": "m"},
    **{"": "", "kilo": "k", "mega": "M", "giga": "G", "tera": "T"},
}
_POWERS = range(-18, 13, 3)

# Pint's full registry is slow to load, and reads a mistyped "na" as nanoyears.
_DEFINITIONS = """
ampere = [current] = A = amp = Ampere
ohm = [resistance] = Ω = Ohm = OHM
kilohm = 1e3 * ohm = KΩ = KOhm = Kohm = KOHM
megohm = 1e6 * ohm
volt = [voltage] = V = Volt
henry = [inductance] = H = Henry
farad = [capacitance] = F = Farad
kelvin = [temperature] = K = Kelvin
celsius = kelvin; offset: 273.15 = degC
second = [time] = s = sec
minute = 60 * second = min
hertz = [cycle] = Hz
radian = 0.15915494309189535 * hertz * second = rad
"""

# One number and one unit. Pint never sees the text itself, since it would evaluate "2*3 nA" and
# read "1,2 uA" as 12 µA.
_TYPED = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*?)\s*", re.S)
_UNIT = re.compile(r"[A-Za-zμΩ]+(/[A-Za-zμ]+)?")
_MEGA_FOR_MILLI = re.compile(r"(^|/)M(?=[AKFHVs]($|/))")
_LONGEST = 100


def quantity(name: str, text: object, unit: str) -> float:
    """The value of a typed number with its unit, in the SI `unit`. Errors begin with `name`.

    >>> quantity("Ic", "1.2 µA", "A"), quantity("R", "4kΩ", "ohm")
    (1.2e-06, 4000.0)
    """
    kind, example = _KINDS[unit]

    def refuse(cause: str) -> InputError:
        return InputError(
            f"{name} must be {kind} with its unit, such as {example}, "
            f"but {reprlib.repr(text)} {cause}"
        )

    written = str(text).replace("\N{MINUS SIGN}", "-")
    if re.search(r"[0-9],[0-9]", written):
        raise refuse("has a comma; write a decimal point, and no separator of thousands")
    if len(written) > _LONGEST or not (match := _TYPED.fullmatch(written)):
        raise refuse("is not one number and one unit")
    # NFKC merges the two code points of µ, of Ω and of K.
    symbol = re.sub(r" ?/ ?", "/", unicodedata.normalize("NFKC", match[2]))
    symbol = re.sub(r"^[°o] ?C$", "degC", symbol)
    if not symbol:
        raise refuse("has no unit")
    if not _UNIT.fullmatch(symbol):
        raise refuse("is not one number and one unit")
    if (milli := _MEGA_FOR_MILLI.sub(r"\1m", symbol)) != symbol:
        raise refuse(f"has M, which is mega; for milli write {milli}")
    import pint

    try:
        value = _registry().Quantity(float(match[1]), symbol).m_as(unit)
    except pint.DimensionalityError:
        raise refuse(f"is not {kind}") from None
    except (pint.PintError, ValueError):
        raise refuse(
            f"has no unit of {kind.partition(' ')[2]} (upper and lower case differ)"
        ) from None
    if not math.isfinite(value):
        raise refuse("is too large")
    # Rounded, so that 300 nA and 0.3 µA are one number and share their cached results.
    return float(f"{value:.14g}")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    prefixes = [
        f"{name}- = 1e{power} = {symbol}-".replace("µ", "u- = μ")
        for (name, symbol), power in zip(_PREFIXES.items(), _POWERS, strict=True)
        if name
    ]
    registry.load_definitions(prefixes + _DEFINITIONS.splitlines())
    return registry


def prefixed(value: float, unit: str) -> tuple[float, str]:
    """The size and the symbol of the multiple of `unit` in which `value` reads best.

    >>> prefixed(3e-7, "A")
    (1e-09, 'nA')
    """
    thousands = math.floor(math.log10(abs(value) or 1) / 3 + 1e-9)
    power = min(max(3 * thousands, _POWERS[0]), _POWERS[-1])
    return 10.0**power, list(_PREFIXES.values())[_POWERS.index(power)] + unit


def in_si(name: str, value: Given, unit: str) -> Given | float:
    """A typed text as its number. Anything else is taken to be in SI units already."""
    return quantity(name, value, unit) if isinstance(value, str) else value


def si_array(name: str, values: object, unit: str) -> Floats:
    """Numbers in the SI `unit`, or typed texts, as an array.

    >>> si_array("biases", ["2 uA", 3e-6], "A").tolist()
    [2e-06, 3e-06]
    """
    if isinstance(values, list | tuple):
        values = [in_si(name, value, unit) for value in values]
    return np.atleast_1d(arguments.real_array(name, in_si(name, values, unit)))
