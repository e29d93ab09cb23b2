"""What every circuit tells the solvers, and how a solver refuses a circuit that it does not know.

A circuit supplies L(χ) = L₀ + χL₁ + χ²L₂, with χ = ik, as a list of terms. Each term is a product
of one word for each coordinate, read like operators, right to left:

    velocity:  V  multiplies by v        D  is ∂/∂v
    phase:     I  multiplies by I(φ)     d  is ∂/∂φ
    drive:     I  multiplies by cos ψ    d  is ∂/∂ψ, with the drive's phase ψ = Ωτ

Every term of L₀ must hold a word that starts with D or d. Rounding a coefficient then only nudges a
parameter and cannot leak probability, which is what lets exponentially small rates keep their
digits.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import SINE, CurrentPhase
from phaseslip.model.typed import in_si, quantity

# The elements that a solver is taken to know unless it names its own.
UNDRIVEN = ("Q", "series_resistance")
DRIVEN = (*UNDRIVEN, "drive")


class Term(NamedTuple):
    """`power` is that of χ."""

    coefficient: float
    velocity: str
    phase: str
    drive: str = ""
    power: int = 0


@dataclass(frozen=True, init=False)
class Drive:
    """An ac current a·cos Ωτ on top of the bias.

    Args:
        amplitude: a, in units of I_c. For a `Device` a current, and for a wire a voltage.
        frequency: Ω, the angular frequency in the circuit's own unit of time. For a `Device` or a
            wire, the frequency in Hz.
        unit: "A" or "V", for numbers in SI units. Typed texts bring their own.

    >>> Drive(amplitude=0.8, frequency=0.5).frequency
    0.5
    >>> Drive("50 uA", "10 GHz") == Drive(5e-5, 1e10, unit="A")
    True
    """

    amplitude: float
    frequency: float
    unit: str

    def __init__(self, amplitude: float | str, frequency: float | str, unit: str = "") -> None:
        size, rate = amplitude, frequency
        if arguments.choice("unit", unit, ("", "A", "V")):
            size, rate = in_si("amplitude", size, unit), in_si("frequency", rate, "Hz")
        elif isinstance(size, str) or isinstance(rate, str):
            unit = "V" if str(size).strip().endswith(("V", "olt")) else "A"
            size, rate = quantity("amplitude", size, unit), quantity("frequency", rate, "Hz")
        vars(self).update(
            amplitude=arguments.non_negative("amplitude", size),
            frequency=arguments.positive("frequency", rate),
            unit=unit,
        )

    def __bool__(self) -> bool:
        """A drive of no amplitude is none."""
        return self.amplitude > 0


@dataclass(frozen=True, init=False, repr=False)
class Circuit(ABC):
    """A supercurrent I(φ) and a shunt at the temperature Θ, with whatever else surrounds them."""

    theta: float
    cpr: CurrentPhase
    drive: Drive | None

    def __init__(self, theta: float, cpr: CurrentPhase = SINE, drive: Drive | None = None) -> None:
        if not isinstance(cpr, CurrentPhase):
            arguments.reject("cpr", cpr, "a CurrentPhase, such as CurrentPhase.from_function(f)")
        if not isinstance(drive, Drive | None):
            arguments.reject("drive", drive, "None or a Drive(amplitude=..., frequency=...)")
        if drive is not None and drive.unit:
            raise InputError("a drive with units belongs to a Device; here, give it bare numbers")
        vars(self).update(theta=arguments.non_negative("theta", theta), cpr=cpr, drive=drive)

    @property
    def elements(self) -> set[str]:
        """Its further parameters that are not 0 or None. A solver must know them all."""
        return {name for name, value in self._given().items() if value} - {"theta", "cpr"}

    @property
    @abstractmethod
    def resistance(self) -> float:
        """The shunt, in the circuit's own units: far above I_c, ⟨v⟩ = resistance·i_b."""

    def impedance(self, frequency: float) -> complex:
        """dφ/dτ per current e^{iΩτ}, in the circuit without its supercurrent."""
        return self.resistance

    @property
    def conductances(self) -> tuple[float, ...]:
        """Of each resistor. Its noise current has ⟨ζ(τ)ζ(0)⟩ = 2Θ·conductance·δ(τ)."""
        return (1 / self.resistance,)

    @abstractmethod
    def motion(self, excess: Floats, v: Floats, noises: Sequence[Floats]) -> tuple[Floats, Floats]:
        """dφ/dτ and dv/dτ by Kirchhoff's laws, from i_b − I(φ) and the resistors' noises."""

    @abstractmethod
    def _fokker_planck(self, bias: float) -> list[Term]:
        """L₀ at a steady bias."""

    def terms(self, bias: float) -> list[Term]:
        """L(χ), with the drive and the counting field put in."""
        terms = self._fokker_planck(bias)
        if self.drive:
            # The drive enters where the bias does.
            unbiased = self._fokker_planck(0.0)
            driven = [t for t in self._fokker_planck(self.drive.amplitude) if t not in unbiased]
            terms += [term._replace(drive="I") for term in driven]
            terms.append(Term(-self.drive.frequency, "", "", drive="d"))
        return [counted for term in terms for counted in _counted(term)]

    def mirrored(self) -> Self:
        """The circuit seen with φ, v and the bias reversed."""
        return replace(self, cpr=self.cpr.mirrored())

    def as_dict(self) -> dict[str, Any]:
        """The parameters as plain built-ins, which `from_dict` reads back."""
        plain = self._given() | {"cpr": {"sin": list(self.cpr.sin), "cos": list(self.cpr.cos)}}
        if self.drive is not None:
            plain["drive"] = {"amplitude": self.drive.amplitude, "frequency": self.drive.frequency}
        return plain

    @classmethod
    def from_dict(cls, parameters: Mapping[str, Any]) -> Self:
        nested: dict[str, Any] = {
            name: kind(**parameters[name])
            for name, kind in (("cpr", CurrentPhase), ("drive", Drive))
            if parameters.get(name) is not None
        }
        return cls(**{**parameters, **nested})

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._given().items())
        return f"{type(self).__name__}({listed})"

    def __str__(self) -> str:
        """Its numbers, as a message gives them."""
        numbers = {name: x for name, x in self._given().items() if isinstance(x, float) and x}
        return ", ".join(f"{name}={value:g}" for name, value in numbers.items())

    def _given(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


def check_circuit(
    junction: object, solver: str, knows: Collection[str] = UNDRIVEN, remedy: str = ""
) -> None:
    """Refuse a circuit with an element that `solver` would otherwise leave out unnoticed."""
    if not isinstance(junction, Circuit):
        arguments.reject("junction", junction, "a Junction, such as Junction(Q=5, theta=0.14)")
    if unknown := sorted(junction.elements - set(knows)):
        plain = " and ".join(f"{name} = {None if name == 'drive' else 0}" for name in unknown)
        advice = f"use {remedy} for this circuit" if remedy else "it cannot describe this circuit"
        raise InputError(f"{solver} holds only for {plain}; {advice}")


def _counted(term: Term) -> list[Term]:
    """Expand ∂φ → ∂φ − χ in powers of χ."""
    if not term.phase.startswith("d"):
        return [term]
    rest = _counted(term._replace(phase=term.phase[1:]))
    return [each._replace(phase="d" + each.phase) for each in rest] + [
        each._replace(coefficient=-each.coefficient, power=each.power + 1) for each in rest
    ]
