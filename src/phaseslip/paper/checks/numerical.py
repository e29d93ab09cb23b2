"""Identities that hold at any parameters. A failure means that a solver is wrong."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phaseslip.paper.checks.check import Check, relative
from phaseslip.paper.joining import POINT


def _detailed_balance(slips: pd.DataFrame, n: int) -> ArrayLike:
    points = slips[POINT].drop_duplicates()
    forward, backward = (points.merge(slips[slips["n"] == m], how="left") for m in (n, -n))
    expected = np.exp(-2 * np.pi * n * forward["bias"] / forward["theta"])
    return relative(backward["rate"] / forward["rate"], expected)


def _recombined(slips: pd.DataFrame, quantity: str) -> ArrayLike:
    """Sum the tabulated rates, so that a rate that is wrong or missing shows."""
    deviations = []
    for _, rows in slips.groupby(POINT):
        first, second = (rows["rate"].to_numpy() @ rows["n"].to_numpy() ** p for p in (1, 2))
        value = 2 * np.pi * first if quantity == "mean_voltage" else second / first
        deviations.append(relative(value, rows[f"direct_{quantity}"].iloc[0]))
    return np.array(deviations)


def _brinkman(routes: pd.DataFrame) -> ArrayLike:
    sound = routes[routes["brinkman_noise"].notna()]
    return relative(sound[["brinkman_voltage", "brinkman_noise"]], sound[["mean_voltage", "noise"]])


DETAILED_BALANCE = tuple(
    Check(
        f"detailed_balance_{n}",
        "slips",
        partial(_detailed_balance, n=n),
        1e-6,
        f"Γ(−{n})/Γ({n}) against exp(−{2 * n}π i_b/Θ), relative",
    )
    for n in (1, 2)
)
RECOMBINATION = (
    Check(
        "recombined_voltage",
        "slips",
        partial(_recombined, quantity="mean_voltage"),
        1e-6,
        "2π Σ n Γ(n) against ⟨v⟩, relative",
    ),
    Check(
        "recombined_fano",
        "slips",
        partial(_recombined, quantity="fano"),
        1e-6,
        "Σ n² Γ(n) / Σ n Γ(n) against F, relative",
    ),
)
SECOND_ROUTES = (
    Check(
        "noise_from_eigenvalue",
        "routes",
        lambda routes: relative(routes["curvature"], routes["noise"]),
        1e-6,
        "−λ₀″(0) against S from R, relative",
    ),
    Check(
        "brinkman",
        "routes",
        _brinkman,
        2e-8,
        "⟨v⟩ and S by the continued fraction, where it answers, against the default, relative",
    ),
    Check(
        "normalisation",
        "routes",
        lambda routes: routes["norm"] - 1,
        1e-8,
        "∫W dφ dv on a grid against 1",
    ),
    Check(
        "fluctuation_dissipation",
        "routes",
        lambda routes: relative(
            2 * routes["theta"] * routes["mobility"], routes["equilibrium_noise"]
        ),
        1e-7,
        "2Θ d⟨v⟩/di_b against S at zero bias, relative",
    ),
)
LANGEVIN = (
    Check(
        "langevin",
        "simulation",
        lambda run: (run["simulated"] - run["solved"]) / run["standard_error"],
        4,
        "simulated ⟨v⟩ and S against the solver, in standard errors",
    ),
)
NUMERICAL = (*DETAILED_BALANCE, *RECOMBINATION, *SECOND_ROUTES, *LANGEVIN)
