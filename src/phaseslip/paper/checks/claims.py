"""What the paper says of its curves, judged only at the parameters that it was said for.

A claim is judged over the range that the paper gives, or else over the whole curve. The words get
the tolerances below. Neither is adjusted to a result: a claim that holds in part is not met, and
its finding says where it holds.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from phaseslip.model.junction import Junction
from phaseslip.paper.checks.check import Claim, OtherParameters, Points, relative
from phaseslip.theory.fano import coth_fano, johnson_fano
from phaseslip.theory.weak_damping import melnikov_slip_rates

PERFECT, CLOSE, EXCELLENT_RATE, REASONABLE_RATE = 0.01, 0.1, 0.15, 0.3
THETA = 0.14  # the one temperature that the paper names
STRONG, WEAK, WEAKER = 0.2, 5, 15  # its quality factors
# Its Fig. 4(c, d), and a larger Q at one equal bias and at both equal Q·i_b.
SLIP_BIASES = {WEAK: (0.05, 0.2), 20: (0.0125, 0.05)}


def _curve(table: pd.DataFrame, Q: float, low: float = 0, high: float = math.inf) -> pd.DataFrame:
    """The rows from bias `low` to `high` of the paper's junction with this Q."""
    rows = table[(table["Q"] == Q) & (table["theta"] == THETA) & table["bias"].between(low, high)]
    if rows.empty:
        raise OtherParameters
    return rows.sort_values("bias", kind="stable")


def _peak(table: pd.DataFrame, Q: float, low: float, high: float) -> "pd.Series[float]":
    """The row of the largest Fano factor, or of a NaN, given a grid that resolves this range."""
    rows = _curve(table, Q, low, high)
    if np.diff([low, *rows["bias"], high]).max() > (high - low) / 4:
        raise OtherParameters
    return rows.iloc[int(np.argmax(rows["fano"].to_numpy()))]


def _fano_law(
    table: pd.DataFrame, law: Callable[[Junction, float], float], low: float, high: float
) -> Points:
    rows, junction = _curve(table, STRONG, low, high), Junction(Q=STRONG, theta=THETA)
    expected = [law(junction, bias) for bias in rows["bias"]]
    return [
        ("", *each) for each in zip(rows["bias"], relative(rows["fano"], expected), strict=True)
    ]


def _fano_peak(table: pd.DataFrame) -> Points:
    peak = _peak(table, WEAK, 0.4, 0.5)
    return [("", peak["bias"], np.log10(peak["fano"]) - 2.5)]


def _kramers_escape(rates: pd.DataFrame) -> Points:
    rows = _curve(rates, WEAK)
    labels = np.where(rows["valid"], "Eq. (3) valid", "Eq. (3) not valid").tolist()
    return list(zip(labels, rows["bias"], relative(rows["escape"], rows["kramers"]), strict=True))


def _multiple_slips(slips: pd.DataFrame) -> Points:
    def share(rows: pd.DataFrame) -> float:
        longer = rows["rate"][~rows["n"].isin([-1, 0, 1])].to_numpy()
        return float(np.abs(longer).sum() / rows["total"].iloc[0])

    by_bias = _curve(slips, STRONG, 0, 0.6).groupby("bias")
    return [("", rows["bias"].iloc[0], share(rows)) for _, rows in by_bias]


def _melnikov_retrapping_gain(rates: pd.DataFrame) -> Points:
    """The paper's "sufficiently large i_b" is taken as the Fano peak, where Eq. (3) is best."""
    peaks = _peak(rates, WEAK, 0.4, 0.5), _peak(rates, WEAKER, 0.15, 0.22)
    before, after = (np.log(peak["melnikov"] / peak["retrapping"]) for peak in peaks)
    return [(f"Q = {WEAKER}", peaks[1]["bias"], after / before)]


def _share_error(slips: pd.DataFrame, Q: float, bias: float, n: int) -> float:
    """That of Mel'nikov's Γ_n/|Γ₀|."""
    row = _curve(slips, Q, bias, bias).set_index("n").reindex([n])
    total, rate = melnikov_slip_rates(Junction(Q=Q, theta=THETA), bias, [0, n])
    return float(relative(rate / abs(total), row["rate"] / row["total"]).item())


def _melnikov_slips(slips: pd.DataFrame) -> Points:
    biases = _curve(slips, WEAK, 0, 4 / (math.pi * WEAK))["bias"].unique().tolist()
    return [(f"n = {n}", b, _share_error(slips, WEAK, b, n)) for n in (1, 2) for b in biases]


def _melnikov_slips_gain(slips: pd.DataFrame) -> Points:
    """The paper does not say what is held fixed as Q grows, so both readings are judged."""
    (Q, biases), (larger, scaled) = SLIP_BIASES.items()
    pairs = [("equal i_b", biases[0], biases[0])]
    pairs += [("equal Q·i_b", *each) for each in zip(biases, scaled, strict=True)]
    return [
        (
            f"n = {n}, {reading}",
            bias,
            _share_error(slips, larger, other, n) / _share_error(slips, Q, bias, n),
        )
        for n in (1, 2)
        for reading, bias, other in pairs
    ]


CLAIMS = (
    Claim(
        "coth_law",
        "fano",
        partial(_fano_law, law=coth_fano, low=0, high=0.6),
        PERFECT,
        "at Q = 0.2, F for i_b ≲ 0.6 “can be perfectly understood” as coth(π i_b/Θ): relative",
    ),
    Claim(
        "poisson_plateau",
        "fano",
        partial(_fano_law, law=lambda *_: 1.0, low=0.15, high=0.6),
        CLOSE,
        "that curve has a “plateau at the Poissonian value of F = 1”: from i_b = 0.15 to 0.6",
    ),
    Claim(
        "johnson_tail",
        "fano",
        partial(_fano_law, law=johnson_fano, low=1 + THETA ** (2 / 3), high=math.inf),
        CLOSE,
        "for i_b ≳ 1 + Θ^(2/3) it is “the simple Johnson thermal noise”: relative, with the "
        "formula's missing 1/2π restored",
    ),
    Claim(
        "fano_peak",
        "fano",
        _fano_peak,
        0.5,
        "at Q = 5 there is a “huge peak”, F ≈ 100 to 1000: decades from the middle of that range",
    ),
    Claim(
        "kramers_escape",
        "rates",
        _kramers_escape,
        EXCELLENT_RATE,
        "Kramers' rate is “in an excellent agreement” with Γe by Eq. (3): relative, at Q = 5",
    ),
    Claim(
        "single_slips",
        "slip_rates",
        _multiple_slips,
        PERFECT,
        "at Q = 0.2 “only the single phase-slips are realized”: the others' share, for i_b ≤ 0.6",
    ),
    Claim(
        "melnikov_retrapping_improves",
        "rates",
        _melnikov_retrapping_gain,
        1,
        "with increasing Q, Mel'nikov's Γr “seems to asymptotically approach our results for "
        "sufficiently large i_b”: the error of ln Γr at the Fano peak, Q = 15 over Q = 5",
    ),
    Claim(
        "melnikov_slips_agree",
        "slip_rates",
        _melnikov_slips,
        REASONABLE_RATE,
        "Mel'nikov's Γ(1, 2)/|Γ(0)| are in “reasonable agreement” at Q = 5: relative, up to "
        "i_b = 4/πQ",
    ),
    Claim(
        "melnikov_slips_improve",
        "slips",
        _melnikov_slips_gain,
        1,
        "that agreement “further improves with increasing Q”: each error at Q = 20 over that at "
        "Q = 5",
    ),
)
