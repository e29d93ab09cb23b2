"""Compare rebuilt tables and figures with the committed ones: ``compare.py COMMITTED REBUILT``.

Another processor rounds differently, so equal bytes would be too much to ask. Without arguments it
compares this checkout with its last commit, and only reports: the change may be meant.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.image import imread
from numpy.typing import ArrayLike

RTOL = 1e-6
# The far tail of a distribution is known only to a share of its peak.
SHARE_OF_LARGEST = 1e-12
MAX_CHANGED_PIXELS = 20
VISIBLE_CHANGE = 0.2
PDF_SIZE_RTOL = 0.02
AGREEMENT = "The rebuilt tables and figures agree with the committed ones."
ADVICE = "If the change is meant, commit the outputs of make."


def compare_tables(committed: Path, rebuilt: Path) -> Iterator[str]:
    old, new = pd.read_parquet(committed), pd.read_parquet(rebuilt)
    for part in ("format_version", "package_version", "parameters", "units"):
        if old.attrs.get(part) != new.attrs.get(part):
            yield f"the metadata differ in {part}"
    if len(old) != len(new) or not old.dtypes.equals(new.dtypes):
        yield f"had {len(old)} rows of {list(old)}, and has {len(new)} of {list(new)}"
        return
    # Where rounding tips the choice of a basis, two results can differ by both their errors.
    rtol = np.fmax(RTOL, 2 * old["error"].to_numpy(float)) if "error" in old else RTOL
    # An error estimate, and a reason that quotes one, are themselves made of rounding errors.
    for name in old.columns.drop(["error", "uncertainty", "reason"], errors="ignore"):
        same = _same(old[name], new[name], rtol)
        if name == "value" and "kind" in old:
            # So is the residual of a numerical check; `passed` says whether it is small.
            same |= old["kind"] == "numerical"
        if not same.all():
            row = int(same.argmin())
            yield (
                f"{name} differs in {(~same).sum()} rows; "
                f"row {row} was {old[name].iloc[row]} and is {new[name].iloc[row]}"
            )


def _same(old: "pd.Series[float]", new: "pd.Series[float]", rtol: ArrayLike) -> "pd.Series[bool]":
    if old.dtype.kind != "f":
        return (old == new) | (old.isna() & new.isna())
    largest = np.abs(old.to_numpy()[np.isfinite(old)]).max(initial=0)
    return pd.Series(np.isclose(new, old, rtol, SHARE_OF_LARGEST * largest, equal_nan=True))


def compare_pictures(committed: Path, rebuilt: Path) -> Iterator[str]:
    old, new = imread(committed), imread(rebuilt)
    if old.shape != new.shape:
        yield f"had the shape {old.shape}, and has {new.shape}"
    elif (changed := (np.abs(new - old) > VISIBLE_CHANGE).any(axis=-1).sum()) > MAX_CHANGED_PIXELS:
        yield f"{changed} pixels differ"


def compare_sizes(committed: Path, rebuilt: Path) -> Iterator[str]:
    """A PDF is saved from the same figure as its PNG, whose pixels are compared."""
    old, new = committed.stat().st_size, rebuilt.stat().st_size
    if abs(new - old) > PDF_SIZE_RTOL * old:
        yield f"had {old} bytes, and has {new}"


COMPARISONS: dict[str, Callable[[Path, Path], Iterator[str]]] = {
    "results/*.parquet": compare_tables,
    "figures/*.png": compare_pictures,
    "figures/*.pdf": compare_sizes,
}


def differences(committed: Path, rebuilt: Path) -> Iterator[str]:
    for pattern, compare in COMPARISONS.items():
        old, new = ({p.relative_to(top) for p in top.glob(pattern)} for top in (committed, rebuilt))
        if not old | new:
            yield f"{pattern}: there is nothing to compare"
        yield from (f"{path}: committed, but not rebuilt" for path in sorted(old - new))
        yield from (f"{path}: rebuilt, but not committed" for path in sorted(new - old))
        for path in sorted(old & new):
            yield from (f"{path}: {found}" for found in compare(committed / path, rebuilt / path))


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], capture_output=True, check=True).stdout


def against_last_commit() -> str:
    try:
        listed = _git("diff", "--name-only", "--relative", "--diff-filter=M", "HEAD", *COMPARISONS)
        committed = _git("ls-tree", "--name-only", "HEAD", "results/")
    except (OSError, subprocess.CalledProcessError):
        committed = b""
    if not committed:
        return "Git has no committed results here, so the rebuild is compared with none."
    changed = [Path(name) for name in listed.decode().splitlines()]
    found = [f"{name}: committed, but not rebuilt" for name in _missing()]
    with tempfile.TemporaryDirectory() as folder:
        for path in changed:
            (old := Path(folder, path.name)).write_bytes(_git("show", f"HEAD:./{path.as_posix()}"))
            compare = COMPARISONS[f"{path.parts[0]}/*{path.suffix}"]
            found += [f"{path}: {difference}" for difference in compare(old, path)]
    if found:
        return "\n".join([*found, f"The rebuild DIFFERS from the committed results. {ADVICE}"])
    rounded = f" Git shows {len(changed)} files as modified, but only by rounding."
    return AGREEMENT + rounded * bool(changed)


def _missing() -> list[str]:
    return _git("ls-files", "--deleted", *COMPARISONS).decode().splitlines()


if __name__ == "__main__":
    if not sys.argv[1:]:
        print(against_last_commit())
    elif found := list(differences(*map(Path, sys.argv[1:]))):
        sys.exit("\n".join([*found, ADVICE]))
    else:
        print(AGREEMENT)
