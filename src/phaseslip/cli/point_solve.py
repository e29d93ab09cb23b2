"""Solve the study of a command's flags in this process, and show or save its table."""

import argparse
import pkgutil
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from phaseslip.cli.cores import mapped
from phaseslip.cli.outputs import check_writable
from phaseslip.cli.point_flags import study_of
from phaseslip.config.batches import Batch, batches
from phaseslip.config.study import Study
from phaseslip.errors import ConvergenceError, InputError, ValidityWarning
from phaseslip.model.junction import circuit_from_dict
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Quantity
from phaseslip.quantities.parameters import LABORATORY
from phaseslip.tables import solving
from phaseslip.tables.storage import table_format, write_table
from phaseslip.tables.studies import study_table
from phaseslip.tables.table import Table

_PROGRESS_STEPS = 1000
# Solves that share their work stay together, in enough batches to occupy a few cores.
_FEWEST_BATCHES = 3
_MOST_REASONS = 5


def solve(args: argparse.Namespace) -> int:
    study, entry = study_of(args), QUANTITIES[args.quantity]
    if args.output is not None:
        table_format(args.output)
        check_writable(args.output)
    if args.plot is not None:
        from phaseslip.figures.saving import figure_format, save_figure
        from phaseslip.figures.study import study_figure

        figure_format(args.plot)
        check_writable(args.plot)

    table = compute(study, entry.name, args.cores)
    frame = table.frame()
    further = {name: pkgutil.resolve_name(made)(frame) for name, made in entry.tables.items()}
    if args.output is not None:
        path, parameters = Path(args.output), study.model_dump(exclude_defaults=True)
        write_table(path, table, parameters)
        for name, other in further.items():
            write_table(path.with_stem(f"{path.stem}_{name}"), other, parameters)
    if args.plot is not None:
        save_figure(study_figure(entry.name, "", frame), args.plot)
    if args.output is None and _has_values(frame):
        _print(entry, frame)
        for name, other in further.items():
            _note(f"{name}:\n{other.frame().to_string(index=False)}")
    return _report(entry, frame)


def compute(study: Study, quantity: str, cores: int | None = 1) -> Table:
    """The table that the workflow would build, without its cache.

    The batches do not depend on `cores`, so neither does any digit.
    """
    entry, points = QUANTITIES[quantity], study.point_count()
    shared_out, joining = batches(study, quantity, min(1 + points // _FEWEST_BATCHES, entry.batch))
    if not any(_shares_work(entry, batch) for batch in shared_out):
        most = min(1 + points // _PROGRESS_STEPS, entry.batch)
        shared_out, joining = batches(study, quantity, most)
    jobs = [entry.job(junctions, **settings) for junctions, settings in shared_out]
    # The bar shows only on a terminal, and only once the work has taken a second.
    tables = mapped(solving.solve, jobs, cores)
    with tqdm(tables, "solving", len(jobs), unit="", delay=1, leave=False, disable=None) as bar:
        return study_table(**joining, solved=[table.frame() for table in bar])


def _shares_work(entry: Quantity, batch: Batch) -> bool:
    if not entry.sweep:
        return False
    sweep = pkgutil.resolve_name(entry.sweep)(batch.settings[entry.axes[-1].name])
    return any(sweep.can_share(circuit_from_dict(junction)) for junction in batch.junctions)


def _has_values(frame: pd.DataFrame) -> bool:
    """A row that did not converge may still hold some."""
    return bool((frame["converged"] | frame["error"].notna()).any())


def _print(entry: Quantity, frame: pd.DataFrame) -> None:
    """Only the table goes to standard output, with no space inside a cell."""
    notes = frame.attrs["notes"]
    if entry.shown and len(leading := pkgutil.resolve_name(entry.shown)(frame)) < len(frame):
        _note("faint and unresolved rows are left out; --output has them all")
        frame = leading
    parameters = frame.columns[: frame.columns.get_loc("bias")]
    fixed = [name for name in parameters if frame[name].nunique() == 1]
    flags = [name for name in ("converged", "classical") if name in frame and frame[name].all()]
    shown = frame.drop(columns=[*fixed, *flags, "reason", "cpr"], errors="ignore")
    typed = {setting.twin for setting in LABORATORY}.intersection(notes["given"].split(", "))
    typed.add("cpr")
    if derived := [
        name for name in fixed if name not in typed and (name == "Q" or frame[name].iloc[0])
    ]:
        _note(", ".join(f"{name} = {frame[name].iloc[0]:.6g}" for name in derived))
    for text in filter(None, map(notes.get, ("overdamped", "sidedness", "curve", "tunnelling"))):
        _note(text)
    cells = [[name, *_cells(name, shown[name])] for name in shown.columns]
    widths = [max(map(len, column)) for column in cells]
    for row in zip(*cells, strict=True):
        print("  ".join(map(str.rjust, row, widths)))


def _cells(name: str, values: Iterable[Any]) -> list[str]:
    digits = ".1e" if name.startswith(("error", "uncertainty", "ambiguity")) else ".9g"
    return [format(value, digits) if isinstance(value, float) else str(value) for value in values]


def _note(text: str) -> None:
    print(f"phaseslip: {text}", file=sys.stderr)


def _report(entry: Quantity, frame: pd.DataFrame) -> int:
    """Give the reasons for points that failed or are not valid, and return the exit code."""
    keys = frame.attrs["notes"]["solve"].split(", ")
    # Of a solve with many rows, a doubtful one speaks for all.
    worst_first = frame.sort_values("valid", kind="stable") if "valid" in frame else frame
    points = worst_first.drop_duplicates(keys).sort_index()
    varied = [name for name in keys if points[name].nunique() > 1 and name != "cpr"]
    doubtful = points[~points.get("valid", points["converged"])].sort_values(
        "converged", kind="stable"
    )
    if points["reason"].str.startswith(solving.NOT_APPLICABLE).all():
        raise InputError(points["reason"].iloc[0].removeprefix(solving.NOT_APPLICABLE))
    if entry.command and entry.command.advice and not points["converged"].all():
        _note(entry.command.advice)
    if not _has_values(frame):
        scope = f"none of the {len(points)} points converged; the first: " if varied else ""
        raise ConvergenceError(scope + doubtful["reason"].iloc[0])
    messages = []
    for point in doubtful.head(_MOST_REASONS).to_dict("records"):
        where = ", ".join(f"{name} = {point[name]:.6g}" for name in varied)
        state = "not valid" if point["converged"] else "not converged"
        messages.append(f"{state}{where and ' at ' + where}: {point['reason']}")
    failed = int((~points["converged"]).sum())
    if len(doubtful) > _MOST_REASONS:
        messages.append(
            f"of {len(points)} points, {failed} did not converge and {len(doubtful) - failed} are "
            "not valid; the column reason of --output explains each"
        )
    for message in messages:
        warnings.warn(message, ValidityWarning, stacklevel=1)
    return 3 if failed else 0
