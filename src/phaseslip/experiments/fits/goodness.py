"""How well expected counts match the observed ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from phaseslip.model.arguments import Floats

# A bin is beyond the model where fewer events than this are expected from it outwards.
_RARE = 1e-3


@dataclass(frozen=True)
class Goodness:
    """Pearson's test. `p_value` is None where there are too few groups of events for it."""

    chi_square: float
    degrees_of_freedom: int
    p_value: float | None


def pearson(counts: Floats, shares: Floats, slopes: Floats) -> Goodness:
    """Bins are joined into groups of about equal share, with finer ones in both tails.

    The fit used finer bins, so the part of the misfit along the parameters' `slopes` is
    projected out; only then does the sum follow the χ² distribution.
    """
    total = counts.sum()
    groups = int(np.clip(min(1.5 * total**0.3, total / 5), 2, 40))
    tail = 4.0 ** -np.arange(1, 4) / groups
    tail = tail[total * tail >= 50]
    targets = np.concatenate([tail, np.arange(1, groups) / groups, 1 - tail])
    reached = np.append(0.0, np.cumsum(shares))
    cuts = np.unique(np.abs(np.subtract.outer(targets, reached)).argmin(axis=1))
    cuts = np.append(0, cuts[total * np.minimum(reached[cuts], 1 - reached[cuts]) >= 2])
    observed, expected = np.add.reduceat(counts, cuts), total * np.add.reduceat(shares, cuts)
    scatter = np.sqrt(np.maximum(expected, _RARE))
    misfit, tangents = (observed - expected) / scatter, np.add.reduceat(slopes, cuts, 1) / scatter
    misfit -= np.linalg.lstsq(tangents.T, misfit)[0] @ tangents
    chi_square, freedom = float(misfit @ misfit), max(len(cuts) - 1 - len(slopes), 0)
    return Goodness(chi_square, freedom, float(chdtrc(freedom, chi_square)) if freedom else None)


def beyond_model(expected: Floats) -> NDArray[np.bool_]:
    """The bins in which any event is an outlier."""
    return np.minimum(np.cumsum(expected), np.cumsum(expected[::-1])[::-1]) < _RARE
