"""The paper's claims on the committed tables: where each holds, and that each can fail."""

import math

import pandas as pd
import pytest
from paper_steps import committed, computed, spoilt

from phaseslip.paper.checks import verdicts
from phaseslip.paper.checks.claims import CLAIMS, SLIP_BIASES, THETA
from phaseslip.plan.batches import solve_steps

# A claim, the table and column to spoil, by what factor, and in which rows, where it holds.
FAULTS = [
    ("coth_law", "fano", "fano", 1.02, "bias == 0.1"),
    ("poisson_plateau", "fano", "fano", 1.2, "bias == 0.3"),
    ("johnson_tail", "fano", "fano", 2 * math.pi, "bias > 1.5"),
    ("fano_peak", "fano", "fano", 3, "Q == 5"),
    ("fano_peak", "fano", "fano", 0.2, "Q == 5"),
    ("kramers_escape", "rates", "escape", 1.5, "bias == 0.4"),
    ("single_slips", "slip_rates", "rate", 100, "n == 2 and bias == 0.3"),
    ("melnikov_retrapping_improves", "rates", "melnikov", 2, "Q == 15"),
    ("melnikov_retrapping_improves", "rates", "melnikov", 0.1, "Q == 15"),
    ("melnikov_slips_agree", "slip_rates", "rate", 2, "n == 1 and bias == 0.1"),
    ("melnikov_slips_improve", "slips", "rate", 1.3, "Q == 20 and n == 2"),
]


@pytest.fixture(scope="module")
def published():
    slips = [
        computed(step)
        for Q, biases in SLIP_BIASES.items()
        for step in solve_steps("slip_rates", {"Q": Q, "theta": THETA}, biases, rtol=1e-3)
    ]
    tables = {"fano": "fig2_fano", "rates": "fig3_rates", "slip_rates": "fig4_slips"}
    sources = {source: committed(name) for source, name in tables.items()}
    return sources | {"slips": pd.concat(slips, ignore_index=True)}


def judged(tables):
    table = verdicts.claims(**tables | {"slips": [tables["slips"]]})
    return pd.DataFrame(table.columns).set_index("check")


def test_a_claim_that_holds_in_part_is_not_met_and_says_where(published):
    table = judged(published)
    met = ["poisson_plateau", "fano_peak", "melnikov_retrapping_improves"]
    assert list(table.query("passed").index) == met
    assert table["finding"].str.contains("holds at").all()
    assert list(table["finding"].str.contains("fails at")) == list(~table["passed"])
    kramers = table["finding"]["kramers_escape"]
    assert "holds at i_b = 0.35 to 0.495 (Eq. (3) valid; 0.12)" in kramers
    assert "fails at i_b = 0.535 to 0.62 (Eq. (3) not valid; 2.6)" in kramers


def test_unmet_claims_are_counted_and_fail_nothing(published):
    numerical = committed("checks").query("kind == 'numerical'").assign(finding="")
    notes = verdicts.collect(numerical=numerical, claims=judged(published).reset_index()).notes
    assert "12 of 18 checks passed; 6 of the paper's claims not met" in notes["summary"]
    assert "failure" not in notes


def test_every_claim_has_a_fault():
    assert {fault[0] for fault in FAULTS} == {claim.name for claim in CLAIMS}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault[0])
def test_a_claim_fails_at_a_wrong_or_missing_number(published, fault):
    name, source, column, factor, where = fault
    claim = next(claim for claim in CLAIMS if claim.name == name)

    def failures(tables):
        return sum(not abs(each) <= claim.tolerance for *_, each in claim.points(tables[source]))

    wrong, missing = (spoilt(published, source, column, f, where) for f in (factor, math.nan))
    assert min(failures(wrong), failures(missing)) > failures(published)
    assert math.isnan(claim.value(missing[source]))


@pytest.mark.parametrize("column", ["theta", "Q"])
def test_claims_are_not_judged_at_other_parameters(published, column):
    moved = {name: rows.assign(**{column: rows[column] * 1.1}) for name, rows in published.items()}
    assert set(judged(moved)["passed"]) == {None}


def test_a_grid_that_misses_the_peak_does_not_judge_it(published):
    table = judged(published | {"fano": published["fano"].query("not 0.41 < bias < 0.49")})
    assert table["passed"]["fano_peak"] is None
    assert table["passed"]["poisson_plateau"] is True
