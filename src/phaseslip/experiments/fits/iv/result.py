"""What a fit of an I-V curve reports."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, TypeAlias

from phaseslip._version import __version__
from phaseslip.experiments.fits.core.minimum import Goodness
from phaseslip.experiments.fits.core.values import shown, unbounded
from phaseslip.experiments.fits.iv.samples import Integers, Mask
from phaseslip.model.arguments import Floats
from phaseslip.model.units import Device

Ends: TypeAlias = tuple[float | None, float | None]

UNITS = {
    "critical_current": "A",
    "resistance": "ohm",
    "capacitance": "F",
    "temperature": "K",
    "current_offset": "A",
    "voltage_offset": "V",
    "sin2": "",
    "cos2": "",
}
# A positive value whose interval spans more than this factor is not shown with one error.
_LOPSIDED = 3.0


class Curves(NamedTuple):
    """The samples beside the fit, in SI units and with their offsets.

    Attributes:
        current: of each sample within the range that is not clipped.
        response: its voltage, or its dV/dI if `is_slope`.
        is_slope: whether dV/dI was measured.
        expected: the fit's response in the state of that sample.
        state: 0 where the junction is locked, and else ±1.
        is_used: false for a spike, or a sample whose state is unsure.
        lines: the fitted curve, as pieces with a row of currents and one of responses.
    """

    current: Floats
    response: Floats
    is_slope: bool
    expected: Floats
    state: Integers
    is_used: Mask
    lines: tuple[Floats, ...]


@dataclass(frozen=True, eq=False)
class IVFit:
    """The junction of largest likelihood, in SI units. Read `warnings`.

    Each parameter has an `_error`, one standard deviation, and a 95% `_interval`. One that the data
    do not bound on both sides is None, as is its error, and its interval holds the end that they do
    give. `sin2` and `cos2` are the amplitudes of a fitted second harmonic, in units of I_c.

    `method` is "overdamped" with C fixed at 0, "stationary" for a curve without jumps, and "jumps"
    otherwise. `device` is the best junction, also in what the data do not bound.
    """

    critical_current: float | None
    critical_current_error: float | None
    critical_current_interval: Ends
    resistance: float | None
    resistance_error: float | None
    resistance_interval: Ends
    capacitance: float | None
    capacitance_error: float | None
    capacitance_interval: Ends
    temperature: float | None
    temperature_error: float | None
    temperature_interval: Ends
    current_offset: float | None
    current_offset_error: float | None
    current_offset_interval: Ends
    voltage_offset: float | None
    voltage_offset_error: float | None
    voltage_offset_interval: Ends
    sin2: float | None
    sin2_error: float | None
    sin2_interval: Ends
    cos2: float | None
    cos2_error: float | None
    cos2_interval: Ends
    fixed: tuple[str, ...]
    method: str
    goodness_of_fit: Goodness
    samples: int
    left_out: dict[str, int]
    noise: float
    switching_currents: tuple[float, ...]
    retrapping_currents: tuple[float, ...]
    ramp: float | None
    bath_temperature: float | None
    reading: dict[str, str]
    warnings: tuple[str, ...]
    device: Device
    curves: Curves = field(repr=False)

    def described(self, name: str) -> str:
        """A parameter such as "critical_current", with the digits that its error allows."""
        value, error, ends = (getattr(self, name + end) for end in ("", "_error", "_interval"))
        if value is None:
            return unbounded(ends[0], ends[1], UNITS[name])
        if ends[1] > _LOPSIDED * ends[0] > 0 and name in list(UNITS)[:4]:
            middle, low, high = (shown(each, UNITS[name], digits=2) for each in (value, *ends))
            return f"{middle} (95%: {low} to {high})"
        return shown(value, UNITS[name], error, digits=5) + " (fixed)" * (name in self.fixed)

    def as_dict(self) -> dict[str, Any]:
        """All but the device and the curves, as finite built-ins that are strict JSON."""
        plain = {key: x for key, x in vars(self).items() if key not in ("device", "curves")}
        return plain | {
            "goodness_of_fit": asdict(self.goodness_of_fit),
            "units": UNITS | {"ramp": "A/s", "noise": "ohm" if self.curves.is_slope else "V"},
            "phaseslip_version": __version__,
        }

    def records(self) -> list[dict[str, Any]]:
        """One flat row, with the names that a fit of switching currents uses too."""
        keys = [f"{name}{end}" for name in UNITS for end in ("", "_error")]
        row = {key: getattr(self, key) for key in (*keys, "bath_temperature", "samples", "method")}
        return [
            row | {"p_value": self.goodness_of_fit.p_value, "warnings": "\n".join(self.warnings)}
        ]
