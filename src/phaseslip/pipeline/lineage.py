"""What a table records of the steps before it, and why a step must run."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from phaseslip.pipeline.cache import Entry, read_json
from phaseslip.pipeline.graph import Job

# pandas copies a table's attrs in every operation, so a long list is given by its range.
MAX_LISTED = 12


def upstream_parameters(job: Job) -> dict[str, dict[str, Any]]:
    """For each function that the job is computed from, the values that its parameters took."""
    seen: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for ancestor in job.ancestors():
        parameters = dict(ancestor.order["parameters"])
        parameters.pop("layout", None)
        function = parameters.pop("solver", ancestor.step.function)
        for name, value in _leaves("", parameters):
            seen[function][name][json.dumps(value)] = value
    return {
        function: {name: _brief(list(values.values())) for name, values in parameters.items()}
        for function, parameters in seen.items()
    }


def _leaves(name: str, value: object) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(f"{name}.{key}" if name else key, item)
    elif isinstance(value, list | tuple) and ".cpr." not in f".{name}":
        for item in value:
            yield from _leaves(name, item)
    else:
        # The harmonics of a current-phase relation mean nothing apart from each other.
        yield name, value


def _brief(values: list[Any]) -> Any:
    if len(values) > MAX_LISTED and all(isinstance(value, int | float) for value in values):
        return {"min": min(values), "max": max(values), "count": len(values)}
    return values[0] if len(values) == 1 else values


def reason_to_run(job: Job, earlier_key: str | None) -> str:
    """Compare a job that the cache cannot serve with the one that last had its label."""
    entry = job.entry
    if entry.path(".seal").exists():
        return "its cache entry is damaged or incomplete"
    earlier = read_json(Entry(entry.root, entry.rule, str(earlier_key)).path(".json"))
    order = json.loads(json.dumps(job.order))
    reasons = [
        f"{part} changed: {_first_few(names)}"
        for part in ("parameters", "code", "inputs")
        if part in earlier and (names := _differing(order[part], earlier[part]))
    ]
    return "; ".join(reasons) or "not in the cache"


def _differing(new: dict[str, Any], old: dict[str, Any]) -> list[str]:
    return sorted(name for name in {*new, *old} if new.get(name) != old.get(name))


def _first_few(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
