"""One run at a time in a directory, and nothing to unlock after a run was killed."""

import atexit
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from phaseslip.errors import PhaseslipError
from phaseslip.pipeline.cache import CACHE


@cache
def lock_directory(directory: Path) -> object | None:
    """Lock until this process ends, however it ends. None on a file system that has no locks."""
    with warnings.catch_warnings(action="ignore"):  # that a system without fcntl gets a lock file
        import filelock

    (directory / ".snakemake").mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(directory / ".snakemake/phaseslip.lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise PhaseslipError(
            f"another run is already working in {directory} and holds its lock; "
            "wait for it to end, or use another directory"
        ) from None
    except OSError:
        return None
    atexit.register(lock.release)
    return lock


def clear_own_locks(outputs: Iterable[str]) -> None:
    """Remove Snakemake's locks of runs that held ours, and so are dead. Any other may be alive.

    Each lists files. Such a run's lists name the cache, unless only a host's `outputs` were left
    to make, so those are noted for as long as it lives.
    """
    note = Path(".snakemake/phaseslip.outputs")
    noted = set(note.read_bytes().splitlines()) if note.exists() else None
    for lock in Path(".snakemake/locks").glob("*.lock"):
        listed = lock.read_bytes()
        if f"{CACHE}/".encode() in listed or set(listed.splitlines()) == noted:
            lock.unlink()
    note.write_text("\n".join(outputs))
    atexit.register(note.absolute().unlink, missing_ok=True)
