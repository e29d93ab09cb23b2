"""The paper's config and the steps that its rules declare, computed in this process."""

import json
import pkgutil
import tempfile
from functools import cache
from pathlib import Path

import pandas as pd
import yaml

from phaseslip.cli import workflow
from phaseslip.config.loading import Source
from phaseslip.plan.step import Product, Step

CHECKOUT = Path(__file__).parent.parent


def paper_section():
    """A fresh copy of the default config's ``paper``, to edit."""
    return yaml.safe_load((CHECKOUT / "config.yaml").read_text(encoding="utf-8"))["paper"]


@cache
def _graph(config):
    with tempfile.TemporaryDirectory() as folder:
        source = Source.from_mapping(json.loads(config), "the test's config")
        return workflow.planned(source, Path(folder)).graph


def graph(section):
    return _graph(json.dumps({"paper": section}))


def planned(section):
    steps = {p.path.rpartition(".")[0]: p.job.step for p in graph(section).publications.values()}
    return [Product(path, step, "") for path, step in steps.items()]


def step_of(section, path):
    return next(product.step for product in planned(section) if product.path == path)


def committed(name):
    return pd.read_parquet(CHECKOUT / "results" / f"{name}.parquet")


def call(step, **inputs):
    return pkgutil.resolve_name(step.function)(**step.parameters, **inputs)


def inputs_of(step):
    return {
        name: computed(given) if isinstance(given, Step) else list(map(computed, given))
        for name, given in step.inputs.items()
    }


@cache
def computed(step):
    """The step's table or figure, after computing all that it is made from."""
    result = call(step, **inputs_of(step))
    return result if step.rule.startswith("draw_") else pd.DataFrame(dict(result.columns))


def spoilt(tables, source, column, factor, where):
    def spoil(table):
        return table.assign(
            **{column: table[column].mask(table.eval(where), table[column] * factor)}
        )

    given = tables[source]
    return tables | {source: list(map(spoil, given)) if isinstance(given, list) else spoil(given)}
