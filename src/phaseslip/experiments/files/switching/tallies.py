"""A column that says how often each current occurred: a histogram, a density or an S-curve."""

import re
from dataclasses import replace

import numpy as np

from phaseslip.errors import InputError
from phaseslip.experiments.files import measurement, shapes
from phaseslip.experiments.files.formats import headers
from phaseslip.experiments.files.formats.table import Column
from phaseslip.experiments.files.measurement import SCurve, SwitchingCurrents
from phaseslip.experiments.files.options import SwitchingOptions, in_si
from phaseslip.experiments.files.switching.columns import Columns
from phaseslip.model.arguments import Floats

_PULSED = re.compile(r"(?i)pulse|amplitude|height|switched")
_CUMULATIVE = re.compile(r"(?i)cdf|cumul")
_NORMALISED = re.compile(r"(?i)norm|density|prob|percent")
# A real histogram has a bin with few events; a density printed with few digits does not.
_FEW_EVENTS = 10


def kind_of(chosen: Columns, tally: Column, has_pulses: bool, options: SwitchingOptions) -> str:
    """One of "histogram", "density", "cumulative distribution" and "S-curve"."""
    good = np.isfinite(chosen.current.cells) & np.isfinite(tally.cells)
    currents, values = chosen.current.cells[good], tally.cells[good]
    levels, level = np.unique(np.abs(currents), return_inverse=True)
    curve = np.bincount(level, values) / np.bincount(level)
    if _CUMULATIVE.search(tally.name):
        return "cumulative distribution"
    if len(curve) > 2 and curve.max() > 0 and not chosen.upper_edge:
        falls = curve[0] == curve[1] == curve[2] == curve.max() > 2 * curve[-1]
        if falls and not 1 < curve.max() <= _FEW_EVENTS:
            raise InputError(
                f"column {tally} falls from a plateau, as the pulses that did not switch do; "
                "give those that switched, and name their column with --counts"
            )
        rises = curve[-1] >= 0.9 * curve.max() and curve[0] < 0.5 * curve.max()
        saturates = rises and np.sum(curve >= 0.98 * curve.max()) >= 3
        is_pulsed = has_pulses or _PULSED.search(f"{chosen.current.name} {tally.name}")
        # A histogram that is cut off before its peak rises too.
        is_cut_off = options.events or (tally.role == "counts" and not is_pulsed)
        is_per_current = tally.unit and tally.unit.base == "1/A"
        if rises and not is_per_current and (saturates or not is_cut_off):
            return "S-curve"
        if options.pulses and curve[-1] > 0.5 * curve.max():
            return "S-curve"
    return "density" if _is_density(tally, values, levels) else "histogram"


def _is_density(tally: Column, values: Floats, levels: Floats) -> bool:
    if not (filled := values[values > 0]).size or len(levels) < 2:
        return False
    if tally.unit or _NORMALISED.search(tally.name) or np.mean(filled != np.round(filled)) > 0.3:
        return True
    if tally.role == "counts" or filled.min() <= _FEW_EVENTS:
        return False
    # The area is 1, in whatever units the two columns are.
    thousands = np.log10(filled.sum() * np.median(np.diff(levels))) / 3
    return tally.role == "density" or bool(abs(thousands - round(thousands)) < 0.005)


def histogram(
    kind: str,
    chosen: Columns,
    currents: Floats,
    upper: Floats | None,
    values: Floats,
    options: SwitchingOptions,
) -> SwitchingCurrents:
    if upper is not None:
        if np.any(currents[1:] != upper[:-1]):
            raise InputError("its bins leave a gap; each must begin where the one before ends")
        currents = np.append(currents, upper[-1])
    elif kind == "cumulative distribution":
        order = np.argsort(np.abs(currents))
        currents, values = currents[order], np.diff(values[order])
        if np.any(values < 0):
            raise InputError(f"column {chosen.counts} falls, as no cumulative distribution does")
    elif len(currents) > 1 and (side := headers.edge_side(chosen.current.name)):
        currents = currents - side * np.median(np.abs(np.diff(currents))) / 2
    is_counted = kind != "density" and shapes.is_whole(values) and values.sum() != 100
    if kind == "histogram" or (is_counted and not options.events):
        if options.events not in (None, values.sum()):
            raise InputError(
                f"column {chosen.counts} counts {values.sum():.0f} events, but --events says "
                f"{options.events}; leave out --events"
            )
        return measurement.of_arrays(currents, values, options.polarity)
    if not options.events or not values.any():
        raise InputError(
            f"column {chosen.counts} is a {kind}, which does not say how many events were "
            "measured; give their number with --events, or name a column of whole counts with "
            "--counts"
        )
    if kind == "density" and upper is not None:
        is_per_current = chosen.counts and chosen.counts.unit and chosen.counts.unit.base == "1/A"
        is_per_current = is_per_current or not np.isclose(values.sum(), [1, 100], 0.02).any()
        values = values * np.abs(np.diff(currents)) if is_per_current else values
    counts = _whole_if_near(values * (options.events / values.sum()))
    return replace(measurement.of_polarity(currents, counts, options.polarity), is_density=True)


def s_curve(
    tally: Column, currents: Floats, values: Floats, sent: Floats | None, options: SwitchingOptions
) -> SCurve:
    is_single_shot = np.isin(values, (0, 1)).all() and len(np.unique(currents)) < len(currents)
    if sent is None and (options.pulses or is_single_shot):
        sent = np.full(len(values), 1.0 if is_single_shot else options.pulses)
    if sent is None or options.pulse_length is None:
        needs = ["the number of pulses at each height with --pulses"] * (sent is None)
        needs += ["their length with --pulse-length"] * (options.pulse_length is None)
        raise InputError(
            f"column {tally} rises with the current like an S-curve, the switches among pulses of "
            f"each height, and not like a histogram; give {' and '.join(needs)}"
        )
    is_percent = (tally.unit and tally.unit.base == "%") or "percent" in tally.name.lower()
    is_share = not is_single_shot and (values.max() <= 1 or not shapes.is_whole(values))
    if is_percent or (tally.role == "density" and values.max() > 1) or is_share:
        values = _whole_if_near(values * sent / (100 if is_percent or values.max() > 1 else 1))
    if np.any(values > sent):
        raise InputError(
            f"column {tally} has {values[values > sent][0]:g} switches among "
            f"{sent[values > sent][0]:g} pulses; correct --pulses"
        )
    if is_single_shot:
        currents, level = np.unique(currents, return_inverse=True)
        values, sent = np.bincount(level, values).astype(float), np.bincount(level).astype(float)
    polarity = options.polarity
    switched, pulses = (measurement.of_polarity(currents, n, polarity) for n in (values, sent))
    assert switched.counts is not None
    assert pulses.counts is not None
    length = in_si("pulse_length", options.pulse_length, "s")
    notes = switched.notes
    plateau = np.sort(switched.counts / pulses.counts)[-3:]
    if plateau[0] == plateau[-1] < 1:
        notes += (f"the S-curve levels off at {plateau[0]:.0%} of the pulses; check --pulses",)
    return SCurve(pulses.currents, switched.counts, pulses.counts, length, notes)


def _whole_if_near(counts: Floats) -> Floats:
    """Undoes the rounding of counts that were normalised and printed with few digits."""
    whole = np.round(counts)
    is_near = np.all(np.abs(counts - whole) <= 0.02 + 0.005 * whole)
    return whole if is_near and np.isclose(whole.sum(), counts.sum(), rtol=1e-3) else counts
