"""The dimensionless circuits: a junction with its capacitance, and one without."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import UNDRIVEN, Circuit, Drive, Term, check_circuit
from phaseslip.model.current_phase import SINE, CurrentPhase


class Transport(NamedTuple):
    """L = speed·(−v∂φ + U′∂v) + friction·∂v(v + Θ∂v) + mobility·∂φ(U′ + Θ∂φ)."""

    speed: float
    friction: float
    mobility: float


@dataclass(frozen=True, init=False, repr=False)
class Junction(Circuit):
    """dv/dτ = i_b − v/Q − I(φ) + ζ and dφ/dτ = v, with ⟨ζ(τ)ζ(0)⟩ = (2Θ/Q) δ(τ).

    Args:
        Q: the quality factor ω_p·R·C.
        theta: the temperature Θ = k_B·T/E_J. Only the noiseless functions take 0.
        cpr: the current-phase relation I(φ).
        series_resistance: a resistor in series with the capacitor, as R_s/R. With it, v is the
            capacitor's voltage and the junction's voltage is dφ/dτ.
        beta_c: the McCumber parameter Q², in place of Q.
        drive: an ac current on top of the bias.

    >>> Junction(beta_c=25, theta=0.14) == Junction(Q=5, theta=0.14)
    True
    """

    Q: float
    series_resistance: float

    def __init__(
        self,
        Q: float | None = None,
        theta: float | None = None,
        cpr: CurrentPhase = SINE,
        series_resistance: float = 0.0,
        *,
        beta_c: float | None = None,
        drive: Drive | None = None,
    ) -> None:
        if beta_c is not None:
            if Q is not None:
                raise InputError("Q and beta_c were both given; give one, since beta_c = Q²")
            Q = math.sqrt(arguments.positive("beta_c", beta_c))
        if isinstance(Q, int | float) and Q == 0:
            arguments.reject("Q", Q, "above 0 (without capacitance, use OverdampedJunction)")
        vars(self).update(Q=arguments.positive("Q", Q))
        super().__init__(cast(float, theta), cpr, drive)
        vars(self).update(
            series_resistance=arguments.non_negative("series_resistance", series_resistance)
        )

    @property
    def gamma(self) -> float:
        """The damping 1/Q."""
        return 1 / self.Q

    @property
    def resistance(self) -> float:
        return self.Q

    @property
    def inertia(self) -> float:
        """dφ/dτ = (v + feedthrough·f)/inertia and dv/dτ = (f − γv)/inertia, for f = i_b − I(φ)."""
        return 1 + self.series_resistance

    @property
    def feedthrough(self) -> float:
        """ρQ, the series resistor in the junction's own units: see `inertia`."""
        return self.series_resistance * self.Q

    @property
    def transport(self) -> Transport:
        speed = 1 / self.inertia
        return Transport(speed, speed / self.Q, speed * self.series_resistance * self.Q)

    def impedance(self, frequency: float) -> complex:
        speed, friction, mobility = self.transport
        return speed**2 / (friction + 1j * frequency) + mobility

    @property
    def conductances(self) -> tuple[float, ...]:
        rho = self.series_resistance
        return (self.gamma, self.gamma / rho) if rho else (self.gamma,)

    def motion(self, excess: Floats, v: Floats, noises: Sequence[Floats]) -> tuple[Floats, Floats]:
        u, shunt = v, self.gamma
        if self.series_resistance:
            # excess = (shunt·u + its noise) + (series·(u − v) + its noise)
            series = self.conductances[1]
            u = (excess - noises[0] - noises[1] + series * v) / (shunt + series)
        return u, excess - shunt * u - noises[0]

    def _fokker_planck(self, bias: float) -> list[Term]:
        speed, friction, mobility = self.transport
        return [
            Term(-speed, "V", "d"),
            Term(speed, "D", "I"),
            Term(-speed * bias, "D", ""),
            Term(friction, "DV", ""),
            Term(friction * self.theta, "DD", ""),
            *(_diffusion(mobility, bias, self.theta) if mobility else []),
        ]

    def _given(self) -> dict[str, Any]:
        return {"Q": self.Q} | super()._given()


class OverdampedJunction(Circuit):
    """dφ/dτ = i_b − I(φ) + ζ, with ⟨ζ(τ)ζ(0)⟩ = 2Θ δ(τ): a junction without capacitance.

    Time is in units of 1/ω_c = ħ/2eI_cR, so the voltage v = dφ/dτ is in units of I_c·R.

    Args:
        theta: the temperature Θ = k_B·T/E_J. Only the noiseless functions take 0.
        cpr: the current-phase relation I(φ).
        drive: an ac current on top of the bias.

    >>> OverdampedJunction(theta=0.01).as_dict()
    {'theta': 0.01, 'cpr': {'sin': [1.0], 'cos': [0.0]}}
    """

    @property
    def resistance(self) -> float:
        return 1.0

    def motion(self, excess: Floats, v: Floats, noises: Sequence[Floats]) -> tuple[Floats, Floats]:
        return excess - noises[0], np.zeros_like(v)

    def _fokker_planck(self, bias: float) -> list[Term]:
        return _diffusion(1.0, bias, self.theta)


AnyJunction: TypeAlias = Junction | OverdampedJunction


def _diffusion(mobility: float, bias: float, theta: float) -> list[Term]:
    """mobility·∂φ(I − i_b + Θ∂φ)."""
    return [
        Term(mobility, "", "dI"),
        Term(-mobility * bias, "", "d"),
        Term(mobility * theta, "", "dd"),
    ]


def circuit_from_dict(parameters: Mapping[str, Any]) -> AnyJunction:
    """The circuit whose `as_dict` this is. With Q left out or 0, it has no capacitance."""
    if parameters.get("Q") or parameters.get("beta_c"):
        return Junction.from_dict(parameters)
    if parameters.get("series_resistance"):
        raise InputError("series_resistance lies in series with the capacitance; give one too")
    absent = ("Q", "beta_c", "series_resistance")
    return OverdampedJunction.from_dict({k: v for k, v in parameters.items() if k not in absent})


def checked_circuit(
    junction: object,
    solver: str = "this solver",
    knows: Collection[str] = UNDRIVEN,
    remedy: str = "",
    *,
    noiseless: bool = False,
) -> AnyJunction:
    """For a solver that works with and without capacitance, and with the elements it `knows`.

    One that is `noiseless` also takes theta = 0.
    """
    check_circuit(junction, solver, knows, remedy)
    if not isinstance(junction, Junction | OverdampedJunction):
        raise InputError(f"{solver} does not know the circuit {type(junction).__name__}")
    if not (junction.theta or noiseless):
        allowed = f"above 0 for {solver} (without noise, use hysteresis_loop or iv_curve)"
        arguments.reject("theta", junction.theta, allowed)
    return junction


def checked_junction(
    junction: object,
    solver: str = "this solver",
    knows: Collection[str] = UNDRIVEN,
    remedy: str = "",
    *,
    noiseless: bool = False,
) -> Junction:
    """For a solver that needs a capacitance."""
    circuit = checked_circuit(junction, solver, knows, remedy, noiseless=noiseless)
    if not isinstance(circuit, Junction):
        raise InputError(
            f"{solver} needs a capacitance, and without one a junction has no inertia and no "
            f"hysteresis; use {remedy or 'noise, slip_rates or escape_rate'} for this circuit"
        )
    return circuit
