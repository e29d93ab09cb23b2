"""The eigenvalue λ₀(k) along a line parallel to the real axis.

On the imaginary axis λ₀ is the rightmost eigenvalue, so the line's start needs no path. From there
each anchor's Padé approximant is trusted as far as it converges. The next anchor stands there,
or further on if its own approximant reaches back.
"""

import math
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.estimates import Errors, pair_errors
from phaseslip.numerics.counting.eigenpair import LOST, Eigenpair
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF, Discretisation
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.linalg.arnoldi import dominant
from phaseslip.numerics.linalg.banded import Factorisation
from phaseslip.numerics.linalg.pade import Continuation

_ORDER = 18
_MOST_STRETCHES = 120
# A prediction must be this close, in units of the gap, to serve as the next anchor's shift.
_TRACKING = 1e-7


class _Anchor(NamedTuple):
    """`errors` is absolute. `gap` is a rough distance to the next eigenvalue."""

    k: float
    value: complex
    change: Continuation
    errors: Array
    gap: float

    def __call__(self, k: Floats) -> tuple[Complexes, Floats]:
        change, doubt = self.change(1j * (k - self.k))
        return self.value + change, doubt


class _Stretch(NamedTuple):
    """Where one anchor serves. `errors` is absolute, and `scale` the largest |λ₀| so far."""

    start: float
    anchor: _Anchor
    errors: Array
    scale: float


class Branch:
    """λ₀(k + i·height) for k from 0 up.

    Errors are relative to the largest |λ₀| met on the way, or to `scale` if that is larger.
    """

    def __init__(
        self,
        system: Discretisation,
        junction: Junction,
        bias: float,
        height: float,
        rtol: float,
        *,
        with_gap: bool = False,
    ) -> None:
        self._system, self._height, self._rtol, self._with_gap = system, height, rtol, with_gap
        self._stretches: list[_Stretch] = []
        self._anchor: _Anchor | None
        self.gap, self._may_leap = math.inf, True
        self._move(rightmost(system, junction, bias, -height), 0.0, 0.0, None)

    def extend(self, until: float) -> None:
        while self._end < until:
            if len(self._stretches) >= _MOST_STRETCHES:
                raise Unresolved(f"λ₀ cannot be followed beyond k = {self._end:.3g}")
            self._advance(until)

    def largest_until(self, k: float) -> float:
        return float(np.abs(self.values(np.array([k / 4, k]))[0]).max())

    def is_periodic(self) -> bool:
        """The spectrum at 1 − k mirrors that at k, so the branch repeats if it is real at ½."""
        (value,), errors = self.values(np.array([0.5]))
        return bool(abs(value.imag) <= max(1e-5, 10 * errors.total) * abs(value))

    def values(self, k: Floats, scale: float = 0.0) -> tuple[Complexes, Errors]:
        self.extend(float(k.max(initial=0)))
        if not self._stretches:
            value = self._pair.value if self._height else 0j
            errors = self._pair.errors() / max(scale, abs(value)) if self._height else np.zeros(3)
            return np.full(k.shape, value), Errors.worst(errors)
        values, errors = np.empty(k.shape, dtype=complex), np.zeros((*k.shape, 3))
        owners = np.searchsorted([stretch.start for stretch in self._stretches], k, "right") - 1
        scales = np.full(k.shape, scale)
        for owner in np.unique(owners).tolist():
            stretch, own = self._stretches[owner], owners == owner
            values[own], doubt = stretch.anchor(k[own])
            errors[own] = stretch.errors
            scales[own] = max(scale, stretch.scale)
            if owner == 0 and not self._height:
                errors[own] = np.minimum(errors[own], self._errors_near_zero(k[own]))
            errors[own, 0] += doubt
        order = np.argsort(k)
        scales[order] = np.maximum.accumulate(np.maximum(scales, np.abs(values))[order])
        counted = (k > 0) | bool(self._height)
        return values, Errors.worst(errors[counted] / scales[counted, None])

    def _advance(self, until: float) -> None:
        here = self._anchor or self._expanded(self._pair, self._end)
        span, scale = until - here.k, max(abs(here.value), self._largest)
        k = here.k + np.geomspace(1e-3 * min(here.change.radius, span), span, 400)
        k[-1] = until
        predicted, doubt = here(k)
        scales = np.maximum.accumulate(np.maximum(scale, np.abs(predicted)))
        allowed = self._allowed(here, scales)
        sure = _last(doubt <= allowed)
        last = max(sure, _last(doubt <= _TRACKING * here.gap)) if self._may_leap else sure
        chi, shift = complex(-self._height, k[last]), complex(predicted[last])
        pair = Eigenpair.near(self._system, chi, shift, self._pair.right)

        # Each approximant is tested where it is worst, by an anchor that was solved on its own.
        errors = np.maximum(here.errors, pair.errors())
        if k[sure] == until and (miss := abs(pair.value - shift)) <= allowed[-1] + errors.sum():
            self._stretches.append(_Stretch(here.k, here, _tested(errors, miss), scale))
            self._move(pair, until, float(scales[last]), None)
            return
        there = self._expanded(pair, float(k[last]))
        back, back_doubt = there(k[: last + 1])
        worst = np.maximum.accumulate(doubt[: last + 1])
        worst += np.maximum.accumulate(back_doubt[::-1])[::-1]
        # Near k = 0 only the first anchor has small relative errors, so it keeps half its range.
        first = int(np.searchsorted(k, (here.k + k[sure]) / 2))
        meet = first + int(np.nan_to_num(worst[first:], nan=np.inf).argmin())
        if last > sure and not worst[meet] <= 1.5 * allowed[meet]:
            self._anchor, self._may_leap = here, False
            return
        errors = _tested(errors, abs(back[meet] - predicted[meet]))
        self._stretches.append(_Stretch(here.k, here, errors, scale))
        self._stretches.append(_Stretch(k[meet], there, errors, scales[meet]))
        self._move(pair, there.k, float(scales[last]), there)

    def _expanded(self, pair: Eigenpair, k: float) -> _Anchor:
        coefficients, lefts, rights = pair.series(_ORDER)
        if not np.isfinite(coefficients).all():
            raise Unresolved(LOST)
        change, errors = Continuation(coefficients), pair.errors()
        gap = float(np.linalg.norm(pair.operator.apply(rights[-2], 1)) / np.linalg.norm(rights[-1]))
        at_zero = not (k or self._height)
        # At k = 0 the eigenvalue is only the leak of the cut basis.
        value = 0j if at_zero else pair.value
        if max(errors.sum(), abs(pair.value - (value if at_zero else pair.shift))) > 1e-3 * gap:
            raise Unresolved(LOST)
        if at_zero:
            self._zero = pair.operator, lefts[:3], rights[:3], min(change.radius, 1.0)
        return _Anchor(k, value, change, errors, gap)

    def _allowed(self, anchor: _Anchor, scales: Floats) -> Floats:
        """The doubt that an approximant may have."""
        wanted = np.maximum(0.3 * self._rtol * scales, anchor.errors[2] / 4)
        return np.asarray(
            np.minimum(_TRACKING * anchor.gap, wanted).clip(4 * DOUBLE_ROUND_OFF * scales)
        )

    def _move(self, pair: Eigenpair, k: float, largest: float, anchor: _Anchor | None) -> None:
        self._pair, self._end, self._largest, self._anchor = pair, k, largest, anchor
        if self._with_gap:
            self.gap = min(self.gap, pair.gap())

    def _errors_near_zero(self, k: Floats) -> Array:
        """Those of λ₀(k) − λ₀(0), which vanish with k, for as far as the series converges."""
        operator, lefts, rights, radius = self._zero
        first, second = (
            sum(
                pair_errors(operator, lefts[a], rights[n - a], DOUBLE_ROUND_OFF)
                for a in range(n + 1)
            )
            for n in (1, 2)
        )
        k = k[:, None]
        return np.where(k < radius / 4, 2 * k * (first + k * second), np.inf)


def _last(passed: Array) -> int:
    """The index before the first failure."""
    return len(passed) - 1 if passed.all() else max(int(passed.argmin()) - 1, 0)


def _tested(errors: Array, disagreement: float) -> Array:
    """What the anchors' own errors do not explain is the approximant's."""
    return np.asarray(errors + np.eye(3)[0] * max(disagreement - errors.sum(), 0.0))


def branch_cost(junction: Junction) -> BandCost:
    """For a typical number of anchors."""
    return BandCost(junction, _ORDER // 3, solves=5 * _ORDER, factorisations=4, is_complex=True)


def rightmost(system: Discretisation, junction: Junction, bias: float, chi: float) -> Eigenpair:
    start = np.zeros(system.basis.shape)
    start[:2, 0] = 1
    # No washboard makes the phase's fluctuations likelier than a locked or a free junction does.
    bound = max(0.0, chi * junction.Q * (bias + chi * junction.theta))
    if chi in (0, -bias / junction.theta):
        return Eigenpair.near(system, chi, 0.0, start)
    solve = Factorisation(system.operator.expanded_at(chi).shifted(bound)).solve
    gain, vector = dominant(solve, solve(start), 1e-12)
    if abs(gain.imag) > 1e-6 * abs(gain):
        raise Unresolved(LOST)
    return Eigenpair.near(system, chi, bound + 1 / gain.real, vector.real + vector.imag)
