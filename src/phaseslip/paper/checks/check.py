"""What a check is: a deviation, measured on a table, that must stay within a tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phaseslip.model.arguments import Floats

# For each point: its curve's label, its bias and its deviation.
Points: TypeAlias = list[tuple[str, float, float]]


class OtherParameters(Exception):
    """The table was computed for parameters that a claim says nothing about."""


@dataclass(frozen=True)
class Check:
    """
    Args:
        source: the name of the table that `deviations` reads.
        deviations: how far each point is from what is expected.
    """

    name: str
    source: str
    deviations: Callable[[pd.DataFrame], ArrayLike]
    tolerance: float
    description: str

    def value(self, table: pd.DataFrame) -> float:
        """The largest deviation. It is NaN, and so fails, if any is NaN or there are none."""
        if table.empty:
            return math.nan
        deviations = np.abs(np.asarray(self.deviations(table), dtype=float))
        return float(deviations.max()) if deviations.size else math.nan

    def finding(self, table: pd.DataFrame) -> str:
        return ""


@dataclass(frozen=True)
class Claim:
    """A statement of the paper. It is like a `Check`, but may hold at only some of its `points`."""

    name: str
    source: str
    points: Callable[[pd.DataFrame], Points]
    tolerance: float
    description: str

    def value(self, table: pd.DataFrame) -> float:
        return float(np.abs([deviation for *_, deviation in self.points(table)]).max())

    def finding(self, table: pd.DataFrame) -> str:
        """Each run of neighbouring points that hold or that fail, with its largest deviation."""
        runs = groupby(self.points(table), lambda p: (p[0], abs(p[2]) <= self.tolerance))
        parts = []
        for (label, holds), run in runs:
            _, biases, deviations = zip(*run, strict=True)
            span = " to ".join(dict.fromkeys(f"{biases[end]:.3g}" for end in (0, -1)))
            notes = f"{label}; " * bool(label) + f"{np.abs(deviations).max():.2g}"
            parts.append(f"{'holds' if holds else 'fails'} at i_b = {span} ({notes})")
        return ", ".join(parts)


def relative(values: ArrayLike, expected: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.divide(np.asarray(values), np.asarray(expected)) - 1, dtype=float)
