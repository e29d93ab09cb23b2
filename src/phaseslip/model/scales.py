"""The scales that turn a system in laboratory units into a dimensionless circuit.

A junction and a phase-slip wire obey one equation, with current and voltage exchanged:

    quantum·(inertia·ẍ + ẋ/mobility) + bias_scale·I(x) = bias + noise,    response = quantum·ẋ
"""

import math
import warnings
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.model import arguments
from phaseslip.model.circuit import Drive
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction, OverdampedJunction
from phaseslip.model.typed import in_si

# Exact in the SI.
BOLTZMANN = 1.380649e-23
HBAR = 6.62607015e-34 / (2 * math.pi)
PAIR_CHARGE = 2 * 1.602176634e-19


class Laboratory(ABC):
    """What a `Device` and a `PhaseSlipWire` share."""

    bias_unit: ClassVar[str]
    response_unit: ClassVar[str]
    _quantum: ClassVar[float]

    T: float
    cpr: CurrentPhase
    drive: Drive | None

    @property
    @abstractmethod
    def bias_scale(self) -> float:
        """How much of `bias_unit` a dimensionless bias of 1 is."""

    @property
    @abstractmethod
    def _inertia(self) -> float: ...

    @property
    @abstractmethod
    def _mobility(self) -> float: ...

    @property
    def _series_resistance(self) -> float:
        return 0.0

    def _set(self, name: str, value: object, unit: str, may_vanish: bool = False) -> None:
        check = arguments.non_negative if may_vanish else arguments.positive
        vars(self)[name] = check(name, in_si(name, value, unit))

    def _finish(self, T: object, cpr: CurrentPhase, drive: Drive | None, warn: bool) -> None:
        vars(self).update(cpr=cpr, drive=drive)
        self._set("T", T, "K", may_vanish=True)
        if drive is not None and getattr(drive, "unit", "") != self.bias_unit:
            example = f'Drive("2 u{self.bias_unit}", "10 GHz")'
            arguments.reject("drive", drive, f"None or a Drive with units, such as {example}")
        if self._series_resistance and not self._inertia:
            raise InputError("Rs lies in series with the capacitance; give C too, or leave Rs out")
        if warn and self.quantum_warning:
            warnings.warn(self.quantum_warning, ValidityWarning, stacklevel=3)

    @property
    def junction(self) -> Any:  # not a union, for which a caller's `.Q` would fail type checks
        """The `Junction` that the solvers take, or where C or L is 0, the `OverdampedJunction`."""
        drive = None
        if self.drive is not None:
            frequency = 2 * math.pi * self.drive.frequency / self.rate_scale
            drive = Drive(self.drive.amplitude / self.bias_scale, frequency)
        theta = self.T / self.temperature_scale
        if not self._inertia:
            return OverdampedJunction(theta, self.cpr, drive)
        Q = self.plasma_frequency * self._mobility * self._inertia
        return Junction(Q, theta, self.cpr, self._series_resistance, drive=drive)

    @property
    def plasma_frequency(self) -> float:
        """ω_p in rad/s: √(2e·I_c/ħC), or for a wire √(2π·V_c/2eL). Without C or L, infinite."""
        if not self._inertia:
            return math.inf
        return math.sqrt(self.bias_scale / self._quantum / self._inertia)

    @property
    def rate_scale(self) -> float:
        """The 1/s in a dimensionless rate of 1: ω_p, or without C, ω_c = 2e·I_c·R/ħ."""
        if not self._inertia:
            return self.bias_scale * self._mobility / self._quantum
        return self.plasma_frequency

    @property
    def response_scale(self) -> float:
        """How much of `response_unit` v = 1 is."""
        return self._quantum * self.rate_scale

    @property
    def noise_scale(self) -> float:
        """The one-sided V²/Hz, or for a wire A²/Hz, in the two-sided S = 1."""
        return 2 * self.response_scale**2 / self.rate_scale

    @property
    def temperature_scale(self) -> float:
        """The kelvins in Θ = 1: E_J/k_B, or for a wire 2e·V_c/2πk_B."""
        return self._quantum * self.bias_scale / BOLTZMANN

    @property
    def ramp_scale(self) -> float:
        """The A/s, or for a wire V/s, in di_b/dτ = 1."""
        return self.bias_scale * self.rate_scale

    @property
    def hbar(self) -> float:
        """ħω_p/E_J, which `quantum_escape_rate` takes."""
        return HBAR * self.plasma_frequency / (self._quantum * self.bias_scale)

    @property
    def usable_hbar(self) -> float:
        """`hbar`, or 0 without C or with a series resistor, where there is no quantum rate."""
        return self.hbar if self._inertia and not self._series_resistance else 0.0

    @property
    def crossover_temperature(self) -> float:
        """ħ·`rate_scale`/2πk_B in K, below which tunnelling sets in."""
        return HBAR * self.rate_scale / (2 * math.pi * BOLTZMANN)

    @property
    def quantum_warning(self) -> str:
        """Why the classical model does not hold, or an empty text. Without C or L it is empty."""
        if not self._inertia or self.crossover_temperature <= self.T:
            return ""
        return (
            f"T = {self.T:.3g} K is below the quantum crossover ħω_p/2πk_B = "
            f"{self.crossover_temperature:.3g} K, where the classical model no longer holds: "
            "it leaves out tunnelling and zero-point noise. For escape with tunnelling, use "
            "--quantum, quantum_escape_rate or the argument hbar; iv includes it by itself"
        )
