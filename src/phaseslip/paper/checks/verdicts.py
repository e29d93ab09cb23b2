"""The checks by subject, their table, and how a run and its report show them."""

import math
import textwrap
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd

from phaseslip.errors import PhaseslipError
from phaseslip.paper.checks import numerical
from phaseslip.paper.checks.check import Check, Claim, OtherParameters
from phaseslip.paper.checks.claims import CLAIMS
from phaseslip.paper.joining import POINT, Batches, joined
from phaseslip.tables.table import Table

_PAGE = """<!doctype html>
<meta charset="utf-8">
<title>Checks</title>
<style>
body { font: 14px sans-serif; margin: 2em }
table { border-collapse: collapse }
th, td { border-bottom: 1px solid #ccc; padding: 0.3em 0.8em; text-align: left }
td:nth-child(-n+5) { white-space: nowrap }
</style>
<h1>Checks</h1>
"""


def detailed_balance(slips: Batches) -> Table:
    return _judge(numerical.DETAILED_BALANCE, slips=joined(slips))


def fano_recombination(slips: Batches, noise: Batches) -> Table:
    direct = joined(noise).set_index(POINT)[["mean_voltage", "fano"]].add_prefix("direct_")
    return _judge(numerical.RECOMBINATION, slips=joined(slips).join(direct, on=POINT))


def second_routes(routes: pd.DataFrame) -> Table:
    return _judge(numerical.SECOND_ROUTES, routes=routes)


def langevin(simulation: pd.DataFrame) -> Table:
    return _judge(numerical.LANGEVIN, simulation=simulation)


def claims(slips: Batches, **tables: pd.DataFrame) -> Table:
    """The tables of a figure that is not built are left out, and its claims are not judged."""
    return _judge(CLAIMS, "claim", slips=joined(slips), **tables)


def _judge(
    checks: Iterable[Check | Claim], kind: str = "numerical", **tables: pd.DataFrame
) -> Table:
    rows = [_verdict(check, kind, tables) for check in checks]
    return Table({name: [row[name] for row in rows] for name in rows[0]})


def _verdict(check: Check | Claim, kind: str, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    value, finding, judged = math.nan, "", False
    if (table := tables.get(check.source)) is not None:
        with suppress(OtherParameters):
            value, finding, judged = check.value(table), check.finding(table), True
    return {
        "check": check.name,
        "value": value,
        "tolerance": float(check.tolerance),
        "passed": value <= check.tolerance if judged else None,
        "kind": kind,
        "judged": judged,
        "description": check.description,
        "finding": finding,
    }


def collect(**groups: pd.DataFrame) -> Table:
    """One table, with the notes that a run prints at its end."""
    order = [check.name for check in numerical.NUMERICAL] + [claim.name for claim in CLAIMS]
    checks = pd.concat(groups.values()).set_index("check").loc[order].reset_index()
    notes = {"summary": _summary(checks)}
    if failed := _failed(checks):
        notes["failure"] = f"Numerical checks FAILED: {failed}"
    return Table(dict(checks), notes=notes)


def page(checks: pd.DataFrame) -> str:
    """The page exists only if no numerical check failed, so a failure repeats in every run."""
    if failed := _failed(checks):
        raise PhaseslipError(f"numerical checks failed: {failed}")
    shown = checks.assign(result=_outcomes(checks))
    names = ["check", "kind", "value", "tolerance", "result", "description", "finding"]
    return _PAGE + shown[names].to_html(index=False, border=0, float_format="{:.3g}".format)


def _failed(checks: pd.DataFrame) -> str:
    return ", ".join(checks["check"][_outcomes(checks) == "FAILED"])


def _outcomes(checks: pd.DataFrame) -> "pd.Series[str]":
    unmet = checks["kind"].map({"numerical": "FAILED", "claim": "NOT MET"})
    return unmet.mask(checks["passed"].eq(True), "passed").where(checks["judged"], "not judged")


def _summary(checks: pd.DataFrame) -> str:
    width, outcomes = checks["check"].str.len().max(), list(_outcomes(checks))
    lines = [f"{'check':{width}}  {'value':>9}  {'tolerance':>9}  result"]
    for row, outcome in zip(checks.itertuples(), outcomes, strict=True):
        lines.append(f"{row.check:{width}}  {row.value:9.3g}  {row.tolerance:9.3g}  {outcome}")
        if outcome == "NOT MET":
            lines += textwrap.wrap(
                str(row.finding), 88, initial_indent="    ", subsequent_indent="    "
            )
    tally = f"{outcomes.count('passed')} of {checks['judged'].sum()} checks passed"
    if unmet := outcomes.count("NOT MET"):
        tally += f"; {unmet} of the paper's claims not met, which is a finding and no error"
    if unjudged := outcomes.count("not judged"):
        tally += f"; {unjudged} not judged, as the parameters are not the paper's"
    return "\n".join([*lines, f"{tally}.", ""])
