"""The computed rates of Figs. 3 to 5, beside the analytic formulas that they are compared with."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from phaseslip.errors import PhaseslipError
from phaseslip.model.junction import Junction
from phaseslip.paper import grids
from phaseslip.paper.joining import POINT, Batches, as_table, by_panel, joined
from phaseslip.tables.table import Table
from phaseslip.theory.escape import kramers_overdamped_rate, kramers_rate
from phaseslip.theory.weak_damping import (
    ben_jacob_retrapping,
    melnikov_retrapping,
    melnikov_slip_rates,
)

_LINE_POINTS = 100
_NOTES = {"formulas": "a formula's column is NaN where the formula does not apply"}


def switching_rates(main: Batches, inset: Batches) -> Table:
    rows = by_panel({"main": main, "inset": inset})
    grids.advise("fig3", rows, grids.bistability_missed, grids.peak_beyond)
    rows["kramers"] = _evaluate(kramers_rate, rows)
    return as_table(_with_retrapping_formulas(rows), _NOTES)


def slip_rates(strong_damping: Batches, weak_damping: Batches) -> Table:
    rows = by_panel({"strong_damping": strong_damping, "weak_damping": weak_damping})
    grids.advise("fig4", rows, grids.slips_invalid)
    # The orders are floats where a batch has a failed point; one type suits every run.
    rows["n"] = rows["n"].astype(float)
    return as_table(rows)


def slip_formulas(**panels: Mapping[str, float]) -> Table:
    """The lines in the insets of Fig. 4. Each panel has Q, theta, and a start and stop bias."""
    rows = pd.DataFrame(
        [
            (name, panel["Q"], panel["theta"], bias, n)
            for name, panel in panels.items()
            for bias in np.linspace(panel["start"], panel["stop"], _LINE_POINTS)
            for n in (1, 2)
        ],
        columns=["panel", *POINT, "n"],
    )
    weak = rows["panel"] == "weak_damping"
    rows["kramers"] = _evaluate(kramers_overdamped_rate, rows[~weak & (rows["n"] == 1)])
    rows["melnikov_share"] = _evaluate(_melnikov_share, rows[weak], "n")
    rows["detailed_balance"] = np.exp(-2 * np.pi * rows["n"] * rows["bias"] / rows["theta"])
    return as_table(rows, _NOTES)


def retrapping_rates(mode: Batches, fano: Batches) -> Table:
    """The slowest mode's rows, with Eq. (3) in the columns that start with ``fano``."""
    shared = ["escape", "retrapping", "valid", "error", "converged", "reason"]
    second = joined(fano).rename(columns={name: f"fano_{name}" for name in shared})
    rows = joined(mode).merge(second.drop(columns="mean_voltage"), on=POINT, validate="1:1")
    grids.advise("fig5", rows, grids.bistability_missed, grids.peak_beyond)
    failed = rows["converged"] & ~rows["fano_converged"]
    rows["reason"] = rows["reason"].mask(failed, rows["fano_reason"])
    rows["converged"] &= rows.pop("fano_converged")
    rows["error"] = np.fmax(rows["error"], rows.pop("fano_error"))
    return as_table(_with_retrapping_formulas(rows), _NOTES)


def _melnikov_share(junction: Junction, bias: float, n: float) -> float:
    """Γ_n/|Γ₀| by Mel'nikov's formula."""
    total, rate = melnikov_slip_rates(junction, bias, [0, int(n)])
    return float(rate / abs(total))


def _with_retrapping_formulas(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        melnikov=_evaluate(melnikov_retrapping, rows),
        ben_jacob=_evaluate(ben_jacob_retrapping, rows),
    )


def _evaluate(formula: Callable[..., float], rows: pd.DataFrame, *more: str) -> "pd.Series[float]":
    def value(Q: float, theta: float, *arguments: Any) -> float:
        try:
            return formula(Junction(Q=Q, theta=theta), *arguments)
        except PhaseslipError:
            return np.nan

    values = [value(*point) for point in rows[[*POINT, *more]].to_numpy()]
    return pd.Series(values, index=rows.index, dtype=float)
