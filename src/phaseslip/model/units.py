"""A junction and a phase-slip wire in laboratory units."""

import math
from dataclasses import dataclass
from typing import ClassVar

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.circuit import Drive
from phaseslip.model.current_phase import SINE, CurrentPhase
from phaseslip.model.scales import BOLTZMANN as BOLTZMANN
from phaseslip.model.scales import HBAR as HBAR
from phaseslip.model.scales import PAIR_CHARGE, Laboratory
from phaseslip.model.typed import prefixed as prefixed
from phaseslip.model.typed import quantity as quantity

REDUCED_FLUX_QUANTUM = HBAR / PAIR_CHARGE


@dataclass(frozen=True, init=False)
class Device(Laboratory):
    """(ħ/2e)(C·φ̈ + φ̇/R) + I_c·I(φ) = I_b + noise: a junction in laboratory units.

    Each value is a typed text or a number in SI units. It warns when ħω_p/2π exceeds k_B·T, where
    the classical model no longer holds.

    Args:
        Ic: the critical current; with another `cpr`, the unit of that relation.
        R: the shunt resistance.
        C: the capacitance. Left out or 0, the junction is overdamped.
        T: the temperature.
        cpr: the current-phase relation.
        Rs: a resistor in series with the capacitor.
        beta_c: the McCumber parameter 2e·I_c·R²·C/ħ, in place of R or of C.
        drive: an ac current on top of the bias, such as ``Drive("2 uA", "10 GHz")``.
        warn: whether to issue `quantum_warning`.

    >>> device = Device(Ic="300 nA", R="400 ohm", C="150 fF", T="0.9 K")
    >>> round(device.junction.Q, 3), round(device.junction.theta, 4)
    (4.677, 0.1259)
    >>> round(Device(Ic="100 uA", R="2 ohm", T="4.2 K").voltage_scale, 12)
    0.0002
    """

    bias_unit: ClassVar[str] = "A"
    response_unit: ClassVar[str] = "V"
    _quantum: ClassVar[float] = REDUCED_FLUX_QUANTUM

    Ic: float
    R: float
    C: float
    T: float
    cpr: CurrentPhase
    Rs: float
    drive: Drive | None

    def __init__(
        self,
        Ic: float | str,
        R: float | str | None = None,
        C: float | str | None = None,
        T: float | str | None = None,
        cpr: CurrentPhase = SINE,
        Rs: float | str = 0.0,
        *,
        beta_c: float | None = None,
        drive: Drive | None = None,
        warn: bool = True,
    ) -> None:
        self._set("Ic", Ic, "A")
        if beta_c is not None:
            if (R is None) == (C is None):
                raise InputError("beta_c stands for R or for C, so give just one of those with it")
            r_squared_c = arguments.non_negative("beta_c", beta_c) * self._quantum / self.Ic
            if C is None:
                self._set("R", R, "ohm")
                C = r_squared_c / self.R**2
            else:
                self._set("C", C, "F")
                arguments.positive("beta_c", beta_c)
                R = math.sqrt(r_squared_c / self.C)
        self._set("R", R, "ohm")
        self._set("C", 0.0 if C is None else C, "F", may_vanish=True)
        self._set("Rs", Rs, "ohm", may_vanish=True)
        self._finish(T, cpr, drive, warn)

    @property
    def bias_scale(self) -> float:
        """I_c, the amperes in i_b = 1."""
        return self.Ic

    @property
    def voltage_scale(self) -> float:
        """The volts in v = 1: ħω_p/2e, or without a capacitance I_c·R."""
        return self.response_scale

    @property
    def _inertia(self) -> float:
        return self.C

    @property
    def _mobility(self) -> float:
        return self.R

    @property
    def _series_resistance(self) -> float:
        return self.Rs / self.R


@dataclass(frozen=True, init=False)
class PhaseSlipWire(Laboratory):
    """L·q̈ + R·q̇ + V_c·sin(2πq/2e) = V_b + noise: the dual of a junction, biased by a voltage.

    In the results for its `junction`, the bias is V_b/V_c, a "voltage" v is the current in units
    of `current_scale`, and a phase slip is the passage of one Cooper pair.

    Args:
        Vc: the critical voltage.
        R: the resistance in series.
        L: the inductance in series. Left out or 0, the wire is overdamped.
        T: the temperature.
        cpr: the voltage against the charge 2πq/2e, in units of V_c.
        drive: an ac voltage on top of the bias, such as ``Drive("40 uV", "1 GHz")``.
        warn: whether to issue `quantum_warning`.

    >>> wire = PhaseSlipWire(Vc="50 uV", R="100 kOhm", L="1 uH", T="50 mK")
    >>> round(wire.junction.Q, 3), round(wire.junction.theta, 3)
    (0.313, 0.271)
    """

    bias_unit: ClassVar[str] = "V"
    response_unit: ClassVar[str] = "A"
    _quantum: ClassVar[float] = PAIR_CHARGE / (2 * math.pi)

    Vc: float
    R: float
    L: float
    T: float
    cpr: CurrentPhase
    drive: Drive | None

    def __init__(
        self,
        Vc: float | str,
        R: float | str,
        L: float | str | None = None,
        T: float | str | None = None,
        cpr: CurrentPhase = SINE,
        *,
        drive: Drive | None = None,
        warn: bool = True,
    ) -> None:
        self._set("Vc", Vc, "V")
        self._set("R", R, "ohm")
        self._set("L", 0.0 if L is None else L, "H", may_vanish=True)
        self._finish(T, cpr, drive, warn)

    @property
    def bias_scale(self) -> float:
        """V_c, the volts in i_b = 1."""
        return self.Vc

    @property
    def current_scale(self) -> float:
        """The amperes in v = 1: 2e·ω_p/2π, or without an inductance V_c/R."""
        return self.response_scale

    @property
    def _inertia(self) -> float:
        return self.L

    @property
    def _mobility(self) -> float:
        return 1 / self.R
