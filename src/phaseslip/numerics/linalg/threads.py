"""Keep BLAS to one thread while a solver runs."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

_SETTING = Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Threads only fight over bands this narrow, and their number would change the last digits.

    The limit is usually the whole process's. So a solve that finds it at 1 leaves it alone: it
    would else put that 1 back after another thread's solve had restored the caller's number.
    """
    limit = ExitStack()
    with _SETTING:
        if any(library.num_threads != 1 for library in _blas().lib_controllers):
            limit.enter_context(_blas().limit(limits=1))
    try:
        yield
    finally:
        with _SETTING:
            limit.close()


@cache
def _blas() -> ThreadpoolController:
    # SciPy's own BLAS is found only once it is loaded.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController().select(user_api="blas")
