"""Laboratory units: values as people type them, and the scales of a real device."""

import math
import re
import reprlib
import unicodedata
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.model import arguments
from phaseslip.model.current_phase import SINE, CurrentPhase
from phaseslip.model.junction import Junction

# Exact in the SI.
BOLTZMANN = 1.380649e-23
HBAR = 6.62607015e-34 / (2 * math.pi)
REDUCED_FLUX_QUANTUM = HBAR / (2 * 1.602176634e-19)

_KINDS = {
    "A": ("a current", "300 nA"),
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
_MEGA_FOR_MILLI = re.compile(r"(^|/)M(?=[AKFs]($|/))")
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
        raise refuse(f"has no unit of {kind[2:]} (upper and lower case differ)") from None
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


def _in_si(name: str, value: float | str, unit: str) -> float:
    return quantity(name, value, unit) if isinstance(value, str) else value


@dataclass(frozen=True, init=False)
class Device:
    """A junction in laboratory units, each a typed text or a number in SI units.

    It warns when ħω_p/2π exceeds k_B·T, where the classical model no longer holds.

    Args:
        Ic: the critical current; with another `cpr`, the unit of that relation.
        R: the shunt resistance.
        C: the capacitance.
        T: the temperature.
        cpr: the current-phase relation.
        Rs: a resistor in series with the capacitor.
        warn: whether to issue `quantum_warning`.

    >>> device = Device(Ic="300 nA", R="400 ohm", C="150 fF", T="0.9 K")
    >>> round(device.junction.Q, 3), round(device.junction.theta, 4)
    (4.677, 0.1259)
    """

    Ic: float
    R: float
    C: float
    T: float
    cpr: CurrentPhase
    Rs: float

    def __init__(
        self,
        Ic: float | str,
        R: float | str,
        C: float | str,
        T: float | str,
        cpr: CurrentPhase = SINE,
        Rs: float | str = 0.0,
        *,
        warn: bool = True,
    ) -> None:
        for name, value, unit in (("Ic", Ic, "A"), ("R", R, "ohm"), ("C", C, "F"), ("T", T, "K")):
            vars(self)[name] = arguments.positive(name, _in_si(name, value, unit))
        vars(self).update(cpr=cpr, Rs=arguments.non_negative("Rs", _in_si("Rs", Rs, "ohm")))
        if warn and self.quantum_warning:
            warnings.warn(self.quantum_warning, ValidityWarning, stacklevel=2)

    @property
    def junction(self) -> Junction:
        """The dimensionless junction that the solvers take."""
        return Junction(
            Q=self.plasma_frequency * self.R * self.C,
            theta=self.T / self.temperature_scale,
            cpr=self.cpr,
            series_resistance=self.Rs / self.R,
        )

    @property
    def plasma_frequency(self) -> float:
        """ω_p = √(2e·I_c/ħC) in rad/s. A dimensionless rate times this is in 1/s."""
        return math.sqrt(self.Ic / REDUCED_FLUX_QUANTUM / self.C)

    @property
    def voltage_scale(self) -> float:
        """ħω_p/2e, the volts in v = 1."""
        return REDUCED_FLUX_QUANTUM * self.plasma_frequency

    @property
    def noise_scale(self) -> float:
        """The one-sided V²/Hz in the two-sided S = 1, so that a bare resistor gives 4k_B·T·R."""
        return 2 * self.voltage_scale**2 / self.plasma_frequency

    @property
    def temperature_scale(self) -> float:
        """E_J/k_B, the kelvins in Θ = 1."""
        return REDUCED_FLUX_QUANTUM * self.Ic / BOLTZMANN

    @property
    def ramp_scale(self) -> float:
        """The A/s in di_b/dτ = 1."""
        return self.Ic * self.plasma_frequency

    @property
    def crossover_temperature(self) -> float:
        """ħω_p/2πk_B in K, below which the phase tunnels."""
        return HBAR * self.plasma_frequency / (2 * math.pi * BOLTZMANN)

    @property
    def quantum_warning(self) -> str:
        """Why the classical model does not hold, or an empty text where it does."""
        if self.crossover_temperature <= self.T:
            return ""
        return (
            f"T = {self.T:.3g} K is below the quantum crossover ħω_p/2πk_B = "
            f"{self.crossover_temperature:.3g} K, where the classical model no longer holds: "
            "it leaves out tunnelling and zero-point noise"
        )
