import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

import phaseslip as ps
from phaseslip.numerics.linalg.threads import one_blas_thread

BLAS = ThreadpoolController().select(user_api="blas")
JUNCTION = ps.Junction(Q=5, theta=0.2)
pytestmark = pytest.mark.skipif(not BLAS.info(), reason="this BLAS has no threads to set")


def thread_counts():
    return {library["num_threads"] for library in BLAS.info()}


@pytest.mark.parametrize(
    "solve",
    [
        lambda: ps.noise(JUNCTION, 0.4),
        lambda: ps.sweep(ps.noise, JUNCTION, [0.4 + step / 1000 for step in range(8)]),
        lambda: ps.spectrum(JUNCTION, 0.4, [1.0]),
        lambda: ps.eigenvalue(JUNCTION, 0.1, [0.2]),
    ],
    ids=["noise", "sweep", "spectrum", "eigenvalue"],
)
def test_solvers_factorise_on_one_thread_and_restore_the_callers_number(solve, monkeypatch):
    seen, factorise = set(), lapack.dgbtrf

    def watched(*arguments, **options):
        seen.update(thread_counts())
        return factorise(*arguments, **options)

    monkeypatch.setattr(lapack, "dgbtrf", watched)
    with BLAS.limit(limits=2):
        solve()
        assert thread_counts() == {2}
    assert seen == {1}


def test_a_limit_from_another_thread_still_counts_after_a_solve():
    # A process of its own, since a `limit` around the solve would hide the fault.
    script = """
import concurrent.futures, threadpoolctl, phaseslip as ps
def limited():
    with threadpoolctl.threadpool_limits(3, "blas"):
        return {each["num_threads"] for each in threadpoolctl.threadpool_info()}
ps.noise(ps.Junction(1, 0.3), 0.5)
print(concurrent.futures.ThreadPoolExecutor().submit(limited).result())
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.strip() == "{3}"


def test_overlapping_solves_restore_the_callers_number():
    def set_threads(count):
        # Without a `with`, threadpoolctl would bind the limit to this thread for good.
        with BLAS.limit(limits=count) as limit:
            limit.restore_original_limits = lambda: None

    def solve(entered, may_leave):
        with one_blas_thread():
            entered.set()
            assert may_leave.wait(30)

    before = max(thread_counts())
    set_threads(2)
    try:
        with ThreadPoolExecutor(4) as pool:
            solves = []
            for entered, may_leave in [(Event(), Event()), (Event(), Event())]:
                solves.append((pool.submit(solve, entered, may_leave), may_leave))
                assert entered.wait(30)
            assert thread_counts() == {1}
            # The first to start is the first to end.
            for running, may_leave in solves:
                may_leave.set()
                running.result()
            assert thread_counts() == {2}
            values = list(pool.map(lambda _: ps.noise(JUNCTION, 0.4).noise, range(12)))
        assert thread_counts() == {2}
    finally:
        set_threads(before)
    assert values == pytest.approx([ps.noise(JUNCTION, 0.4).noise] * 12, rel=1e-10, abs=0)
