"""Named parameters, and costs that add.

A cost is −2 ln L written as a sum of squares, so that a few evaluations of a dear model find its
minimum. A joint fit is a sum of costs, and a value known with an uncertainty is one more term.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats

Values: TypeAlias = Mapping[str, float]

# Of a finite difference, in steps of the parameter.
_NUDGE = 1e-5


@dataclass(frozen=True)
class Parameter:
    """A fitted value, which moves in steps that change the model noticeably.

    Args:
        step: the size of a step, in the value's logarithm unless `is_linear`.
        low, high: where the search ends. A value that the data allow there is unbounded.
    """

    name: str
    step: float
    low: float
    high: float
    is_linear: bool = False

    @classmethod
    def around(cls, name: str, value: float, step: float, factor: float) -> Self:
        return cls(name, step, value / factor, value * factor)

    def moved(self, value: float, steps: float) -> float:
        return value + steps * self.step if self.is_linear else value * math.exp(steps * self.step)

    def steps(self, start: float, end: float) -> float:
        return (end - start if self.is_linear else math.log(end / start)) / self.step


@dataclass(frozen=True)
class Term:
    """Residuals that depend on the named values alone."""

    names: tuple[str, ...]
    residuals: Callable[[Values], Floats]


@dataclass(frozen=True)
class Cost:
    """The sum of the squared residuals of its terms.

    >>> both = Cost.known("R", 50, 0.2) + Cost.known("C", 1e-12, 0.1)
    >>> round(both({"R": 50 * math.exp(0.4), "C": 1e-12}), 9)
    4.0
    """

    terms: tuple[Term, ...] = ()

    @classmethod
    def of(cls, names: Sequence[str], residuals: Callable[[Values], Floats]) -> Self:
        return cls((Term(tuple(names), residuals),))

    @classmethod
    def known(cls, name: str, value: float, spread: float) -> Self:
        """A positive value whose logarithm has the standard deviation `spread`."""
        return cls.of([name], lambda values: np.array([math.log(values[name] / value) / spread]))

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.terms + other.terms)

    def __call__(self, values: Values) -> float:
        return float(np.sum(self.residuals(values) ** 2))

    def residuals(self, values: Values) -> Floats:
        return np.concatenate([term.residuals(values) for term in self.terms])

    def slopes(self, values: Values, free: Sequence[Parameter]) -> Floats:
        """The change of each residual (a row) in one step of each parameter (a column)."""
        blocks = []
        for term in self.terms:
            here = term.residuals(values)
            blocks.append(block := np.zeros((len(here), len(free))))
            for column, each in enumerate(free):
                if each.name in term.names:
                    nudged = {**values, each.name: each.moved(values[each.name], _NUDGE)}
                    block[:, column] = (term.residuals(nudged) - here) / _NUDGE
        return np.concatenate(blocks)


def moved(values: Values, free: Sequence[Parameter], steps: Floats) -> dict[str, float]:
    """The values after so many steps of each parameter, kept within its limits."""
    return dict(values) | {
        each.name: min(max(each.moved(values[each.name], count), each.low), each.high)
        for each, count in zip(free, np.clip(steps, *room(values, free)).tolist(), strict=True)
    }


def room(values: Values, free: Sequence[Parameter]) -> tuple[Floats, Floats]:
    """The steps from the values to the lower limits, and to the upper ones."""
    return (
        np.array([each.steps(values[each.name], each.low) for each in free]),
        np.array([each.steps(values[each.name], each.high) for each in free]),
    )
