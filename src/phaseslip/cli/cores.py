"""A command's jobs, on several cores where they take long enough to repay starting them."""

import multiprocessing.connection
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, TypeVar

from phaseslip.errors import PhaseslipError

Outcome = TypeVar("Outcome")
Job = Mapping[str, Any]

# A process takes about a second to start, and a hard solve can need 2 GB.
_LONG_SECONDS = 3.0
_MOST_BY_DEFAULT = 8


def mapped(
    function: Callable[..., Outcome], jobs: Sequence[Job], cores: int | None
) -> Iterator[Outcome]:
    """The outcome of each job, in order. Without `cores`, the first jobs show if more would pay."""
    workers, start = cores or min(_usable_cores(), _MOST_BY_DEFAULT), time.monotonic()
    for done, job in enumerate(jobs):
        left = len(jobs) - done
        is_long = done and (time.monotonic() - start) / done * left > _LONG_SECONDS
        # The first job also pays for the imports, so a short one must not speak for the rest.
        if min(workers, left) > 1 and (cores or (is_long and time.monotonic() - start > 1)):
            yield from _in_processes(function, jobs[done:], min(workers, left))
            return
        yield function(**job)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    function: Callable[..., Outcome], jobs: Sequence[Job], workers: int
) -> Iterator[Outcome]:
    context = multiprocessing.get_context("spawn")
    # The workers leave when this pipe closes, be it by an interrupt or because we were killed.
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _serve_until_closed, (lifeline,))
    try:
        for outcome, caught in pool.map(partial(_with_warnings, function), jobs):
            for message in caught:
                warnings.warn(message, stacklevel=1)
            yield outcome
        pool.shutdown()
    except BrokenProcessPool:
        raise PhaseslipError("a process died, perhaps for lack of memory; try --cores 1") from None
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)


def _serve_until_closed(lifeline: Any) -> None:
    def leave() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()


def _with_warnings(function: Callable[..., Outcome], job: Job) -> tuple[Outcome, list[Any]]:
    with warnings.catch_warnings(record=True) as caught:
        return function(**job), [warning.message for warning in caught]
