"""What a check is: a deviation, measured on a table, that must stay within a tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phaseslip.model.arguments import Floats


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


def relative(values: ArrayLike, expected: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.divide(np.asarray(values), np.asarray(expected)) - 1, dtype=float)
