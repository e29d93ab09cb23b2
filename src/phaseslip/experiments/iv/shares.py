"""What the rates alone say, at biases of zero or above.

The share p of running junctions obeys r·dp/di_b = Γ_e·(1 − p) − Γ_r·p on a ramp of speed r.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.linalg.lapack import dtbtrs
from scipy.special import expit, exprel

from phaseslip.experiments.iv.sampling import Points, points
from phaseslip.experiments.ramps.states import bistable_range, state_rates
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction

# The edges of a cold junction lie close to the ends of a range, and so do these shares of it.
_CROWDED = expit(np.arange(-20, 16, 0.125))
_STEPS_BETWEEN = 48
_LOG_LIMITS = -1e15, 50.0


class Shares(NamedTuple):
    """Arrays [outward, inward, stationary] by bias. Outward is away from zero bias.

    `lag_error` is the error of a share's difference from the stationary one.
    """

    value: Floats
    slope: Floats
    error: Floats
    lag_error: Floats


class Rates:
    """The rates of one junction on one ramp, as smooth functions of the bias."""

    def __init__(self, junction: Junction, ramp: float, hbar: float) -> None:
        self._junction, self._ramp = junction, ramp
        self.onset, self.critical = low, high = bistable_range(junction)
        below = np.append(0, low * _CROWDED[_CROWDED > 1e-3])
        self._grid = np.unique(low + (high - low) * _CROWDED)
        self._grid = self._grid[(low < self._grid) & (self._grid < high)]
        grid = np.concatenate([below, self._grid])
        rates = state_rates(junction, grid, ramp=ramp, hbar=hbar)
        # A formula's prefactor vanishes together with its barrier, but the rate does not.
        leaving, escape = (
            np.maximum.accumulate(np.clip(logs, *_LOG_LIMITS))
            for logs in (rates.log_leaving, rates.log_escape)
        )
        self._leaving = PchipInterpolator(grid, leaving)
        self._bistable = None
        if len(self._grid) > 1:
            within = slice(len(below), None)
            back = np.maximum.accumulate(np.clip(rates.log_retrapping[within], *_LOG_LIMITS)[::-1])
            errors = np.minimum([rates.escape_error[within], rates.retrapping_error[within]], 1e15)
            logs = np.array([escape[within], back[::-1]])
            # An exponent errs by a factor, so however doubtful, a large one does not vanish.
            errors /= 1 + errors / (np.abs(logs) + 10)
            columns = np.concatenate([logs, errors])
            self._bistable = PchipInterpolator(self._grid, columns, axis=1)

    def shares(self, bias: Floats) -> Shares:
        value, slope = np.zeros((2, 3, 3, len(bias)))
        value[..., bias > self.onset] = 1
        within = (self.onset < bias) & (bias < self.critical)
        if self._bistable and within.any():
            inside = np.clip(bias[within], *self._grid[[0, -1]])
            for row, lean in enumerate((0, 1, -1)):
                value[row][:, within], slope[row][:, within] = self._solved(inside, lean)
        errors = value[1:] - value[0]
        lag_errors = errors - errors[:, 2:]
        return Shares(value[0], slope[0], np.abs(errors).max(0), np.abs(lag_errors).max(0))

    def retrapping(self, bias: Floats) -> Floats:
        """Γ_r, where there is a running state."""
        if not self._bistable:
            return np.zeros(len(bias))
        return np.asarray(np.exp(self._bistable(np.clip(bias, *self._grid[[0, -1]]))[1]))

    def locked(self, bias: Floats) -> Points:
        """The voltage of the slips that end in another well, to within a factor."""
        junction, theta = self._junction, self._junction.theta
        inside = np.minimum(bias, self._leaving.x[-1])
        log_rate, steepness = self._leaving(inside), self._leaving(inside, 1)
        if self._bistable:
            escape = self._bistable(np.clip(bias, *self._grid[[0, -1]]))[0]
            caught = -np.expm1(np.minimum(escape - log_rate, 0))
            log_rate += np.log(np.where(bias > self.onset, np.maximum(caught, 1e-300), 1))
        # With little loss a period, a slip is long, and longest where the bias makes up for it.
        heat = theta / (2 * np.pi * self.onset)
        nearness = np.sqrt(heat) + np.abs(1 - bias / self.onset)
        length = 1 + heat**2 + heat / nearness
        scale = 2 * np.pi * length * np.exp(log_rate)
        backward = np.exp(-2 * np.pi * bias / theta)
        slope = scale * (steepness * (1 - backward) + 2 * np.pi / theta * backward)
        voltage = scale * (1 - backward)
        ohmic = junction.Q * bias
        return points(len(bias), np.minimum(voltage, ohmic), slope, 3 * scale, "locked")

    def _logs(self, bias: Floats, lean: int, derivative: int = 0) -> tuple[Floats, Floats]:
        """ln Γ_e and ln Γ_r, moved by their errors in favour of running if `lean` is 1."""
        assert self._bistable
        escape, back, escape_error, back_error = self._bistable(bias, derivative)
        return escape + lean * escape_error, back - lean * back_error

    def _solved(self, bias: Floats, lean: int) -> tuple[Floats, Floats]:
        odds, steepness = (np.subtract(*self._logs(bias, lean, order)) for order in (0, 1))
        value = np.tile(expit(odds), (3, 1))
        slope = value * expit(-odds) * steepness
        if self._ramp:
            count = len(self._grid)
            steps = np.linspace(0, count - 1, _STEPS_BETWEEN * (count - 1) + 1)
            path = np.unique(np.interp(steps, np.arange(count), self._grid))
            escape, back = self._logs(path, lean)
            settled = expit(escape - back)
            mixing = np.exp(np.minimum(np.logaddexp(escape, back), _LOG_LIMITS[1]))
            efolds = np.diff(path) * (mixing[1:] + mixing[:-1]) / (2 * self._ramp)
            outward = _lagging(0, settled, efolds)
            inward = _lagging(1, settled[::-1], efolds[::-1])[::-1]
            with np.errstate(all="ignore"):  # harmonic means of slopes that underflow
                curves = PchipInterpolator(path, np.array([outward, inward]), axis=1)
            value[:2], slope[:2] = curves(bias), curves(bias, 1)
        return value, slope


def _lagging(first: float, settled: Floats, efolds: Floats) -> Floats:
    """A share that relaxes towards `settled`, by `efolds` in each step. Stiffness does no harm."""
    kept, mean_kept = np.exp(-efolds), exprel(-efolds)
    gains = np.append(first, settled[1:] * (1 - mean_kept) + settled[:-1] * (mean_kept - kept))
    band = np.array([np.ones(len(gains)), np.append(-kept, 0)])
    return np.asarray(dtbtrs(band, gains[:, None], uplo="L")[0][:, 0])
