"""Events and histograms alike as counts in fine bins.

Bins a twentieth of the interquartile range wide cost a fit less than 0.1% of its information,
make a million events as cheap as a hundred, and can follow a digitiser's steps exactly.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from phaseslip.errors import InputError
from phaseslip.experiments.files.measurement import SCurve, SwitchingCurrents
from phaseslip.model.arguments import Floats

FEWEST_EVENTS = 5
# In interquartile ranges from the median: the tail towards low currents is the long one.
_GRID = np.linspace(-16, 8, 481)


@dataclass(frozen=True)
class Bins:
    """Counts between rising edges, in amperes. Single events get outer edges at ±∞."""

    edges: Floats
    counts: Floats

    @property
    def total(self) -> int:
        return round(float(self.counts.sum()))

    def quantiles(self, shares: Floats) -> Floats:
        filled = np.flatnonzero(self.counts)
        edges = np.clip(self.edges, *self.edges[np.isfinite(self.edges)][[0, -1]])
        reached = np.append(0.0, np.cumsum(self.counts)) / self.total
        ends = np.column_stack([filled, filled + 1]).ravel()
        return np.asarray(np.interp(shares, reached[ends], edges[ends]))

    def thinned(self, targets: Floats) -> "Bins":
        """Only the outer edges, and the first at or above each target."""
        last = len(self.counts)
        kept = np.union1d([0, last], np.minimum(np.searchsorted(self.edges, targets), last))
        return Bins(self.edges[kept], np.add.reduceat(self.counts, kept[:-1]))


def of_measurement(data: SwitchingCurrents) -> Bins:
    total = len(data.currents) if data.counts is None else round(data.counts.sum())
    if total < FEWEST_EVENTS:
        raise InputError(f"a fit needs at least {FEWEST_EVENTS} events, got {total}")
    if data.counts is not None and len(data.counts) < len(data.currents):
        order = 1 if data.currents[0] < data.currents[-1] else -1
        bins = Bins(data.currents[::order], data.counts[::order])
    else:
        levels, index = np.unique(data.currents, return_inverse=True)
        counts = np.bincount(index, data.counts).astype(float)
        if np.count_nonzero(counts) < 2:
            raise InputError(
                f"every event is at {levels[counts.argmax()]:.6g} A, so there is no width to fit; "
                "check the column, or record more digits"
            )
        central = np.abs((np.cumsum(counts) - counts / 2) / total - 0.5) < 0.45
        if data.counts is None and central.sum() > 0.8 * counts[central].sum() > 0:
            return _of_distinct_events(data.currents)
        bins = _around_levels(levels, counts, is_histogram=data.counts is not None)
    return bins.thinned(_grid(*bins.quantiles(np.array([0.25, 0.5, 0.75]))))


def of_pulses(curve: SCurve) -> Bins:
    """An S-curve's rise between its heights, which are in order, as the events of a ramp."""
    shares = isotonic_regression(curve.switched / curve.pulses, weights=curve.pulses).x
    telling = float(curve.pulses @ np.minimum(shares, 1 - shares))
    if len(shares) < 2 or telling < FEWEST_EVENTS / 2 or not np.ptp(shares):
        raise InputError(
            "the S-curve has no rise to fit: it needs heights at which only some of the pulses "
            "switch, and more of them at larger currents; check the columns and --pulses"
        )
    return Bins(curve.currents, np.diff(shares) / np.ptp(shares) * max(2 * telling, FEWEST_EVENTS))


def _grid(lower: float, median: float, upper: float) -> Floats:
    return median + (upper - lower) * _GRID


def _of_distinct_events(currents: Floats) -> Bins:
    edges = np.concatenate([[-np.inf], _grid(*np.quantile(currents, [0.25, 0.5, 0.75])), [np.inf]])
    return Bins(edges, np.histogram(currents, edges)[0].astype(float))


def _around_levels(levels: Floats, counts: Floats, is_histogram: bool) -> Bins:
    """A bin around each level of a digitiser or centre of a histogram; skipped ones are empty."""
    gaps = np.diff(levels)
    # Between well-filled neighbours, no level is missing.
    weights = np.minimum(counts[1:], counts[:-1]) + 1e-9
    step = float(np.quantile(gaps, 0.3, weights=weights, method="inverted_cdf"))
    # Levels are printed with few digits, so a straight line through them is better than they are.
    steps = np.append(0.0, np.cumsum(np.maximum(np.round(gaps / step), 1)))
    line = np.polynomial.Polynomial.fit(steps, levels, 1, w=counts + 1e-3)
    is_even = np.abs(line(steps) - levels) < 0.35 * step
    if counts[~is_even].sum() < 0.02 * counts.sum():
        levels, step = np.where(is_even, line(steps), levels), float(line(1) - line(0))
        gaps = np.diff(levels)
    elif is_histogram:
        raise InputError(
            "the bins' centres are not evenly spaced, so their edges are not known; give the "
            "lower and the upper edge of each bin"
        )
    skips = gaps > 1.6 * step
    above = levels + np.append(np.where(skips, step, gaps), step) / 2
    below = levels[np.append(True, skips)] - step / 2
    edges = np.union1d(above, below)
    if not is_histogram:
        empty = step * np.arange(1, 30)
        edges = np.union1d(edges, [-np.inf, *(edges[0] - empty), *(edges[-1] + empty), np.inf])
    return Bins(edges, np.histogram(levels, edges, weights=counts)[0])
