"""The mean voltage over the plane of the bias and the drive's amplitude."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.experiments.shapiro.curve import DrivenCurve, doubts, driven_curve
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import DRIVEN, Drive
from phaseslip.model.junction import AnyJunction, checked_circuit
from phaseslip.model.scales import Laboratory
from phaseslip.model.typed import in_si, si_array

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_TIGHTEST_ATOL = 1e-9


@dataclass(frozen=True, eq=False)
class ShapiroMap:
    """Arrays [amplitude, bias]. With a `device` they are in SI units, but for `error`.

    For a wire, current and voltage change places.

    Attributes:
        junction: the dimensionless circuit, without its drive.
        bias: as given.
        amplitude: as given.
        frequency: Ω, or with a device f in Hz.
        mean_voltage: averaged over the drive's period.
        slope: dV/dI. At a simulated point it is the difference between its neighbours.
        order: the voltage in units of hf/2e, or a wire's current in units of 2ef.
        error: the voltage's absolute error, in units of I_c·R. At a simulated point it holds two
            standard errors and the bias of the time step.
        method: how each point was found.
        valid: false where the simulated voltage depends on the starting state. It is then the
            mean over the starts, and `error` spans them.
        seed: that of the simulations.
        device: the `Device` or `PhaseSlipWire`, if one was given.
    """

    junction: AnyJunction
    bias: Floats
    amplitude: Floats
    frequency: float
    mean_voltage: Floats
    slope: Floats
    order: Floats
    error: Floats
    method: NDArray[np.object_]
    valid: NDArray[np.bool_]
    seed: int
    device: Laboratory | None = None

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @property
    def reason(self) -> NDArray[np.object_]:
        """Why a point is not valid, or an empty text."""
        text = "the simulated voltage depends on the starting state"
        return np.where(self.valid, "", text).astype(object)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point. With a device, ``attrs["units"]`` names the columns' units."""
        import pandas as pd

        amplitude, bias = np.meshgrid(self.amplitude, self.bias, indexing="ij")
        names = ("mean_voltage", "slope", "order", "error", "method", "valid")
        grids = {"amplitude": amplitude, "bias": bias} | {n: getattr(self, n) for n in names}
        frame = pd.DataFrame({name: grid.ravel() for name, grid in grids.items()})
        frame.attrs["units"] = {}
        if self.device:
            given, measured = self.device.bias_unit, self.device.response_unit
            units = (given, given, measured, "ohm" if measured == "V" else "S")
            frame.attrs["units"] = dict(zip(frame.columns, units, strict=False))
        return frame

    def steps(self) -> "pd.DataFrame":
        """A row for each step at each amplitude: its order, its edges and its width."""
        import pandas as pd

        from phaseslip.experiments.shapiro.steps import Step, find_steps

        shunt = self.junction.resistance
        if self.device:
            shunt *= self.device.response_scale / self.device.bias_scale
        rows = [
            (amplitude, *step)
            for amplitude, orders, slopes in zip(
                self.amplitude, self.order, self.slope, strict=True
            )
            for step in find_steps(self.bias, orders, slopes / shunt)
        ]
        return pd.DataFrame(rows, columns=["amplitude", *Step._fields])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw dV/dI against bias and amplitude. Without `ax`, some of the curves go below."""
        from phaseslip.figures.shapiro import draw_map

        return draw_map(self.to_frame(), ax)


def shapiro_map(
    junction: AnyJunction | Laboratory,
    biases: ArrayLike,
    amplitudes: ArrayLike,
    frequency: float | str | None = None,
    *,
    atol: float = 1e-3,
    seed: int = 0,
) -> ShapiroMap:
    """⟨v⟩ and d⟨v⟩/di_b under the bias i_b + a·cos Ωτ. Step n lies at ⟨v⟩ = nΩ.

    Where a basis is too dear, as for a cold junction, the points are simulated. A
    `ValidityWarning` says if any of them then misses `atol` or depends on the starting state.

    Args:
        junction: a dimensionless circuit, or a `Device` or `PhaseSlipWire` for SI units.
        biases: with a device, amperes or texts such as "3 uA".
        amplitudes: of the drive, in the units of the biases.
        frequency: Ω, or with a device Hz or a text such as "10 GHz". The default is that of the
            junction's own drive.
        atol: the tolerance of the voltages, in units of I_c·R.
        seed: for the simulations.

    >>> from phaseslip import OverdampedJunction
    >>> found = shapiro_map(OverdampedJunction(0.005), [0.2, 0.75], [1.0], frequency=0.5)
    >>> found.order.round(2).clip(0).tolist()
    [[0.0, 1.0]]
    """
    found = quiet_map(junction, biases, amplitudes, frequency, atol=atol, seed=seed)
    if text := doubts(found.error, ~found.valid, atol):
        warnings.warn(text, ValidityWarning, stacklevel=2)
    return found


def quiet_map(
    junction: AnyJunction | Laboratory,
    biases: ArrayLike,
    amplitudes: ArrayLike,
    frequency: float | str | None,
    *,
    atol: float = 1e-3,
    seed: int = 0,
) -> ShapiroMap:
    """The same without the warning, for a table, whose rows hold the doubts."""
    device = junction if isinstance(junction, Laboratory) else None
    circuit = device.junction if device else junction
    circuit = checked_circuit(circuit, "shapiro_map", DRIVEN, noiseless=True)
    if (frequency is None) == (junction.drive is None):
        raise InputError(
            "shapiro_map needs one frequency: give frequency and amplitude, "
            "and leave the junction's own drive out"
        )
    frequency = junction.drive.frequency if junction.drive is not None else frequency
    given, measured, rate = 1.0, 1.0, 1.0
    if device:
        frequency = in_si("frequency", frequency, "Hz")
        given, measured = device.bias_scale, device.response_scale
        rate = device.rate_scale / (2 * math.pi)
    frequency = arguments.positive("frequency", frequency)
    bias, amplitude = _line("biases", biases, device), _line("amplitudes", amplitudes, device)
    if (amplitude < 0).any():
        arguments.reject("amplitudes", amplitudes, "numbers of 0 or above")
    if not _TIGHTEST_ATOL <= (atol := arguments.finite("atol", atol)) < 1:
        arguments.reject("atol", atol, f"a number from {_TIGHTEST_ATOL:g} to below 1")
    seed = arguments.integer("seed", seed, 0)

    drives = [Drive(each / given, frequency / rate) for each in amplitude.tolist()]
    rows = [driven_curve(replace(circuit, drive=each), bias / given, atol, seed) for each in drives]
    found = DrivenCurve(*map(np.array, zip(*rows, strict=True)))
    return ShapiroMap(
        junction=replace(circuit, drive=None),
        bias=bias,
        amplitude=amplitude,
        frequency=frequency,
        mean_voltage=found.voltage * measured,
        slope=found.slope * measured / given,
        order=found.voltage * rate / frequency,
        error=found.error / circuit.resistance,
        method=found.method,
        valid=~found.memory,
        seed=seed,
        device=device,
    )


def _line(name: str, values: ArrayLike, device: Laboratory | None) -> Floats:
    if device:
        line = si_array(name, values, device.bias_unit)
    else:
        line = np.atleast_1d(arguments.real_array(name, values))
    if line.ndim != 1 or not line.size:
        arguments.reject(name, values, "a flat list of one or more numbers")
    return line.copy()
