"""The table of checks."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from phaseslip.paper.checks.check import Check, OtherParameters
from phaseslip.paper.checks.claims import CLAIMS
from phaseslip.paper.checks.numerical import NUMERICAL
from phaseslip.paper.joining import POINT, Batches, joined
from phaseslip.tables.table import Table


def run(slips: Batches, slip_noise: Batches, **tables: pd.DataFrame) -> Table:
    """Judge every check.

    Args:
        slips, slip_noise: the slip rates at the checks' points, and the noise there.
        tables: the other sources. Those of a figure that is not built are left out.
    """
    direct = joined(slip_noise).set_index(POINT)[["mean_voltage", "fano"]].add_prefix("direct_")
    return judge(tables | {"slips": joined(slips).join(direct, on=POINT)})


def judge(tables: Mapping[str, pd.DataFrame]) -> Table:
    rows = [_verdict(check, "numerical", tables) for check in NUMERICAL]
    rows += [_verdict(check, "claim", tables) for check in CLAIMS]
    return Table({name: [row[name] for row in rows] for name in rows[0]})


def _verdict(check: Check, kind: str, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    judged = kind == "numerical" or check.source in tables
    try:
        value = check.value(tables.get(check.source, pd.DataFrame()))
    except OtherParameters:
        value, judged = math.nan, False
    return {
        "check": check.name,
        "value": value,
        "tolerance": float(check.tolerance),
        "passed": value <= check.tolerance if judged else None,
        "kind": kind,
        "judged": judged,
        "description": check.description,
    }
