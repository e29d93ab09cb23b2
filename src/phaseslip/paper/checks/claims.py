"""What the paper says of its curves, judged only at the parameters that it was said for."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.paper.checks.check import Check, OtherParameters, relative
from phaseslip.theory.fano import coth_fano, johnson_fano
from phaseslip.theory.weak_damping import melnikov_slip_rates

THETA = 0.14  # the one temperature that the paper names
STRONG, WEAK, WEAKER = 0.2, 5, 15  # its quality factors
# Its Fig. 4(c, d), and the same i_b/i_r at a larger Q. At equal i_b the regimes would differ.
SLIP_BIASES = {WEAK: (0.05, 0.2), 20: (0.0125, 0.05)}


def _curve(table: pd.DataFrame, Q: float, low: float, high: float) -> pd.DataFrame:
    """The rows from bias `low` to `high` of the paper's junction with this Q."""
    rows = table[(table["Q"] == Q) & (table["theta"] == THETA) & table["bias"].between(low, high)]
    if rows.empty:
        raise OtherParameters
    return rows


def _peak(table: pd.DataFrame, Q: float, low: float, high: float) -> pd.DataFrame:
    """The row of the largest Fano factor, or of a NaN, given a grid that resolves this range."""
    rows = _curve(table, Q, low, high)
    if np.diff([low, *sorted(rows["bias"]), high]).max() > (high - low) / 4:
        raise OtherParameters
    return rows.iloc[[int(np.argmax(rows["fano"].to_numpy()))]]


def _fano_law(
    table: pd.DataFrame, law: Callable[[Junction, float], float], low: float, high: float
) -> ArrayLike:
    rows = _curve(table, STRONG, low, high)
    junction = Junction(Q=STRONG, theta=THETA)
    return relative(rows["fano"], [law(junction, bias) for bias in rows["bias"]])


def _kramers_escape(rates: pd.DataFrame) -> ArrayLike:
    rows = _curve(rates, WEAK, 0.3, 0.5)
    return relative(rows["escape"], rows["kramers"])


def _multiple_slips(slips: pd.DataFrame) -> ArrayLike:
    return [
        np.abs(rows["rate"][~rows["n"].isin([-1, 0, 1])].to_numpy()).sum() / rows["total"].iloc[0]
        for _, rows in _curve(slips, STRONG, 0, 0.5).groupby("bias")
    ]


def _melnikov_retrapping_gain(rates: pd.DataFrame) -> float:
    """Compare at the Fano peak, where Eq. (3) is at its best."""
    peaks = _peak(rates, WEAK, 0.4, 0.5), _peak(rates, WEAKER, 0.15, 0.22)
    before, after = (np.log(peak["melnikov"] / peak["retrapping"]).item() for peak in peaks)
    return float(after / before)


def _melnikov_slips_gain(slips: pd.DataFrame) -> float:
    def miss(Q: float, bias: float) -> Floats:
        rows = _curve(slips, Q, bias, bias).set_index("n").reindex([1, 2])
        total, *rates = melnikov_slip_rates(Junction(Q=Q, theta=THETA), bias, [0, 1, 2])
        return np.abs(relative(np.array(rates) / abs(total), rows["rate"] / rows["total"]))

    before, after = (np.max([miss(Q, bias) for bias in SLIP_BIASES[Q]]) for Q in SLIP_BIASES)
    return float(after / before)


CLAIMS = (
    Check(
        "coth_law",
        "fano",
        partial(_fano_law, law=coth_fano, low=0, high=0.15),
        0.01,
        "F against coth(π i_b/Θ) at Q = 0.2 and i_b ≤ 0.15, relative",
    ),
    Check(
        "poisson_plateau",
        "fano",
        partial(_fano_law, law=lambda *_: 1.0, low=0.15, high=0.6),
        0.1,
        "F against 1 at Q = 0.2 and 0.15 ≤ i_b ≤ 0.6",
    ),
    Check(
        "johnson_tail",
        "fano",
        partial(_fano_law, law=johnson_fano, low=1.5, high=math.inf),
        0.1,
        "F against the Johnson noise of the resistor at Q = 0.2 and i_b ≥ 1.5, relative",
    ),
    Check(
        "fano_peak",
        "fano",
        lambda fano: np.log10(_peak(fano, WEAK, 0.4, 0.5)["fano"]) - 2.5,
        0.5,
        "the peak of F at Q = 5 lies from 100 to 1000: decades from the middle of that range",
    ),
    Check(
        "kramers_escape",
        "rates",
        _kramers_escape,
        0.15,
        "Γe by Eq. (3) against Kramers at Q = 5 and 0.3 ≤ i_b ≤ 0.5, relative",
    ),
    Check(
        "single_slips",
        "slip_rates",
        _multiple_slips,
        0.01,
        "the share of slips by more than 2π at Q = 0.2 and i_b ≤ 0.5",
    ),
    Check(
        "melnikov_retrapping_improves",
        "rates",
        _melnikov_retrapping_gain,
        1,
        "the error of Mel'nikov's ln Γr at the Fano peak: at Q = 15 over that at Q = 5",
    ),
    Check(
        "melnikov_slips_improve",
        "slips",
        _melnikov_slips_gain,
        1,
        "the worst error of Mel'nikov's Γ(1, 2)/|Γ(0)| at Q·i_b = 0.25 and 1: Q = 20 over Q = 5",
    ),
)
