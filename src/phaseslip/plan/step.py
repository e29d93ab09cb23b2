"""The units of work that the workflow caches and publishes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Step:
    """One job: ``function(**parameters, **inputs)``, cached under a key of all three.

    Args:
        rule: the Snakemake rule that runs it.
        label: what the user sees in the progress and in a dry run. It is not part of the key.
        function: ``"module:name"``, so that planning imports no solver. It returns a `Table`,
            or a Matplotlib figure under a rule named ``draw_*``.
        parameters: plain built-ins, as in JSON. Mappings arrive with their keys sorted.
        inputs: earlier steps. Each arrives as a DataFrame, and a sequence as a list of them.
        uses: the ``"module:name"`` of each function that it calls by name, for the key to cover.
    """

    rule: str
    label: str
    function: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    inputs: "Mapping[str, Step | Sequence[Step]]" = field(default_factory=dict)
    uses: tuple[str, ...] = ()


@dataclass(frozen=True)
class Product:
    """A step's output, published under a fixed name.

    Args:
        path: relative and without a suffix, such as ``results/fano`` or ``figures/fig2``.
            A table gets ``.parquet``, and a figure both ``.pdf`` and ``.png``.
        caption: plain text for the report.
    """

    path: str
    step: Step
    caption: str
