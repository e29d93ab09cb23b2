"""The I-V curve of any junction, with both branches and their slopes."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phaseslip.errors import ValidityWarning
from phaseslip.experiments.iv.sampling import Points, points
from phaseslip.experiments.iv.side import Side, noiseless_side, noisy_side
from phaseslip.experiments.iv.tunnelling import tunnelling
from phaseslip.experiments.shapiro.curve import doubts, driven_curve
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import DRIVEN
from phaseslip.model.junction import AnyJunction, Junction, checked_circuit
from phaseslip.model.scales import Laboratory
from phaseslip.model.typed import in_si, si_array
from phaseslip.numerics import overdamped
from phaseslip.observables.quantum import checked_quantum_junction

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_TIGHTEST_ATOL = 1e-9
_OVERDAMPED_RTOL = 1e-8


@dataclass(frozen=True, eq=False)
class IVCurve:
    """The mean voltage on a ramp, with arrays in the order of `bias`.

    With a `device`, the bias, the ramp, the voltages and the slopes are in SI units. For a wire,
    current and voltage change places.

    Attributes:
        junction: the dimensionless circuit.
        bias: as given.
        ramp: the speed of the bias.
        rising: the voltage as the bias rises from far below.
        falling: the voltage as it falls from far above.
        rising_slope: dV/dI along `rising`.
        falling_slope: dV/dI along `falling`.
        error: the larger absolute error of the two voltages, always in units of I_c·R.
        method: how each point was found.
        device: the `Device` or `PhaseSlipWire`, if one was given.
    """

    junction: AnyJunction
    bias: Floats
    ramp: float
    rising: Floats
    falling: Floats
    rising_slope: Floats
    falling_slope: Floats
    error: Floats
    method: NDArray[np.str_]
    device: Laboratory | None = None

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each bias. With a device, ``attrs["units"]`` names the columns' units."""
        import pandas as pd

        frame = pd.DataFrame(
            {name: x for name, x in vars(self).items() if isinstance(x, np.ndarray)}
        )
        frame.insert(1, "ramp", self.ramp)
        if self.device:
            given, measured = self.device.bias_unit, self.device.response_unit
            slope = "ohm" if measured == "V" else "S"
            units = (given, f"{given}/s", measured, measured, slope, slope)
            frame.attrs["units"] = dict(zip(frame.columns, units, strict=False))
        return frame

    def plot(self, ax: "Axes | tuple[Axes, Axes] | None" = None) -> "Axes":
        """Draw both branches with arrows, and return their axes.

        Without `ax` it makes a figure with dV/dI below, and a pair of axes gets both too.
        """
        from phaseslip.figures.iv import draw_curve

        return draw_curve(self.to_frame(), ax)


def iv_curve(
    junction: AnyJunction | Laboratory,
    biases: ArrayLike,
    *,
    ramp: float | str | None = None,
    atol: float = 1e-4,
    hbar: float | None = None,
) -> IVCurve:
    """⟨v⟩ and d⟨v⟩/di_b while the bias rises and while it falls, averaged over many sweeps.

    It answers at any damping and temperature. Where a point misses `atol`, as on the steep edge of
    a switch, its `error` says by how much. Under a drive, both branches are the classical
    stationary curve, as in a row of `shapiro_map`.

    Args:
        junction: a dimensionless circuit, or a `Device` or `PhaseSlipWire` for SI units.
        biases: of either sign, in any order. With a device, amperes or texts such as "3 uA".
        ramp: the speed di_b/dτ, or with a device A/s or a text such as "1 mA/s". At 0, the default
            without a device, the curve is the stationary one. A device's default is I_c per second.
        atol: the tolerance of the voltages, in units of I_c·R.
        hbar: ħω_p/E_J, for escape by tunnelling. A device has its own, and 0 keeps it classical.

    >>> curve = iv_curve(Junction(Q=5, theta=0.002), [0.2, 0.4, 1.0], ramp=1e-10)
    >>> curve.rising.round(3).tolist(), curve.falling.round(3).tolist()
    ([0.0, 0.0, 4.996], [0.0, 1.934, 4.996])
    """
    device = junction if isinstance(junction, Laboratory) else None
    circuit = device.junction if device else junction
    if device:
        bias = si_array("biases", biases, device.bias_unit)
        ramp = device.bias_scale if ramp is None else in_si("ramp", ramp, f"{device.bias_unit}/s")
        hbar = device.usable_hbar if hbar is None else hbar
        given, measured, pace = device.bias_scale, device.response_scale, device.ramp_scale
    else:
        bias, given, measured, pace = np.atleast_1d(arguments.real_array("biases", biases)), 1, 1, 1
    if bias.ndim != 1 or not bias.size:
        arguments.reject("biases", biases, "a flat list of one or more numbers")
    speed = arguments.non_negative("ramp", 0.0 if ramp is None else ramp)
    if not _TIGHTEST_ATOL <= (atol := arguments.finite("atol", atol)) < 1:
        arguments.reject("atol", atol, f"a number from {_TIGHTEST_ATOL:g} to below 1")
    hbar = arguments.non_negative("hbar", 0.0 if hbar is None else hbar)
    circuit = checked_circuit(circuit, "iv_curve", DRIVEN, noiseless=True)

    if circuit.drive:
        rising = falling = _driven(circuit, bias / given, atol)
    else:
        rising, falling = _branches(circuit, bias / given, speed / pace, atol, hbar)
    voltages = (measured * branch.voltage for branch in (rising, falling))
    slopes = (measured / given * branch.slope for branch in (rising, falling))
    error = np.maximum(rising.error, falling.error) / circuit.resistance
    return IVCurve(circuit, bias, speed, *voltages, *slopes, error, rising.method.copy(), device)  # type: ignore[call-arg]


def _driven(junction: AnyJunction, bias: Floats, atol: float) -> Points:
    found = driven_curve(junction, bias, atol, seed=0)
    if text := doubts(found.error / junction.resistance, found.memory, atol):
        warnings.warn(text, ValidityWarning, stacklevel=3)
    return points(len(bias), *found[:4])


def _branches(
    junction: AnyJunction, bias: Floats, ramp: float, atol: float, hbar: float
) -> tuple[Points, Points]:
    """The rising and the falling branch. A negative bias is a positive one of the mirror image."""
    if hbar:
        checked_quantum_junction(junction)
    # A grid's two halves differ in their last digit, and need not be solved twice for that.
    mantissa, exponent = np.frexp(np.abs(bias))
    sizes, negative = np.ldexp(np.round(mantissa * 2**44), exponent - 44), bias < 0
    halves = [(junction, ~negative), (junction.mirrored(), negative)]
    if junction.mirrored() == junction:
        halves = [(junction, np.ones(len(bias), bool))]
    rising, falling = (points(len(bias), 0.0, 0.0, 0.0, "") for _ in range(2))
    for oriented, chosen in halves:
        if chosen.any():
            distinct, where = np.unique(sizes[chosen], return_inverse=True)
            outward, inward = (each[where] for each in _side(oriented, distinct, ramp, atol, hbar))
            rising[chosen] = np.where(negative[chosen], inward, outward)
            falling[chosen] = np.where(negative[chosen], outward, inward)
    for branch in (rising, falling):
        branch.voltage = np.where(negative, 0.0 - branch.voltage, branch.voltage)
    return rising, falling


def _side(junction: AnyJunction, bias: Floats, ramp: float, atol: float, hbar: float) -> Side:
    """Both branches at ascending biases of zero or above, by the method that suits the circuit."""
    shift = 0.0
    if not isinstance(junction, Junction):
        voltage, slope = overdamped.voltage_and_slope(junction.cpr, junction.theta, bias)
        both = points(len(bias), voltage, slope, _OVERDAMPED_RTOL * voltage, "overdamped")
        side = Side(both, both.copy())
    else:
        junction, hbar, shift = tunnelling(junction, ramp, hbar)
        if junction.theta:
            side = noisy_side(junction, bias, ramp, atol, hbar)
        else:
            side = noiseless_side(junction, bias, atol)
    for branch in side:
        branch.error += np.abs(branch.slope) * ramp * _delay(junction, branch.voltage, ramp)
        if shift:
            _mark_rounding(branch, junction.resistance, shift, atol)
    return side


def _delay(junction: AnyJunction, voltage: Floats, ramp: float) -> Floats:
    """How long the voltage takes to follow the bias: RC, and the time that one period takes."""
    resistance, amplitude = junction.resistance, junction.cpr.amplitude
    charging = resistance * junction.inertia if isinstance(junction, Junction) else 0.0
    # Where the well opens, noise or the ramp itself moves the phase on.
    slowest = resistance * (amplitude**2 * junction.theta) ** (1 / 3)
    slowest += (resistance**2 * amplitude * ramp) ** (1 / 3)
    return charging + 2 * math.pi / np.maximum(voltage, max(slowest, 1e-100))


def _mark_rounding(branch: Points, resistance: float, shift: float, atol: float) -> None:
    """A rounding by tunnelling is right at its foot. Further up, its shift is in doubt."""
    doubt = np.abs(branch.slope - resistance * (branch.slope > resistance / 2)) * shift
    branch.error += doubt
    branch.method[doubt > atol * resistance / 100] = "quantum"
