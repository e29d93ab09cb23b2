"""What a fit of switching currents reports."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from phaseslip._version import __version__
from phaseslip.experiments.fits.core.minimum import Goodness
from phaseslip.experiments.fits.core.values import shown
from phaseslip.experiments.fits.switching.curves import Curves
from phaseslip.model.junction import Junction
from phaseslip.model.units import prefixed

_UNITS = {
    "critical_current": "A",
    "temperature": "K",
    "R": "ohm",
    "C": "F",
    "ramp": "A/s",
    "detector_time": "s",
    "plasma_frequency": "rad/s",
    "crossover_temperature": "K",
    "bath_temperature": "K",
    "predicted_temperature": "K",
}


class _Described:
    def described(self, name: str) -> str:
        """A parameter such as "critical_current", with the digits that its error allows."""
        value, error = getattr(self, name), getattr(self, f"{name}_error")
        if value is None:
            return "unbounded"
        state = "" if error else " (unbounded)" if error is None else " (fixed)"
        return shown(value, _UNITS[name], error, digits=5) + state

    def _plain(self, *left_out: str) -> dict[str, Any]:
        names = [each.name for each in fields(self) if each.name not in left_out]  # type: ignore[arg-type]
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, eq=False)
class SetFit(_Described):
    """One set's part of a fit. Its `temperature` is the escape temperature.

    The `events` of an S-curve are its pulses. `reading` says how the file was read. A quantum
    fit also gives the `predicted_temperature` at that of the bath.
    """

    critical_current: float
    critical_current_error: float | None
    critical_current_interval: tuple[float, float] | None
    temperature: float
    temperature_error: float | None
    temperature_interval: tuple[float, float] | None
    bath_temperature: float | None
    events: int
    outliers: int
    method: str
    reading: dict[str, str]
    curves: Curves = field(repr=False)
    predicted_temperature: float | None = None


@dataclass(frozen=True, eq=False)
class SwitchingFit(_Described):
    """The critical current and the escape temperature of largest likelihood, in SI units.

    An `_error` is one standard deviation and an `_interval` holds 95%. They are None where the
    data do not bound the parameter. A value that differs between the `sets` is None here, and
    `junction`, `curves` and the frequencies are those of the first set. `method` names the rate,
    "exact", "turnover" or "quantum", and `method_reason` says why a formula stands in. A quantum
    fit has `predicted_temperatures`, pairs of a bath's and an escape temperature. Read `warnings`.
    """

    critical_current: float | None
    critical_current_error: float | None
    critical_current_interval: tuple[float, float] | None
    temperature: float | None
    temperature_error: float | None
    temperature_interval: tuple[float, float] | None
    correlation: float | None
    fixed: tuple[str, ...]
    goodness_of_fit: Goodness
    method: str
    method_reason: str
    events: int
    outliers: int
    R: float | None
    C: float | None
    ramp: float | None
    detector_time: float
    plasma_frequency: float
    crossover_temperature: float
    warnings: tuple[str, ...]
    junction: Junction
    curves: Curves = field(repr=False)
    R_error: float | None = 0.0
    R_interval: tuple[float, float] | None = None
    C_error: float | None = 0.0
    C_interval: tuple[float, float] | None = None
    sets: tuple[SetFit, ...] = ()
    predicted_temperatures: tuple[tuple[float, float], ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """All but the curves, as finite built-ins that are strict JSON."""
        plain, sets = self._plain("junction", "curves", "sets"), self._plain_sets()
        # One set has nothing to list, so what it adds stands beside the rest.
        plain = plain | {"sets": sets} if len(sets) > 1 else sets[0] | plain
        return plain | {
            "goodness_of_fit": asdict(self.goodness_of_fit),
            "Q": self.junction.Q,
            "theta": self.junction.theta if len(sets) == 1 else None,
            "cpr": self.junction.as_dict()["cpr"],
            "series_resistance": self.junction.series_resistance,
            "units": dict(_UNITS),
            "phaseslip_version": __version__,
        }

    def records(self) -> list[dict[str, Any]]:
        """A flat row for each set, with the names that a fit of an I-V curve uses too."""
        shared = {
            "resistance": self.R,
            "resistance_error": self.R_error,
            "capacitance": self.C,
            "capacitance_error": self.C_error,
            "p_value": self.goodness_of_fit.p_value,
            "warnings": "\n".join(self.warnings),
        }
        return [
            {
                key: value
                for key, value in each.items()
                if not key.endswith(("_interval", "reading"))
            }
            | shared
            for each in self._plain_sets()
        ]

    @property
    def current_unit(self) -> tuple[float, str]:
        """The size and the symbol of the unit in which the currents read best."""
        return prefixed(self.critical_current or self.sets[0].critical_current, "A")

    def _plain_sets(self) -> list[dict[str, Any]]:
        return [each._plain("curves") for each in self.sets]
