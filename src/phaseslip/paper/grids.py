"""Warnings that a figure's biases no longer suit its junction, as after a change of Q or Θ."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from phaseslip.errors import ValidityWarning

# The paper's own grids stay well inside these limits: their largest step is 4% of ⟨v⟩, they begin
# within 10% of the onset, and they have rates at every bias.
LARGEST_STEP = 0.15
LATEST_START = 1.25
LEAST_SHARE_WITH_RATES = 0.75
ONE_STATE = (0.02, 0.9)  # ⟨v⟩/Q·i_b of a junction that is nearly always locked, or running


def advise(key: str, table: pd.DataFrame, *faults: Callable[[pd.DataFrame], str]) -> None:
    """Warn of the first of the `faults` that each curve has. `key` is its place in the config."""
    for (Q, theta), rows in table[table["converged"]].groupby(["Q", "theta"]):
        if fault := next(filter(None, (find(rows.sort_values("bias")) for find in faults)), ""):
            text = f"the biases of {key} do not suit Q = {Q:g}, theta = {theta:g}: {fault}"
            warnings.warn(text, ValidityWarning, stacklevel=2)


def jump(rows: pd.DataFrame) -> str:
    voltage, bias = rows["mean_voltage"].to_numpy(), rows["bias"].to_numpy()
    steps = np.abs(np.diff(voltage))
    if not (steps > LARGEST_STEP * np.abs(voltage).max()).any():
        return ""
    low, high = bias[steps.argmax() :][:2]
    return f"the voltage jumps between {low:g} and {high:g}; add a grid there under refine"


def peak_beyond(rows: pd.DataFrame) -> str:
    fano = rows["fano"].to_numpy()
    rising = len(fano) > 1 and fano[-1] > max(fano[-2], 2)
    return f"the Fano peak lies above {rows['bias'].iloc[-1]:g}; go further" if rising else ""


def bistability_missed(rows: pd.DataFrame) -> str:
    onset = 4 / (math.pi * rows["Q"].iloc[0])
    with_rates = rows["retrapping"].notna().mean()
    if with_rates >= LEAST_SHARE_WITH_RATES and rows["bias"].iloc[0] <= LATEST_START * onset:
        return ""
    if onset >= 1:
        return "at this damping the junction is hardly bistable, if at all"
    return f"bistability begins near 4/πQ = {onset:.3g}; start there, and stay below 1"


def slips_invalid(rows: pd.DataFrame) -> str:
    points = rows.drop_duplicates("bias")
    if points["valid"].mean() >= LEAST_SHARE_WITH_RATES:
        return ""
    first = points["bias"][~points["valid"]].iloc[0]
    return f"slips are not independent at {first:g} and others; take lower biases, or a lower theta"


def one_state(rows: pd.DataFrame) -> str:
    running = [
        np.average(curve["v"], weights=curve["density"]) / (curve["Q"] * curve["bias"]).iloc[0]
        for _, curve in rows.groupby("bias")
    ]
    if max(running) < ONE_STATE[0]:
        return "W(v) shows only the locked state; raise them to the Fano peak"
    if min(running) > ONE_STATE[1]:
        return "W(v) shows only the running state; lower them to the Fano peak"
    return ""
