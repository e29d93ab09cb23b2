"""Cautious bounds on what the rarer state adds to the cumulants, at a bias of zero or above.

Visits at the rate Γ that last for 1/Γ′, and differ in voltage by v, add n!·Γ·(v/Γ′)ⁿ to C_n.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.landscape import landscape
from phaseslip.numerics.accuracy.sizing import trapping_cumulant
from phaseslip.numerics.running.control import rounding_width
from phaseslip.observables.rough_rates import RoughRates, bistable_range, rough_rates

# In e-folds of 1/ω_p: three years, even at 1e12 rad/s.
_ENDLESS = 46.0
# The formulas' errors are relied on up to this factor, and their prefactors to these e-folds.
_DOUBT, _MARGIN = 1.5, 3.0
# Further below the critical current than this many widths of its rounding, a frame has no digits.
_NEAR = 6.0


class Lifetimes:
    """The landscape decides where it can, since it costs far less than the rates."""

    def __init__(self, junction: Junction, bias: float, orders: Floats) -> None:
        self._junction, self._bias, self._orders = junction, bias, orders
        self._critical = junction.cpr.critical_currents[1]
        self._land = landscape(junction, bias)

    @property
    def onset(self) -> float:
        return bistable_range(self._junction)[0]

    @property
    def is_near_critical(self) -> bool:
        return self._bias > self._critical - _NEAR * rounding_width(self._junction)

    @property
    def are_endless(self) -> bool:
        """Whether there are two states, and each outlasts any experiment."""
        if self._bias >= self._critical or self._land.escape < _ENDLESS:
            return False
        if self._land.retrapping > _ENDLESS:
            return True
        return bool(self._rates(self._bias).log_retrapping < self._log_frequency - _ENDLESS)

    def trapping(self, rtol: float) -> Floats:
        """What the locked state adds to a running junction's cumulants; ∞ if it surely counts."""
        junction, orders = self._junction, self._orders
        logs = np.array([trapping_cumulant(self._land, int(n)) for n in orders])
        # A fast junction's C_n falls with n no faster than this.
        thermal = orders * math.log(junction.theta / max(junction.Q * self._bias, 1) ** 4 / 10)
        if (logs > np.minimum(thermal, 0) + math.log(rtol)).any():
            # What remains of the well near the critical current holds no longer than this one.
            rates = self._rates(max(min(self._bias, self._critical - rounding_width(junction)), 0))
            entering = rates.log_retrapping + _DOUBT * rates.retrapping_error
            leaving = rates.log_escape - _DOUBT * rates.escape_error
            logs = np.fmin(logs, self._visits(entering, leaving))
        scale = orders * math.log1p(junction.Q * self._bias) + math.log1p(junction.Q**3)
        return np.where(logs < scale + math.log(rtol), np.exp(np.minimum(logs, 700)), np.inf)

    def stays_below(self, atol: float) -> bool:
        """Whether the junction is so surely locked that every cumulant is smaller than this."""
        if self._bias >= self._critical or self._land.escape < -math.log(atol) - 30:
            return False
        rates, onset = self._rates(self._bias), self.onset
        # With little loss a period, a slip is long.
        length = 20 * np.pi * (1 + self._junction.theta / onset) ** 2
        leaving = rates.log_leaving + _DOUBT * rates.leaving_error + _MARGIN
        logs = leaving + gammaln(self._orders + 1) + self._orders * math.log(length)
        if self._bias > onset:
            entering = rates.log_escape + _DOUBT * rates.escape_error
            back = rates.log_retrapping - _DOUBT * rates.retrapping_error
            logs = np.logaddexp(logs, self._visits(entering, back))
        return bool((logs < math.log(atol)).all())

    def _visits(self, log_entering: Floats, log_leaving: Floats) -> Floats:
        advance = math.log(self._junction.Q * self._bias + 1e-300) - log_leaving
        with np.errstate(invalid="ignore"):
            logs = gammaln(self._orders + 1) + log_entering + self._orders * advance + _MARGIN
        return np.where(np.isnan(logs), np.inf, logs)

    def _rates(self, bias: float) -> RoughRates:
        return RoughRates(*(each[0] for each in rough_rates(self._junction, np.array([bias]))))

    @cached_property
    def _log_frequency(self) -> float:
        return math.log(self._land.frequency)
