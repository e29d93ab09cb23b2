"""The paper's tables, against formulas and reference values that they were not made from."""

import numpy as np
import pandas as pd
import pytest
from paper_steps import CHECKOUT, committed, computed, paper_section, planned, step_of

from phaseslip.paper import fig1_hysteresis as hysteresis
from phaseslip.paper import fig2_distribution as distribution


def frame(table):
    return pd.DataFrame(dict(table.columns))


def test_every_table_is_committed_converged_and_documented():
    page = (CHECKOUT / "docs/paper.md").read_text(encoding="utf-8")
    paths = [product.path for product in planned(paper_section())]
    for name in (path.removeprefix("results/") for path in paths if path.startswith("results/")):
        table = committed(name)
        assert "converged" not in table or table["converged"].all()
        assert [word for word in (name, *table.columns) if f"`{word}`" not in page] == []


def test_the_loop_jumps_at_the_retrapping_and_the_critical_current():
    loop = frame(hysteresis.solve(5, [0, 0.5, 1.2]))
    assert loop.query("downward > 0")["bias"].min() == pytest.approx(0.2521282, rel=1e-5)
    assert loop.query("upward > 0")["bias"].min() == pytest.approx(1, rel=1e-5)
    assert loop["bias"].between(0, 1.2).all()


def test_the_voltage_range_holds_both_states():
    rows = frame(distribution.solve(5, 0.2, [0.4], 101))
    assert np.trapezoid(rows["density"], rows["v"]) == pytest.approx(1, abs=1e-3)
    mean = np.trapezoid(rows["v"] * rows["density"], rows["v"])
    assert mean == pytest.approx(0.267196570679, abs=2e-3)


def test_the_comparison_of_retrapping_rates_keeps_each_method_in_its_column():
    section = paper_section()
    section["fig5"]["columns"] = [{"Q": 5, "theta": 0.14, "bias": [0.2, 0.45, 0.5, 0.6]}]
    rows = computed(step_of(section, "results/fig5_retrapping")).set_index("bias")
    assert list(rows["retrapping"][[0.5, 0.6]]) == pytest.approx([6.61e-5, 1.32e-7], rel=0.02)
    assert list(rows["fano_retrapping"][[0.5, 0.6]]) == pytest.approx([7.48e-5, 1.68e-5], rel=0.01)
    assert rows["melnikov"][0.5] / rows["retrapping"][0.5] == pytest.approx(3.1, abs=0.1)
    assert list(rows["valid"]) == [False, True, True, True]
    assert list(rows["fano_valid"]) == [False, True, False, False]
    assert rows.loc[0.2, ["retrapping", "melnikov", "ben_jacob"]].isna().all()
    assert "below the retrapping current" in rows["reason"][0.2]


def test_the_lines_of_fig4_follow_its_dots():
    formulas = computed(step_of(paper_section(), "results/fig4_formulas")).query("n == 1")
    slips = committed("fig4_slips").query("n == 1 and bias <= 0.25")
    slips["share"] = slips["rate"] / slips["total"]
    for panel, formula, column, miss in (
        ("strong_damping", "kramers", "rate", 0.15),
        ("weak_damping", "melnikov_share", "share", 0.06),
    ):
        line, dots = (rows[rows["panel"] == panel] for rows in (formulas, slips))
        between = np.interp(dots["bias"], line["bias"], line[formula])
        assert len(dots) > 3
        assert between == pytest.approx(dots[column].to_numpy(), rel=miss)


def test_what_the_docs_say_of_fig5():
    rows = committed("fig5_retrapping")
    ratio = rows["melnikov"] / rows["retrapping"]
    assert set(rows["Q"]) == {5, 15, 40}
    assert (rows["separation"][ratio < 1] > 0.1).all()
    worst = ratio[rows["valid"]].groupby(rows["Q"]).max()
    assert list(worst) == pytest.approx([8.3, 1.7, 1.2], abs=0.05)
