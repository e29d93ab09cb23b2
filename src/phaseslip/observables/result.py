"""What every solver's result has in common."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from phaseslip.model import arguments
from phaseslip.model.circuit import UNDRIVEN
from phaseslip.model.junction import AnyJunction, Junction, checked_circuit, checked_junction


@dataclass(frozen=True, eq=False)
class Result:
    """`error` is the estimated relative error."""

    junction: AnyJunction
    bias: float
    error: float

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)


@dataclass(frozen=True, eq=False)
class RateResult(Result):
    """A rate presumes a picture of the dynamics. `reason` says why it fails here, if it does."""

    reason: str

    @property
    def valid(self) -> bool:
        return not self.reason


def checked_point(
    junction: object, bias: object, rtol: object, solver: str = "this solver"
) -> tuple[Junction, float, float]:
    """For a solver that needs a capacitance."""
    return checked_junction(junction, solver), *_numbers(bias, rtol)


def checked_circuit_point(
    junction: object, bias: object, rtol: object, solver: str, knows: Collection[str] = UNDRIVEN
) -> tuple[AnyJunction, float, float]:
    """For a solver that also works without one."""
    return checked_circuit(junction, solver, knows), *_numbers(bias, rtol)


def _numbers(bias: object, rtol: object) -> tuple[float, float]:
    return arguments.finite("bias", bias), arguments.tolerance(rtol)
