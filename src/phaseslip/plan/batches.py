"""The steps that solve many points, batched because starting a job costs about a second."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from phaseslip.config.batches import split
from phaseslip.plan.step import Step
from phaseslip.quantities import QUANTITIES

_SOLVE = "phaseslip.tables.solving:solve"


def solve_steps(
    quantity: str, junction: Mapping[str, Any], biases: Iterable[float], **options: Any
) -> list[Step]:
    """Steps whose rows, joined in order, hold `quantity` at every bias.

    Args:
        quantity: the solver's name.
        junction: as `Junction.from_dict` reads it.
        options: the solver's other arguments.
    """
    return [
        batch_step(quantity, [junction], {"bias": batch, **options})
        for batch in split(list(dict.fromkeys(map(float, biases))), QUANTITIES[quantity].batch)
    ]


def batch_step(
    quantity: str, junctions: Sequence[Mapping[str, Any]], settings: Mapping[str, Any]
) -> Step:
    """One step that solves each of the junctions at each point of the settings."""
    entry = QUANTITIES[quantity]
    spans = (f"{axis.name} {_span(settings[axis.name])}" for axis in entry.axes)
    label = f"{quantity} of {describe(junctions)} at {', '.join(spans)}"
    job = entry.job(junctions, **settings)
    if entry.via is None:
        return Step(f"solve_{quantity}", label, _SOLVE, job, uses=(entry.solver,))
    first, extract = entry.via
    grid_job = first.job(junctions, **settings)
    grids = Step(
        f"solve_{first.name}", f"λ₀(k) for {label}", _SOLVE, grid_job, uses=(first.solver,)
    )
    parameters = {name: job[name] for name in ("layout", "junctions")}
    return Step(f"extract_{quantity}", label, extract, parameters, {"grids": grids})


def _span(values: Sequence[float]) -> str:
    return f"{values[0]:.4g}" + (f" to {values[-1]:.4g}" if len(values) > 1 else "")


def describe(junctions: Sequence[Mapping[str, Any]]) -> str:
    first = junctions[0]
    others = f" and {len(junctions) - 1} more" if len(junctions) > 1 else ""
    return f"Q={first.get('Q', 0):.4g}, theta={first['theta']:.4g}{others}"
