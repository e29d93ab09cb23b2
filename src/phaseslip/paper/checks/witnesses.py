"""Second routes to the same numbers, solved for the numerical checks."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.observables.cumulants import cumulants
from phaseslip.observables.eigenvalue import eigenvalue
from phaseslip.observables.noise import noise
from phaseslip.observables.stationary import stationary
from phaseslip.tables.solving import stacked
from phaseslip.tables.table import Table

_STEPS = np.array([1.0, 2.0, 3.0])


def solve(points: Sequence[Mapping[str, float]]) -> Table:
    """A row for each point (Q, theta, bias). A route that refuses leaves NaN."""
    routes: dict[tuple[str, ...], Callable[[Junction, float], Sequence[float]]] = {
        ("mean_voltage", "noise"): _moments,
        ("brinkman_voltage", "brinkman_noise"): lambda *point: _moments(*point, method="brinkman"),
        ("curvature",): _curvature,
        ("norm",): _norm,
        ("equilibrium_noise", "mobility"): _equilibrium,
    }
    rows = []
    for point in points:
        row, junction = dict(point), Junction(Q=point["Q"], theta=point["theta"])
        for names, route in routes.items():
            try:
                row.update(zip(names, route(junction, point["bias"]), strict=True))
            except ConvergenceError:
                row.update(dict.fromkeys(names, math.nan))
        rows.append(row)
    return Table(stacked(rows))


def _moments(junction: Junction, bias: float, **options: Any) -> list[float]:
    result = noise(junction, bias, **options)
    return [result.mean_voltage, result.noise]


def _curvature(junction: Junction, bias: float) -> list[float]:
    """−λ₀″(0), from λ₀ at three small k."""
    # Slow switching makes λ₀ bend on a scale of k far below 1. The cumulants only set that scale.
    _, second, _, fourth = cumulants(junction, bias, order=4, rtol=1e-4).values
    k = _STEPS * min(0.01, 0.03 * math.sqrt(abs(second / fourth)))
    return [_limit_at_zero(-2 * eigenvalue(junction, bias, k).values.real / k**2)]


def _norm(junction: Junction, bias: float) -> list[float]:
    """∫W dφ dv by the trapezoid rule, which knows nothing of the solver's basis."""
    width = math.sqrt(junction.theta)
    phi, phi_step = np.linspace(0, 2 * np.pi, 256, endpoint=False, retstep=True)
    v = np.arange(-9 * width, junction.Q * bias + 2 + 9 * width, width / 6)
    density = stationary(junction, bias).density(phi[:, None], v)
    return [float(np.sum(density) * phi_step * width / 6)]


def _equilibrium(junction: Junction, _: float) -> list[float]:
    """S and d⟨v⟩/di_b at zero bias."""
    biases = _STEPS * 0.003 * junction.theta / max(junction.Q, 1)
    slopes = np.array([stationary(junction, bias).mean_voltage / bias for bias in biases])
    return [noise(junction, 0.0).noise, _limit_at_zero(slopes)]


def _limit_at_zero(values: Floats) -> float:
    """Richardson's extrapolation of an even function, known at `_STEPS`."""
    return float(np.polyfit(_STEPS**2, values, len(_STEPS) - 1)[-1])
