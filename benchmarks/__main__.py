"""``make bench``: every ratio of docs/performance.md, and its picture."""

import argparse
import subprocess
import sys

from benchmarks import IMAGES, costs, hard_cases, simulations, solvers, studies, workflow
from benchmarks.timing import row
from phaseslip.figures.saving import save_figure
from phaseslip.numerics.linalg.threads import one_blas_thread

_LANGEVIN_ACCURACY = 0.01


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--solvers-only", action="store_true", help="leave out the long runs")
    solvers_only = parser.parse_args().solvers_only
    # A child inherits its parent's peak memory, so those that report theirs go first.
    if not solvers_only:
        hard_cases.report()
    print("\n| ratio | measured | target | met |\n|---|---|---|---|", flush=True)
    for part in () if solvers_only else ("iv", "iv_fits", "quantum", "shapiro"):
        subprocess.run([sys.executable, "-m", f"benchmarks.{part}", "cost"], check=True)
    with one_blas_thread():
        times, sizes = solvers.measure()
        tabled = studies.measure()
        runs = {"compiled Langevin": simulations.compiled(), "pyjjasim": simulations.pyjjasim()}
        runs = {name: run for name, run in runs.items() if run}
        save_figure(costs.draw(runs), IMAGES / "cost.png")
    flow = {} if solvers_only else workflow.measure()

    noise, factorisation = times["noise"], times["factorisation"]
    langevin = runs["compiled Langevin"].seconds_for(_LANGEVIN_ACCURACY)
    row("continued fraction / `noise`", times["continued_fraction"] / noise, least=2)
    row("`noise` / factorisation", noise / factorisation, most=2)
    row("Langevin / `noise`, S to 1%", langevin / times["one_percent"], least=30_000)
    row("sweep / separate calls", times["sweep"] / times["separate_calls"], most=0.7)
    for name, ratio in tabled.items():
        row(f"{name} of 200 biases / sweep", ratio, most=1.1)
    row("64 values of λ₀ / factorisation", times["k_grid"] / factorisation, most=50)
    row("200 values of S(ω) / factorisation", times["spectrum"] / factorisation, most=20)
    if flow:
        row("cold paper / half its CPU time", flow["cold_ratio"], most=1.4)
        row("idle run / empty Snakefile", flow["idle_ratio"], most=1.5)
        row("peak memory of a job, MB", flow["peak_megabytes"], most=500)

    print("\nTimes in seconds, with the levels and Fourier orders:")
    for name, value in (times | flow).items():
        print(f"  {name}: {value:.3g}", sizes.get(name, ""))
    print("exact: ⟨v⟩ = {:.4f}, S = {:.1f}".format(*solvers.exact_moments()))
    for name, run in runs.items():
        print(
            f"{name}: ⟨v⟩ = {run.mean_voltage:.4f}, S = {run.noise:.1f} ± {run.scatter:.1%} in "
            f"{run.seconds:.1f} s, so {run.seconds_for(_LANGEVIN_ACCURACY):.0f} s for 1%"
        )


if __name__ == "__main__":
    main()
