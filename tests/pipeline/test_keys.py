"""What a key covers."""

import dataclasses
import json
from pathlib import Path

import grimp
import pytest

from phaseslip.errors import InputError, PhaseslipError
from phaseslip.pipeline import job, sources
from phaseslip.pipeline.graph import Graph
from phaseslip.pipeline.lineage import upstream_parameters
from phaseslip.plan.batches import solve_steps
from phaseslip.plan.step import Product, Step

(SOLVE,) = solve_steps("noise", {"Q": 1.0, "theta": 0.5}, [0.5])
TABLE = Step("build_table", "table", "phaseslip.tables.table:Table", {}, {"rows": [SOLVE]})


def planned(step, path="results/table"):
    graph = Graph(Path())
    graph.publish(Product(path, step, ""))
    return graph.publications[f"{path}.parquet"].job


def test_the_scan_finds_all_that_a_real_parser_finds():
    graph = grimp.build_graph("phaseslip", exclude_type_checking_imports=True, cache_dir=None)
    for module in graph.modules:
        assert graph.find_upstream_modules(module) <= sources.closure(module), module


def test_a_solve_depends_on_no_figure():
    code = planned(SOLVE).order["code"]
    assert {"phaseslip.model.junction", "scipy"} <= set(code)
    assert not [name for name in code if name.startswith(("phaseslip.figures", "matplotlib"))]


def test_a_key_follows_content_and_not_presentation():
    key = planned(SOLVE).entry.key
    reordered = dict(reversed(SOLVE.parameters.items()))
    same = dataclasses.replace(SOLVE, label="other", parameters=reordered)
    assert planned(same).entry.key == key
    other = dataclasses.replace(SOLVE, parameters={**reordered, "rtol": 1e-9})
    assert planned(other).entry.key != key
    downstream = dataclasses.replace(TABLE, inputs={"rows": [other]})
    assert planned(downstream).entry.key != planned(TABLE).entry.key


def test_upstream_lists_are_brief_and_harmonics_stay_together():
    junction = {"Q": 1.0, "theta": 0.5, "cpr": {"sin": [1.0, 0.3]}}
    solves = solve_steps("noise", junction, [index / 1000 for index in range(1000)])
    table = planned(dataclasses.replace(TABLE, inputs={"rows": solves}))
    (upstream,) = json.loads(json.dumps(upstream_parameters(table))).values()
    assert upstream["bias"] == {"min": 0, "max": 0.999, "count": 1000}
    assert upstream["junctions.cpr.sin"] == [1.0, 0.3]


def test_a_job_refuses_code_that_its_key_does_not_describe(monkeypatch):
    monkeypatch.setattr(job.sys, "modules", {"phaseslip.errors": None})
    job._check_code({"phaseslip.errors": sources.digest("phaseslip.errors")})
    with pytest.raises(PhaseslipError, match="does not cover"):
        job._check_code({})
    with pytest.raises(PhaseslipError, match="edited during the run"):
        job._check_code({"phaseslip.errors": "an earlier digest"})


@pytest.mark.parametrize("path", ["/results/x", "results/../x", "src/x", "results/cache/x"])
def test_a_product_stays_in_the_output_folders(path):
    with pytest.raises(InputError, match="cannot publish"):
        planned(SOLVE, path)
