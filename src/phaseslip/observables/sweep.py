"""One solver over many biases."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.model import arguments
from phaseslip.model.circuit import Circuit
from phaseslip.numerics.moments.neighbours import sharing
from phaseslip.observables.result import Result

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    solver: Callable[..., Result], junction: Circuit, biases: ArrayLike, **options: Any
) -> "pd.DataFrame":
    """One row per bias, with a column for each attribute of the result.

    `options` go to the solver. A point that cannot converge raises, as it does on its own.
    Close biases share a factorisation, so values equal those of single calls only within `rtol`.

    >>> from phaseslip import Junction, noise
    >>> list(sweep(noise, Junction(Q=1, theta=0.2), [0.2, 0.4]).columns)
    ['bias', 'error', 'mean_voltage', 'noise', 'fano']
    """
    import pandas as pd

    if not callable(solver):
        arguments.reject("solver", solver, "a solver function, such as phaseslip.noise")
    values = np.atleast_1d(arguments.real_array("biases", biases))
    if values.ndim != 1 or not values.size:
        arguments.reject("biases", biases, "a flat list of one or more numbers")
    distinct, where = np.unique(values, return_inverse=True)
    options = sharing(solver, distinct) | options
    rows = [_row(solver(junction, bias, **options)) for bias in distinct.tolist()]
    return pd.DataFrame([rows[index] for index in where])


def _row(result: Result) -> dict[str, Any]:
    kind: type = type(result)
    names = [*vars(result), *_properties(kind)]
    return {name: getattr(result, name) for name in names if name[0] != "_" and name != "junction"}


@cache
def _properties(kind: type) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name), property)]
