"""Values as a user gives them to a fit, and as a fit reports them."""

import math
import re
from collections.abc import Callable, Iterator

from phaseslip.errors import InputError
from phaseslip.model import arguments, units

# In kelvin: the highest critical temperature at ambient pressure, that of a mercury cuprate.
HOTTEST_SUPERCONDUCTOR = 138.0

# A fitted temperature is suspect beyond these multiples of the bath's.
_OF_BATH = 0.8, 3.0
_PLUS_MINUS = re.compile(r"±|\+/?[-−]")


def in_si(
    name: str,
    value: float | str,
    unit: str,
    check: Callable[[str, float], float] = arguments.positive,
) -> float:
    return check(name, units.quantity(name, value, unit) if isinstance(value, str) else value)


def with_error(
    name: str, given: float | str | tuple[float, float], unit: str
) -> tuple[float, float]:
    """A positive value and its standard deviation, which is 0 unless one is given.

    >>> with_error("R", "50 ± 10 ohm", "ohm"), with_error("R", "2 kOhm +- 5%", "ohm")
    ((50.0, 10.0), (2000.0, 100.0))
    """
    if isinstance(given, tuple | list) and len(given) == 2:
        error = in_si(f"the uncertainty of {name}", given[1], unit, arguments.non_negative)
        return in_si(name, given[0], unit), error
    if not isinstance(given, str) or not _PLUS_MINUS.search(given):
        return in_si(name, given, unit), 0.0
    first, second = (
        part.strip() for part in _PLUS_MINUS.split(re.sub("[()]", "", given), maxsplit=1)
    )
    if second.endswith("%"):
        if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", percent := second[:-1].strip()):
            raise InputError(f"the uncertainty of {name} must be such as 10%, got {second!r}")
        return (value := in_si(name, first, unit)), value * float(percent) / 100
    error = in_si(f"the uncertainty of {name}", second, unit, arguments.non_negative)
    if first[-1:] in set("0123456789."):
        first += re.sub(r"^[0-9.]*([eE][-+]?[0-9]+)?", "", second)
    return in_si(name, first, unit), error


def shown(value: float, unit: str, error: float | None = None, digits: int = 3) -> str:
    """A value with its unit, and with the digits that its error allows.

    >>> shown(2.0004e-6, "A", 1.2e-8), shown(0.03, "K")
    ('2.000 ± 0.012 µA', '30 mK')
    """
    scale, symbol = units.prefixed(max(abs(value), error or 0), unit.replace("ohm", "Ω"))
    scale, symbol = (scale, f" {symbol}") if unit else (1.0, "")
    if not error:
        return f"{float(f'{value / scale:.{digits}g}'):g}{symbol}"
    decimals = max(0, 1 - math.floor(math.log10(error / scale)))
    return f"{value / scale:.{decimals}f} ± {error / scale:.{decimals}f}{symbol}"


def unbounded(low: float | None, high: float | None, unit: str) -> str:
    """What the data do say of a parameter that they do not bound on both sides."""
    ends = (("above", low), ("below", high))
    return "unbounded" + "".join(
        f" ({side} {shown(end, unit, digits=2)})" for side, end in ends if end is not None
    )


def too_hot(temperature: float) -> Iterator[str]:
    if temperature > HOTTEST_SUPERCONDUCTOR:
        yield (
            f"no superconductor survives the fitted {temperature:.4g} K; outside noise dominates, "
            "or the data are not what the fit takes them for: check the columns, units and gains"
        )


def against_bath(low: float, high: float, bath: float | None, crossover: float) -> Iterator[str]:
    """For a fitted temperature that lies between `low` and `high`."""
    if bath and high < _OF_BATH[0] * bath:
        yield (
            f"the fitted temperature is below the bath's {shown(bath, 'K')}, which no noise "
            "explains; look for a wrong gain, or for retrapping that narrows a histogram"
        )
    elif bath and low > _OF_BATH[1] * max(bath, crossover):
        yield (
            f"the fitted temperature is over {_OF_BATH[1]:g} times the bath's {shown(bath, 'K')}; "
            "look for outside noise, heating or a wrong gain"
        )
