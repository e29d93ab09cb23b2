"""The hard cases, timed against an earlier commit in one run.

``python -m benchmarks.hard_cases noise`` measures only the cases with that word in their name.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

BASELINE = "ffa1be5"
ROOT = Path(__file__).parents[1]


class Case(NamedTuple):
    """`code` has `ps`, `np` and `command(*words)`, and runs in an empty folder.

    It runs once in a fresh process of each version, after `warm_up`, which is not timed.
    """

    name: str
    code: str
    target: float
    most_megabytes: float = float("inf")
    warm_up: str = "ps.noise(ps.Junction(5, 0.2), 0.4)"


CASES = [
    Case(
        "`escape_rate` at (100, 0.01, 0.85)",
        "ps.escape_rate(ps.Junction(100, 0.01), 0.85)",
        10,
        500,
    ),
    Case(
        "`escape_rate` at Q = 50, 100 and 150, Θ = 0.01, i_b = 0.85, to 1e-6",
        "[ps.escape_rate(ps.Junction(Q, 0.01), 0.85, rtol=1e-6) for Q in (50, 100, 150)]",
        10,
        500,
    ),
    Case(
        "`retrapping_distribution` at Q = 5, Θ = 0.01, on a ramp of 1e-9",
        "ps.retrapping_distribution(ps.Junction(5, 0.01), 1e-9)",
        10,
    ),
    Case("`noise` at (15, 0.05, 0.2)", "ps.noise(ps.Junction(15, 0.05), 0.2)", 5),
    Case("`slip_rates` at (25, 0.14, 0.04)", "ps.slip_rates(ps.Junction(25, 0.14), 0.04)", 10),
    Case("the whole paper, cold", "command('run', '--cores', '2')", 3),
]

_PROGRAM = """
import json, resource, subprocess, sys
import numpy as np
import phaseslip as ps

def command(*words):
    start = "import sys; from phaseslip.cli.main import main; sys.exit(main())"
    subprocess.run([sys.executable, "-c", start, *words], check=True, stdout=sys.stderr)

def used():
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return sum(u.ru_utime + u.ru_stime for u in both), max(u.ru_maxrss for u in both)

exec(sys.argv[1])
before, _ = used()
exec(sys.argv[2])
after, peak = used()
print(json.dumps([after - before, peak / (1e6 if sys.platform == "darwin" else 1e3)]))
"""


def measure(case: Case, tree: Path) -> tuple[float, float]:
    """CPU seconds, those of child processes included, and the largest process in megabytes."""
    environment = os.environ | {"PYTHONPATH": str(tree / "src"), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-c", _PROGRAM, case.warm_up, case.code]
        run = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    if run.returncode:
        raise SystemExit(f"{case.name} failed in {tree}:\n{run.stderr}")
    seconds, megabytes = json.loads(run.stdout.splitlines()[-1])
    return seconds, megabytes


def report(word: str = "") -> None:
    archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"the comparison needs a git checkout that holds commit {BASELINE}")
    print(f"| work | at {BASELINE} | now | times faster | target | met |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for tree in (Path(folder), ROOT):
            subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "src"], check=True)
        for case in (case for case in CASES if word in case.name):
            then, now = measure(case, Path(folder)), measure(case, ROOT)
            ratio = then[0] / now[0]
            is_met = ratio >= case.target and now[1] <= case.most_megabytes
            cells = [f"{seconds:.3g} s, {megabytes:.0f} MB" for seconds, megabytes in (then, now)]
            cells += [f"{ratio:.3g}", f"≥ {case.target:g}", "yes" if is_met else "no"]
            print(f"| {case.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    report(" ".join(sys.argv[1:]))
