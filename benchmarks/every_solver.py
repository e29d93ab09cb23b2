"""Hold each solver's answer and error estimate against a solve with more digits.

That solve has the phase's origin moved, so it shares no basis with the first. The junctions have
other relations and a series resistor. A refusal's advice is tried too.
"""

import re
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import phaseslip as ps
from benchmarks import samples
from benchmarks.timing import timed

RTOL, TIGHTER = 1e-6, 1e-10
Point = tuple[Any, float]
_COLUMNS = ["solver", "seed", "rtol", "seconds", "claimed", "actual", "reference", "advice_helps"]


class Case(NamedTuple):
    point: Callable[[np.random.Generator], Point]
    solve: Callable[..., Any]
    values: tuple[str, ...]
    rtols: tuple[float, float] = RTOL, TIGHTER


def _anywhere(random: np.random.Generator) -> Point:
    junction = samples.junction(random, (0.05, 15), (0.07, 2))
    return junction, random.uniform(-1.5, 1.5) * min(1, 5 / junction.Q)


def _bistable(random: np.random.Generator) -> Point:
    junction = samples.junction(random, (2.5, 12), (0.06, 0.15))
    return junction, min(ps.retrapping_current(junction) * random.uniform(1.3, 2), 0.8)


def _locked(random: np.random.Generator) -> Point:
    junction = samples.junction(random, (0.1, 8), (0.08, 0.3))
    return junction, random.uniform(-0.6, 0.6) * min(0.7, 1.2 / junction.Q)


def _in_a_well(random: np.random.Generator) -> Point:
    junction = samples.junction(random, (0.1, 30), (1e-4, 0.05))
    depth = (random.uniform(5, 22) * junction.theta / 1.9) ** (2 / 3)
    return junction, junction.cpr.critical_currents[1] * (1 - depth)


def _running(random: np.random.Generator, widths: tuple[float, float] = (15, 100)) -> Point:
    junction = samples.junction(random, (3, 300), (1e-4, 3e-3))
    excess = samples.log_uniform(random, *widths) * junction.theta**0.5 / junction.Q
    return junction, ps.retrapping_current(junction) + excess


def _overdamped(random: np.random.Generator) -> Point:
    theta = samples.log_uniform(random, 1e-6, 10)
    junction = ps.OverdampedJunction(theta, samples.relation(random))
    return junction, junction.cpr.critical_currents[1] + random.uniform(-5, 10) * theta ** (2 / 3)


def _driven(random: np.random.Generator) -> Point:
    drive = ps.Drive(random.uniform(0.1, 1.5), random.uniform(0.3, 2))
    if random.random() < 0.5:
        return samples.junction(random, (0.3, 3), (0.08, 0.5), drive=drive), random.uniform(0, 1.5)
    theta = samples.log_uniform(random, 0.002, 0.3)
    return ps.OverdampedJunction(theta, samples.relation(random), drive), random.uniform(0, 1.5)


def _driven_cold(random: np.random.Generator) -> Point:
    """Every other junction has Q above 1. The amplitudes reach the first few steps."""
    junction = samples.junction(
        random, (1, 5) if random.random() < 0.5 else (0.01, 1), (0.03, 0.05)
    )
    frequency = samples.log_uniform(random, 0.1, 3) * min(junction.Q, 1)
    amplitude = random.uniform(0, 1.5) * max(1, frequency / abs(junction.impedance(frequency)))
    return replace(junction, drive=ps.Drive(amplitude, frequency)), random.uniform(-1, 1)


def _barely_driven(random: np.random.Generator) -> Point:
    junction, bias = _driven_cold(random)
    return replace(junction, drive=ps.Drive(1e-7, 1.3 * min(junction.Q, 1))), bias


def _driven_cold_without_c(random: np.random.Generator) -> Point:
    drive = ps.Drive(random.uniform(0, 3), samples.log_uniform(random, 0.05, 3))
    theta = samples.log_uniform(random, 0.002, 0.006)
    return ps.OverdampedJunction(theta, samples.relation(random), drive), random.uniform(-1.5, 1.5)


def _undriven_if_tighter(junction: ps.Junction, bias: float, rtol: float) -> Any:
    return ps.noise(junction if rtol == RTOL else replace(junction, drive=None), bias, rtol=rtol)


def _with(solver: Callable[..., Any], *arguments: Any, **options: Any) -> Callable[..., Any]:
    return lambda junction, bias, rtol: solver(junction, bias, *arguments, rtol=rtol, **options)


def _total_rate(junction: ps.Junction, bias: float, rtol: float) -> Any:
    """The `error` of the switching rates is that of their sum."""
    rates = ps.switching_rates(junction, bias, rtol=rtol)
    return SimpleNamespace(total=rates.escape + rates.retrapping, error=rates.error)


_NOISE = ("mean_voltage", "noise")
CASES = {
    "stationary": Case(_anywhere, _with(ps.stationary), ("mean_voltage", "voltage_variance")),
    "noise": Case(_anywhere, _with(ps.noise), _NOISE),
    "cumulants": Case(_anywhere, _with(ps.cumulants), ("values",)),
    "spectrum": Case(_anywhere, _with(ps.spectrum, [0.01, 0.5, 1, 3]), ("values",)),
    "eigenvalue": Case(_locked, _with(ps.eigenvalue, [0.1, 0.4]), ("values",)),
    "slip_rates": Case(_locked, _with(ps.slip_rates), ("total", "mean_voltage")),
    "switching_rates": Case(_bistable, _total_rate, ("total",)),
    "escape_rate": Case(_in_a_well, _with(ps.escape_rate), ("escape",)),
    "retrapping_rate": Case(_bistable, _with(ps.retrapping_rate), ("retrapping",)),
    "retrapping_rate, cold": Case(
        lambda random: _running(random, (2, 5)),
        _with(ps.retrapping_rate),
        ("retrapping",),
        (2e-2, 1e-3),
    ),
    "noise, running": Case(_running, _with(ps.noise, state="running"), _NOISE),
    "cumulants, no C": Case(_overdamped, _with(ps.cumulants), ("values",)),
    "noise, driven": Case(_driven, _with(ps.noise), _NOISE, (1e-5, 1e-7)),
}
# The coldest part of the range that `noise` serves under a drive.
COLD_DRIVEN = {
    "with C": Case(_driven_cold, _with(ps.noise), _NOISE, (RTOL, 1e-7)),
    "with C, a vanishing drive": Case(_barely_driven, _undriven_if_tighter, _NOISE, (RTOL, 1e-8)),
    "without C": Case(_driven_cold_without_c, _with(ps.noise), _NOISE, (1e-8, 1e-9)),
}


def _moved(junction: Any) -> Any:
    cpr = junction.cpr
    turned = (np.array(cpr.cos) + 1j * np.array(cpr.sin)) * np.exp(
        1.3j * np.arange(1, len(cpr.sin) + 1)
    )
    return replace(junction, cpr=ps.CurrentPhase(turned.imag, turned.real))


def trial(name: str, seed: int) -> dict[str, Any]:
    """A refusal leaves no `claimed` error, and one of the tighter solve no `actual` one."""
    case = (CASES | COLD_DRIVEN)[name]
    junction, bias = case.point(np.random.default_rng([seed, len(name)]))

    def attempt(rtol: float) -> Any:
        try:
            return case.solve(junction if rtol == case.rtols[0] else _moved(junction), bias, rtol)
        except ps.ConvergenceError as refusal:
            return str(refusal)

    def values(result: Any) -> Any:
        return np.hstack([getattr(result, each) for each in case.values])

    seconds, result = timed(lambda: attempt(case.rtols[0]))
    found = {"solver": name, "seed": seed, "rtol": case.rtols[0], "seconds": seconds}
    tighter = result if isinstance(result, str) else attempt(case.rtols[1])
    if isinstance(tighter, str) and (offer := re.search(r"Loosen rtol to ([\de.-]*\d)", tighter)):
        tighter = attempt(float(offer[1]))
        found["advice_helps"] = not isinstance(tighter, str)
    if not isinstance(result, str):
        found["claimed"] = result.error
        if not isinstance(tighter, str) and tighter.error < case.rtols[0] / 5:
            with np.errstate(invalid="ignore"):
                misses = np.abs(values(result) / values(tighter) - 1)
            if not np.isnan(misses).all():
                found |= {"actual": np.nanmax(misses), "reference": tighter.error}
    return found


def survey(cases: Iterable[str] = CASES, count: int = 30, workers: int = 2) -> bool:
    """Prints a row for each solver, and says whether every answer met its tolerance."""
    jobs = [(name, seed) for name in cases for seed in range(count)]
    with ProcessPoolExecutor(workers) as pool:
        rows = list(pool.map(trial, *zip(*jobs, strict=True)))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table["of_rtol"] = table.actual / table.rtol
    table["underrated"] = table.actual > table.claimed + table.reference + 1e-12
    summary = table.groupby("solver", sort=False).agg(
        answered=("claimed", "count"),
        confirmed=("actual", "count"),
        worst_over_rtol=("of_rtol", "max"),
        above_estimate=("underrated", "sum"),
        median=("seconds", "median"),
        slowest=("seconds", "max"),
    )
    print(f"{count} points each\n{summary.to_string(float_format='{:.2g}'.format)}")
    advice = table.advice_helps.dropna()
    print(f"a looser rtol was offered {len(advice)} times, and helped {advice.sum()} times")
    missed = table[table.actual > table.rtol + table.reference]
    if len(notable := pd.concat([missed, table[table.underrated | table.claimed.isna()]])):
        print(notable.to_string())
    return missed.empty


if __name__ == "__main__":
    raise SystemExit(not survey(COLD_DRIVEN if "driven" in sys.argv else CASES))
