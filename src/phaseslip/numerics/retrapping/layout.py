"""What a grid in (φ, v) must resolve. Its rows follow the flow, and its columns are lines of φ."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.retrapping.flow import Flow

GHOST_ROWS = 3
# In e-folds beyond the edge of the running state. One phase in a million comes back from here.
DEPTH = 14.0
# The rows' step at a fineness of 1, in e-folds of the density's tail.
TAIL_STEP = 0.85


class Nodes(NamedTuple):
    """φ and v, each with its first two derivatives along the rows. v has the ghost rows too."""

    phi: Floats
    v: Floats


class Layout(ABC):
    """The size `rows` × `columns` gives about two digits, and `nodes` draws it at any fineness.

    Attributes:
        barrier: a rough value of the rate's exponent.
        depth: how far beyond the edge of the running state the sink begins, in e-folds.
    """

    flow: Flow
    cycle: Floats
    rows: float
    columns: float
    barrier: float
    depth: float

    @abstractmethod
    def sink(self, phi: Floats, v: Floats, u: Floats) -> Floats:
        """How far within the sink each node lies, in the sink's own widths; negative outside."""

    @abstractmethod
    def _phase(self, turns: Floats) -> Floats:
        """φ of the columns, as `turns` goes from 0 to 1."""

    @abstractmethod
    def _voltage(self, turns: Floats, phi: Floats, heights: Floats) -> Floats:
        """u on the rows, as `heights` goes from 0 to 1."""

    @property
    def ambiguity(self) -> float:
        """The share of the phases that would come back from the sink, or a little more."""
        return 3 * math.exp(-self.depth)

    def shape(self, fineness: float) -> tuple[int, int]:
        return math.ceil(fineness * self.rows), math.ceil(fineness * self.columns)

    def nodes(self, fineness: float) -> Nodes:
        (rows, columns), junction = self.shape(fineness), self.flow.junction
        heights = np.arange(-GHOST_ROWS, rows + GHOST_ROWS)[:, None] / (rows - 1)
        # The drift across the rows is a small difference, so their slope must be exact.
        nudge = 1e-3
        turns = (np.array([[nudge], [0], [-nudge]]) + np.arange(columns)) / columns
        weights = np.array([[0, 1, 0], [0.5, 0, -0.5], [1, -2, 1]]) / nudge ** np.c_[:3]
        phi = self._phase(turns)
        u = self._voltage(turns[:, None], phi[:, None], heights)
        force = self.flow.bias - junction.cpr(phi[:, None])
        v = junction.inertia * u - junction.feedthrough * force
        return Nodes(weights @ phi, np.tensordot(weights, v, 1))
