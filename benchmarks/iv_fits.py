"""The figures of docs/fits.md for I-V curves: ``python -m benchmarks.iv_fits [PART ...]``."""

import gc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import phaseslip as ps
from benchmarks import iv_curves as curves
from benchmarks.timing import row, run_parts, timed

_REPEATS = 60
_PARAMETERS = {"critical_current": "Ic", "resistance": "R", "capacitance": "C", "temperature": "T"}
_LOOP, _SWEEP = curves.loop(2, 800), np.linspace(-2, 2, 400)
_RAMP, _FAST_RAMP = 1e-5, 15.0


class Case(NamedTuple):
    device: ps.Device
    source: Callable[[ps.Device], curves.Source]
    options: dict[str, Any]


CASES = {
    "no capacitance, Θ = 0.02": Case(
        curves.device_at(0, 0.02), lambda device: curves.stationary(device, _SWEEP, 0.01), {"C": 0}
    ),
    "Q = 0.7, Θ = 0.02": Case(
        curves.device_at(0.7, 0.02), lambda device: curves.stationary(device, _SWEEP, 0.005), {}
    ),
    "a loop with jumps, Q = 4, Θ = 0.005": Case(
        curves.device_at(4, 0.005),
        lambda device: curves.hysteretic(device, _LOOP, 0.003, _RAMP),
        {"ramp": _RAMP},
    ),
    "simulated points, Q = 0.8, Θ = 0.05": Case(
        curves.device_at(0.8, 0.05),
        lambda device: curves.simulated_points(device, _SWEEP[::2], 0.005, 1500, _REPEATS),
        {},
    ),
    "simulated loops, Q = 4, Θ = 0.01": Case(
        curves.device_at(4, 0.01),
        lambda device: curves.simulated_loops(device, 1.5, 0.003, _FAST_RAMP, _REPEATS),
        {"ramp": _FAST_RAMP},
    ),
}


def coverage() -> None:
    """How often the 95% intervals hold the truth. An end that the data do not give holds it."""
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(_coverage_of, CASES):
            print(line, flush=True)


def _coverage_of(name: str) -> str:
    device, source, options = CASES[name]
    draw, tally = source(device), np.zeros(5)
    for seed in range(_REPEATS):
        fit = ps.fit_iv(draw(seed), **options)
        for index, (key, short) in enumerate(_PARAMETERS.items()):
            (low, high), truth = getattr(fit, f"{key}_interval"), getattr(device, short)
            tally[index] += (low or 0) <= truth <= (np.inf if high is None else high)
        tally[4] += any("does not describe" in text for text in fit.warnings)
    return f"| {name} | " + " | ".join(f"{count:.0f}" for count in tally) + f" | of {_REPEATS}"


def cost() -> None:
    """Against a curve of 200 biases of the same junction, with every cache empty."""
    for name in list(CASES)[1:3]:
        device, _, options = CASES[name]
        seconds = []
        for rows in (400, 4000, 40_000):  # the first only loads the code
            bias = curves.loop(2, rows)
            data = (
                curves.hysteretic(device, bias.round(3), 0.003, _RAMP)
                if options
                else curves.stationary(device, bias, 0.005)
            )(0)
            _forget()
            seconds.append(timed(lambda: ps.fit_iv(data, **options))[0])  # noqa: B023
        _forget()
        curve = timed(lambda: ps.iv_curve(device, np.linspace(-2, 2, 200) * device.Ic))[0]  # noqa: B023
        row(f"fit of 4,000 rows / curve of 200 biases; {name}", seconds[1] / curve, most=30)
        row("the same with 40,000 rows / with 4,000", seconds[2] / seconds[1], most=2)
        print(f"  the fit takes {seconds[1]:.2g} s")


def _forget() -> None:
    for each in gc.get_objects():
        is_ours = getattr(type(each), "cache_clear", None) and "phaseslip" in each.__module__
        if is_ours and each.__module__.startswith(("phaseslip.exp", "phaseslip.obs")):
            each.cache_clear()


if __name__ == "__main__":
    run_parts(coverage, cost)
