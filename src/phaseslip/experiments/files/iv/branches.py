"""The rising and the falling branch of an I-V curve, from columns side by side to one sweep."""

import re
from dataclasses import replace

import numpy as np

from phaseslip.experiments.files import shapes
from phaseslip.experiments.files.formats.table import Column, Table

_RISING, _FALLING = (
    re.compile(rf"(?<![a-zA-Z]{{2}})(?i:{words})(?![a-z])")
    for words in (
        "up|rising|inc(reasing)?|fwd|forward|trace",
        "down|dn|falling|dec(reasing)?|bwd|back(ward)?|rev(erse)?|retrace",
    )
)


def joined(table: Table) -> Table:
    """The table as it is, unless it has two named branches, with a bias each or one for both."""
    rising, falling = (_branch(table, words) for words in (_RISING, _FALLING))
    if not rising or not falling or rising[1] is falling[1]:
        return table
    pairs = list(zip(rising, falling, strict=True))
    if any(up.unit != down.unit for up, down in pairs):
        return table
    first, second = (
        np.flatnonzero(~(np.isnan(current.cells) & np.isnan(response.cells)))
        for current, response in (rising, falling)
    )
    if rising[0] is falling[0]:
        if not shapes.is_ordered(bias := rising[0].values):
            return table
        first, second = (first, second[::-1]) if bias[0] < bias[-1] else (first[::-1], second)
    columns = [replace(up, cells=np.r_[up.cells[first], down.cells[second]]) for up, down in pairs]
    source = " and ".join(str(column) for column in falling if column not in rising)
    reading = {**table.reading, "falling branch": f"appended from column {source}"}
    return replace(table, columns=columns, lines=table.lines[np.r_[first, second]], reading=reading)


def _branch(table: Table, words: re.Pattern[str]) -> tuple[Column, Column] | None:
    currents = table.having("current")
    currents = [column for column in currents if words.search(column.name)] or currents
    responses = table.having("voltage") or table.having("resistance")
    responses = [column for column in responses if words.search(column.name)]
    return (currents[0], responses[0]) if len(currents) == len(responses) == 1 else None
