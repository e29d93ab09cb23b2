"""What a fit of switching currents reports."""

import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from phaseslip._version import __version__
from phaseslip.experiments.fits.goodness import Goodness
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction

_UNITS = {
    "critical_current": "A",
    "temperature": "K",
    "R": "ohm",
    "C": "F",
    "ramp": "A/s",
    "detector_time": "s",
    "plasma_frequency": "rad/s",
    "crossover_temperature": "K",
}


@dataclass(frozen=True, eq=False)
class Curves:
    """The data in display bins beside the fitted model, in A, events per A and 1/s."""

    edges: Floats
    counts: Floats
    measured_rate: Floats
    measured_rate_error: Floats
    current: Floats
    density: Floats
    rate: Floats
    escape_rate: Floats


@dataclass(frozen=True, eq=False)
class SwitchingFit:
    """The critical current and the escape temperature of largest likelihood, in SI units.

    An `_error` is one standard deviation and an `_interval` holds 95%, both for the given R, C
    and ramp. They are None where the data do not bound the parameter. `method` names the rate,
    "exact" or "turnover", and `method_reason` says why it is not exact. Read `warnings`.
    """

    critical_current: float
    critical_current_error: float | None
    critical_current_interval: tuple[float, float] | None
    temperature: float
    temperature_error: float | None
    temperature_interval: tuple[float, float] | None
    correlation: float | None
    fixed: tuple[str, ...]
    goodness_of_fit: Goodness
    method: str
    method_reason: str
    events: int
    outliers: int
    R: float
    C: float
    ramp: float
    detector_time: float
    plasma_frequency: float
    crossover_temperature: float
    warnings: tuple[str, ...]
    junction: Junction
    curves: Curves = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        """All but the curves, as finite built-ins that are strict JSON."""
        plain = {each.name: getattr(self, each.name) for each in fields(self)}
        del plain["junction"], plain["curves"]
        return plain | {
            "goodness_of_fit": asdict(self.goodness_of_fit),
            "Q": self.junction.Q,
            "theta": self.junction.theta,
            "units": dict(_UNITS),
            "phaseslip_version": __version__,
        }

    @property
    def current_unit(self) -> tuple[float, str]:
        """The size and the symbol of the unit in which the currents read best."""
        return _prefixed(self.critical_current, "A")

    def described(self, name: str) -> str:
        """The "critical_current" or the "temperature", with the digits that its error allows."""
        value, error = getattr(self, name), getattr(self, f"{name}_error")
        scale, unit = _prefixed(value, _UNITS[name])
        if not error:
            return f"{value / scale:.5g} {unit} ({'fixed' if name in self.fixed else 'unbounded'})"
        digits = max(0, 1 - math.floor(math.log10(error / scale)))
        return f"{value / scale:.{digits}f} ± {error / scale:.{digits}f} {unit}"


def _prefixed(value: float, unit: str) -> tuple[float, str]:
    power = min(max(-math.floor(math.log10(value) / 3), 0), 4)
    return 1e-3**power, ("", "m", "µ", "n", "p")[power] + unit
