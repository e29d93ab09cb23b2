import itertools
import json
import random

import pytest

from phaseslip.config.batches import split
from phaseslip.config.study import Study
from phaseslip.plan.batches import solve_steps
from phaseslip.plan.studies import products, table_step
from phaseslip.quantities import QUANTITIES

DEVICE = {"Ic": "300 nA", "R": "400 ohm", "C": "150 fF", "T": "0.9 K"}


def grid(points, start=0.1, stop=1.0):
    return {"start": start, "stop": stop, "points": points}


def solves(junction, bias):
    study = Study(junction=junction, bias=bias, compute="noise")
    return table_step(study, "noise").inputs["solved"]


def identities(steps):
    return {json.dumps(step.parameters, sort_keys=True) for step in steps}


def points(steps):
    return [
        (junction["Q"], junction["theta"], bias)
        for step in steps
        for junction in step.parameters["junctions"]
        for bias in step.parameters["bias"]
    ]


def test_an_added_value_adds_only_its_own_solves():
    before = solves({"Q": [1, 2], "theta": [0.1, 0.3]}, grid(30))
    after = solves({"theta": [0.1, 0.2, 0.3], "Q": [2.0, 1.0]}, grid(30))
    assert identities(before) < identities(after)
    assert len(after) - len(before) == 2


def test_spellings_of_one_junction_share_their_solves():
    assert identities(solves({"Q": 3, "theta": 1}, 0.5)) == identities(
        solves({"beta_c": 9, "theta": [1.0, 1]}, [0.5])
    )
    assert identities(solves(DEVICE, "120 nA")) == identities(
        solves(DEVICE | {"Ic": "0.3µA", "T": "900 mK"}, 0.4)
    )


@pytest.mark.parametrize("shape", [(1, 1, 10_000), (10, 10, 100), (100, 100, 1), (500, 4, 5)])
def test_a_large_study_has_every_point_once_in_few_bounded_jobs(shape):
    Q, theta, bias = (grid(count) if count > 1 else 0.5 for count in shape)
    steps = solves({"Q": Q, "theta": theta}, bias)
    assert len(points(steps)) == len(set(points(steps))) == 10_000
    assert max(len(points([step])) for step in steps) <= QUANTITIES["noise"].batch
    assert len(steps) <= 150


def test_an_added_bias_seldom_changes_more_than_its_own_batch():
    generator = random.Random(1)
    biases = sorted(generator.random() for _ in range(2000))
    before = set(map(tuple, split(biases, 100)))
    changed = []
    for _ in range(30):
        longer = sorted([*biases, generator.random()])
        runs = split(longer, 100)
        assert list(itertools.chain(*runs)) == longer
        changed.append(len(set(map(tuple, runs)) - before))
    assert sum(count == 1 for count in changed) >= 24


def test_slip_rates_are_extracted_from_a_grid_step():
    (step,) = solve_steps("slip_rates", {"Q": 5, "theta": 0.14}, [0.1], rtol=1e-6)
    grids = step.inputs["grids"]
    assert (grids.rule, step.rule) == ("solve_slip_grid", "extract_slip_rates")
    assert grids.parameters["rtol"] == 1e-6


def test_output_paths_and_a_name_that_only_figures_depend_on():
    study = Study(
        junction={"Q": 5, "theta": [0.05, 0.1]},
        bias=0.5,
        ramp=1e-6,
        compute=["noise", "switching_distribution"],
    )
    found = products("my junction", study)
    assert [product.path for product in found] == [
        "results/studies/my junction/noise",
        "figures/studies/my junction/noise",
        "results/studies/my junction/switching_distribution",
        "figures/studies/my junction/switching_distribution",
        "figures/studies/my junction/switching_width",
    ]
    assert identities([found[0].step]) == identities([products("other", study)[0].step])
