"""Each check passes on true numbers, and fails on wrong ones."""

import math

import pandas as pd
import pytest
from paper_steps import call, committed, inputs_of, spoilt, step_of
from workflow_project import Project

from phaseslip.errors import PhaseslipError
from phaseslip.paper.checks import verdicts
from phaseslip.paper.checks.claims import CLAIMS
from phaseslip.paper.checks.numerical import NUMERICAL

CHECKS = {
    "noise": [{"Q": 1, "theta": 0.5, "bias": 0.4}],
    "slips": [{"Q": 2, "theta": 0.25, "bias": 0.1}],
    "langevin": {"Q": 1, "theta": 1, "bias": 1, "duration": 200, "trajectories": 200, "seed": 1},
}

# A check, the table and column to spoil, by what factor, and in which rows.
NUMERICAL_FAULTS = [
    ("detailed_balance_1", "slips", "rate", 1 + 1e-5, "n == -1"),
    ("detailed_balance_2", "slips", "rate", 1 + 1e-5, "n == -2"),
    ("recombined_voltage", "noise", "mean_voltage", 1 + 1e-5, "bias > 0"),
    ("recombined_voltage", "slips", "rate", 0, "n == 3"),
    ("recombined_fano", "noise", "fano", 1 + 1e-5, "bias > 0"),
    ("recombined_fano", "slips", "rate", 0, "n == 3"),
    ("noise_from_eigenvalue", "routes", "noise", 1 + 1e-5, "bias > 0"),
    ("brinkman", "routes", "noise", 1 + 1e-7, "bias > 0"),
    ("brinkman", "routes", "mean_voltage", 1 + 1e-7, "bias > 0"),
    ("normalisation", "routes", "norm", 1 - 1e-7, "bias > 0"),
    ("fluctuation_dissipation", "routes", "equilibrium_noise", 1 + 1e-6, "bias > 0"),
    ("langevin", "simulation", "solved", 1.1, "quantity == 'mean_voltage'"),
    ("langevin", "simulation", "solved", 2, "quantity == 'noise'"),
]


def check_steps():
    return step_of({"checks": CHECKS}, "results/checks").inputs.values()


def collected(tables):
    judged = (call(step, **{name: tables[name] for name in step.inputs}) for step in check_steps())
    return verdicts.collect(**{str(i): pd.DataFrame(t.columns) for i, t in enumerate(judged)})


@pytest.fixture(scope="module")
def solved():
    return {name: rows for step in check_steps() for name, rows in inputs_of(step).items()}


def passed(table, checks):
    results = dict(zip(table.columns["check"], table.columns["passed"], strict=True))
    return {check.name: results[check.name] for check in checks}


def numerical(tables):
    return passed(collected(tables), NUMERICAL)


def test_every_check_has_a_fault_below():
    assert {fault[0] for fault in NUMERICAL_FAULTS} == {check.name for check in NUMERICAL}


def test_true_numbers_pass(solved):
    assert set(numerical(solved).values()) == {True}


@pytest.mark.parametrize("fault", NUMERICAL_FAULTS, ids=lambda fault: fault[0])
def test_a_numerical_check_fails_on_a_wrong_or_missing_number(solved, fault):
    name, source, column, factor, where = fault
    assert numerical(spoilt(solved, source, column, factor, where))[name] is False
    assert numerical(spoilt(solved, source, column, math.nan, where))[name] is False


def test_brinkman_may_refuse_at_some_points_but_not_at_all(solved):
    refused = spoilt(solved, "routes", "brinkman_noise", math.nan, "bias > 0")
    assert numerical(refused)["brinkman"] is False
    mixed = pd.concat([solved["routes"], refused["routes"]])
    assert numerical(solved | {"routes": mixed})["brinkman"] is True


def test_claims_are_not_judged_without_their_figures(solved):
    assert set(passed(collected(solved), CLAIMS).values()) == {None}


def test_the_committed_numerical_checks_passed():
    table = committed("checks")
    assert list(table["passed"]) == list(table["value"] <= table["tolerance"])
    assert list(table.query("kind == 'numerical' and passed")["check"]) == [
        check.name for check in NUMERICAL
    ]


def test_the_page_shows_an_unmet_claim_and_refuses_a_failed_numerical_check():
    row = {"check": "a<b", "value": 2.0, "tolerance": 1.0, "passed": False, "judged": True}
    table = pd.DataFrame([row | {"description": "", "finding": "", "kind": "claim"}])
    assert "<td>a&lt;b</td>" in (page := verdicts.page(table))
    assert "NOT MET" in page
    with pytest.raises(PhaseslipError, match="numerical checks failed: a<b"):
        verdicts.page(table.assign(kind="numerical"))


def test_a_wrong_simulator_fails_the_run_by_name_every_time(tmp_path):
    project = Project(tmp_path / "run").write(f"paper: {{checks: {CHECKS}}}")
    with (project.own_source() / "langevin/voltage.py").open("a", encoding="utf-8") as source:
        source.write(
            "\n_sound = simulate\n"
            "def simulate(junction, bias, **options):\n"
            "    return _sound(junction, 1.2 * bias, **options)\n"
        )
    for _ in range(2):
        assert "Numerical checks FAILED: langevin\n" in project.run(status=1).output
    table = pd.read_parquet(project / "results/checks.parquet")
    assert list(table.query("judged and passed == False")["check"]) == ["langevin"]
