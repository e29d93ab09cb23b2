"""The point that every comparison is made at, and a clock."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import TypeVar

import phaseslip as ps

JUNCTION, BIAS = ps.Junction(Q=5, theta=0.2), 0.4
_TURN = 3
Result = TypeVar("Result")


def fastest(*works: Callable[[], object], repeats: int = 30) -> list[float]:
    """The least CPU time of each work.

    They take turns, so a busy moment slows all alike. A turn is several calls, so none of them
    pays for the cache that another has emptied.
    """
    times = [[min(_seconds(work) for _ in range(_TURN)) for work in works] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """The CPU time of one call, for work that is long or that fills a cache."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def noise_seconds() -> float:
    """The unit of the costs: one `noise` at the benchmark's point."""
    return fastest(lambda: ps.noise(JUNCTION, BIAS))[0]


def row(work: str, value: float, *, least: float = 0, most: float = float("inf")) -> None:
    target = f"≥ {least:,}" if least else f"≤ {most:,}"
    shown = f"{float(f'{value:.3g}'):,g}"
    met = "yes" if least <= value <= most else "no"
    print(f"| {work} | {shown} | {target} | {met} |", flush=True)


def run_parts(*parts: Callable[[], object]) -> None:
    """Those that the command line names, or all."""
    named = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(named):
        raise SystemExit(f"there is no part {unknown.pop()!r}; choose from {', '.join(named)}")
    warnings.simplefilter("ignore", ps.ValidityWarning)
    for name in sys.argv[1:] or named:
        named[name]()


def _seconds(work: Callable[[], object]) -> float:
    return timed(work)[0]
