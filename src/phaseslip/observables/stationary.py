"""The stationary distribution."""

import math
from dataclasses import dataclass, field, replace
from typing import NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction, OverdampedJunction
from phaseslip.numerics import overdamped
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.observables.cumulants import REMEDY, Moments
from phaseslip.observables.result import Result, checked_circuit_point


@dataclass(frozen=True, eq=False)
class Stationary(Result):
    """The error of a density is relative to its peak, so far tails are only zero within it.

    With a series resistance, v is the capacitor's voltage. Its mean is the junction's.
    """

    mean_voltage: float
    _basis: Basis = field(repr=False)
    _state: Floats = field(repr=False)

    def density(self, phi: ArrayLike, v: ArrayLike) -> Floats:
        """W(φ, v), normalised over one period. The arguments broadcast."""
        phases, voltages = arguments.real_array("phi", phi), arguments.real_array("v", v)
        try:
            np.broadcast_shapes(phases.shape, voltages.shape)
        except ValueError:
            raise InputError(
                f"phi and v must broadcast, got the shapes {phases.shape} and {voltages.shape}; "
                "for a grid, pass phi[:, None] and v[None, :]"
            ) from None
        distinct, where = np.unique(voltages, return_inverse=True)
        along_v = (self._basis.velocity_functions(distinct) @ self._state)[where]
        along_phi = fourier.functions(self._basis.modes, phases)
        total: Floats = np.vecdot(along_v.reshape(*voltages.shape, -1), along_phi)
        return total / (2 * np.pi)

    def voltage_distribution(self, v: ArrayLike) -> Floats:
        """W(v) = ∫W(φ, v)dφ."""
        return self._basis.velocity_functions(arguments.real_array("v", v)) @ self._state[:, 0]

    @property
    def voltage_variance(self) -> float:
        basis = self._basis
        size = basis.levels + 2
        offset = (basis.centre - self.mean_voltage) * np.eye(size)
        deviation = offset + basis.scale * hermite.matrix("X", size)
        weights = hermite.integrals(size) @ deviation @ deviation
        return float(weights[:-2] @ self._state[:, 0])


@dataclass(frozen=True, eq=False)
class StationaryPhase(Result):
    """The stationary state without capacitance, where the phase is the only coordinate."""

    mean_voltage: float
    _profile: overdamped.Profile = field(repr=False)

    def density(self, phi: ArrayLike, v: None = None) -> Floats:
        """W(φ), normalised over one period."""
        if v is not None:
            self.voltage_distribution(v)
        return self._profile(arguments.real_array("phi", phi)) / (2 * np.pi)

    def voltage_distribution(self, v: ArrayLike) -> NoReturn:
        """There is none."""
        raise InputError(
            "without capacitance the voltage holds white noise, so it has no distribution; "
            "use density(phi) or spectrum, or give the junction a capacitance"
        )

    @property
    def voltage_variance(self) -> float:
        """That of white noise."""
        return math.inf


@overload
def stationary(junction: Junction, bias: float, *, rtol: float = ...) -> Stationary: ...
@overload
def stationary(
    junction: OverdampedJunction, bias: float, *, rtol: float = ...
) -> StationaryPhase: ...
def stationary(
    junction: AnyJunction, bias: float, *, rtol: float = 1e-8
) -> Stationary | StationaryPhase:
    """The periodic solution of L·W = 0.

    >>> round(stationary(Junction(Q=5, theta=0.14), 1.0).mean_voltage, 7)
    4.9957627
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "stationary")
    if not isinstance(junction, Junction):
        (voltage,), voltage_error = overdamped.cumulants(junction, bias, 1, rtol)
        profile, error = overdamped.density(junction, bias, rtol)
        return StationaryPhase(junction, bias, max(error, voltage_error), float(voltage), profile)
    moments = Moments(junction, bias, order=1)

    def attempt(basis: Basis, bits: int | None) -> tuple[tuple[float, Basis, Floats], Errors]:
        values, errors, state = moments.in_basis(basis, bits)
        # A mean converges faster than the density itself, whose error is its coefficients' tail.
        sizes = np.abs(state) / np.abs(state).sum()
        tails = 10 * sizes[-4:].sum(), 10 * sizes[:, -4:].sum(), 0.0
        return (float(values[0]), basis, state), Errors.worst(np.array([errors, tails]))

    sizing = replace(moments.sizing, pointwise=True)
    found, error = converge(attempt, sizing, moments.cost, rtol, REMEDY)
    return Stationary(junction, bias, error, *found)
