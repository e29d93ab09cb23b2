"""``make validate``: where the solvers answer, how fast, and whether their errors are honest."""

import sys
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
from tqdm import tqdm

from benchmarks import IMAGES, every_solver
from benchmarks.accuracy_map import draw
from benchmarks.honesty import PROMISED_Q, PROMISED_THETA, RTOL, corners, sample, trial
from phaseslip.figures.saving import save_figure

# The largest reference solves take several GB each.
_WORKERS = 2
_LEAST_ANSWERED = 0.95


def trials() -> pd.DataFrame:
    groups = {
        "uniform": sample(300, seed=1),
        "switching": sample(100, seed=2, switching=True),
        "corners": corners(),
    }
    junctions, biases = zip(*(point for points in groups.values() for point in points), strict=True)
    with ProcessPoolExecutor(_WORKERS) as pool:
        table = pd.DataFrame(
            tqdm(pool.map(trial, junctions, biases), total=len(biases), disable=None)
        )
    return table.assign(group=[name for name, points in groups.items() for _ in points])


def summary(table: pd.DataFrame) -> pd.DataFrame:
    answered = table.claimed.notna()
    return (
        table.assign(answered=answered, refusal=table.seconds.where(~answered))
        .assign(seconds=table.seconds.where(answered))
        .groupby("group", sort=False)
        .agg(
            points=("Q", "size"),
            answered=("answered", "sum"),
            worst_error=("actual", "max"),
            median_seconds=("seconds", "median"),
            slowest_answer=("seconds", "max"),
            slowest_refusal=("refusal", "max"),
        )
    )


def failures(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    refused, uniform = table.claimed.isna(), table.group == "uniform"
    promised = (table.Q <= PROMISED_Q) & (table.theta >= PROMISED_THETA)
    too_many = refused[uniform].mean() > 1 - _LEAST_ANSWERED
    masks = {
        "missed rtol": table.actual > RTOL,
        "was not confirmed, as the larger solve is no better": table.reference > RTOL / 10,
        "was refused inside the promised range": refused & promised,
        "was refused, and so were too many others": refused & uniform & too_many,
    }
    return {cause: table[mask] for cause, mask in masks.items() if mask.any()}


def main() -> int:
    table = trials()
    save_figure(draw(table), IMAGES / "accuracy.png")
    print(summary(table).to_string(float_format="{:.2g}".format))
    underrated = table[table.actual > table.claimed + table.reference + 1e-14]
    print(f"{len(underrated)} errors are above their estimate")
    found = failures(table)
    for cause, rows in found.items():
        print(f"\nEach of these {cause}:\n{rows.to_string()}")
    return not (every_solver.survey() and not found)


if __name__ == "__main__":
    sys.exit(main())
