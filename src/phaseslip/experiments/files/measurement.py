"""What was measured: switching currents, an S-curve or an I-V curve, and how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

POLARITIES = ("positive", "negative", "both")


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """What all measurements carry.

    Args:
        bath_temperature: in kelvins, if the file or the user gave it.
        reading: what the reader chose, as texts under keys such as "file", "current" and "rows".
    """

    bath_temperature: float | None = None
    reading: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SwitchingCurrents(Measurement):
    """Magnitudes of switching currents, in amperes: single events, a histogram or a density.

    Args:
        currents: single events; with `counts`, the centres of the bins, or their edges if there
            is one more of them.
        counts: the events in each bin.
        notes: what was left out of the file or is in doubt, each already issued as a warning.
        is_density: the counts are a density scaled to the number of events, and may not be whole.
    """

    currents: Floats
    counts: Floats | None = None
    notes: tuple[str, ...] = ()
    is_density: bool = False


@dataclass(frozen=True, eq=False)
class SCurve(Measurement):
    """How many current pulses of each height switched the junction.

    Args:
        currents: the magnitudes of the pulses' heights, in amperes.
        switched: how many switched at each height; from a probability, it may not be whole.
        pulses: how many were sent at each height.
        pulse_length: in seconds.
        notes: what was left out of the file or is in doubt, each already issued as a warning.
    """

    currents: Floats
    switched: Floats
    pulses: Floats
    pulse_length: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class MeasuredIV(Measurement):
    """V(I) or dV/dI(I) in SI units and in the order of the file, with its offsets and spikes.

    Args:
        current: the bias of each sample.
        voltage: None for a measurement of dV/dI alone.
        differential_resistance: dV/dI, or None where the voltage is given.
        time: of each sample, if the file has it.
        notes: what was left out of the file or is in doubt, each already issued as a warning.
    """

    current: Floats
    voltage: Floats | None = None
    differential_resistance: Floats | None = None
    time: Floats | None = None
    notes: tuple[str, ...] = ()


SwitchingSet = SwitchingCurrents | SCurve


def of_arrays(
    currents: ArrayLike, counts: ArrayLike | None, polarity: str | None = None
) -> SwitchingCurrents:
    """Checks the numbers and takes the magnitudes of those of one polarity."""
    values = arguments.real_array("currents", currents)
    if values.ndim != 1 or not values.size:
        arguments.reject("currents", currents, "a list of currents in amperes")
    tally = np.ones(len(values)) if counts is None else arguments.real_array("counts", counts)
    if tally.shape not in (values.shape, (len(values) - 1,)):
        arguments.reject("counts", counts, "as many as the bins' centres, or one fewer than edges")
    if np.any(tally < 0) or np.any(tally != np.round(tally)):
        arguments.reject("counts", counts, "whole numbers of events, not a normalised histogram")
    return of_polarity(values, None if counts is None else tally, polarity)


def of_polarity(values: Floats, counts: Floats | None, polarity: str | None) -> SwitchingCurrents:
    """The magnitudes of the currents of one polarity, or of both."""
    tally = np.ones(len(values)) if counts is None else counts
    has_edges = len(tally) < len(values)
    if has_edges and not (np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0)):
        arguments.reject("currents", values, "in order, as the edges of bins")
    centres = (values[1:] + values[:-1]) / 2 if has_edges else values
    negative, positive = (round(tally[side].sum()) for side in (centres < 0, centres > 0))
    if polarity is None and negative and positive:
        raise InputError(
            f"{positive} currents are positive and {negative} negative; choose with --polarity "
            "positive or --polarity negative, or pool their magnitudes with --polarity both"
        )
    notes = []
    if polarity != "both" or not (negative and positive):
        if polarity in (None, "both"):
            polarity = "negative" if negative else "positive"
        kept = centres <= 0 if polarity == "negative" else centres >= 0
        if not tally[kept].any() and tally.any():
            raise InputError(f"no current is {polarity}; leave out --polarity")
        if dropped := round(tally[~kept].sum()):
            notes.append(f"{dropped} currents are not {polarity} and were left out")
        ends = np.append(kept, False) | np.append(False, kept) if has_edges else kept
        values, tally = values[ends] * (-1 if polarity == "negative" else 1), tally[kept]
    elif counts is not None:
        raise InputError("the bins of two polarities cannot be pooled; choose one with --polarity")
    else:
        values = np.abs(values)
    return SwitchingCurrents(values, None if counts is None else tally, tuple(notes))
