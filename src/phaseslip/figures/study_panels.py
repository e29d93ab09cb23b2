"""Stacked panels of a study's curves, with every doubtful or missing point marked."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from phaseslip.figures.fonts import fonts_for
from phaseslip.figures.study_labels import scale, setting
from phaseslip.figures.study_layout import Curve, Layout, arrange, spans_decades
from phaseslip.figures.style import BLACK, COLUMN_WIDTH, PAGE_WIDTH, literal, new_figure, styled
from phaseslip.quantities.entry import Panel, Series

MOST_MARKERS = 24
_SERIES_STYLES = (("-", "o"), ("--", "s"), ("-.", "D"))
_HOLLOW: dict[str, Any] = {"linestyle": ":", "linewidth": 0.6, "markerfacecolor": "white"}
_MARKS: dict[str, dict[str, Any]] = {
    "not valid": {**_HOLLOW, "marker": "o"},
    "negative": {"linestyle": "", "marker": "v", "markersize": 4.5},
    "no value": {"linestyle": "", "marker": "|", "markersize": 4},
    "not converged": {"linestyle": "", "marker": "x", "markersize": 4},
}


@styled()
def draw_panels(table: pd.DataFrame, x: str, panels: Sequence[Panel], title: str) -> Figure:
    """The panels against the column `x`, with a curve for each value of the other parameters."""
    others = [name for name in given_columns(table) if name != x]
    swept = [name for name in others if table[name].nunique() > 1]
    layout = arrange(table, swept)
    width = COLUMN_WIDTH if len(layout.columns) == 1 else PAGE_WIDTH
    figure = new_figure(3, width)
    grid = figure.subplots(
        len(panels), len(layout.columns), sharex=True, sharey="row", squeeze=False
    )
    marks: set[str] = set()
    for row, panel in zip(grid, panels, strict=True):
        marks |= _draw_row(row, table, x, panel, layout)
    for top, bottom, (heading, _) in zip(grid[0], grid[-1], layout.columns, strict=True):
        top.set_title(_lines(heading.split(", "), 100 // len(layout.columns)), fontsize=8)
        bottom.set_xlabel(scale(table, x).label)
    if (table[x].dropna() % 1 == 0).all() and x not in given_columns(table):
        grid[0, 0].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    elif spans_decades(table[x]):
        grid[0, 0].set_xscale("log")
    if layout.colour_bar:
        mappable, label = layout.colour_bar
        figure.colorbar(mappable, ax=grid, label=label, aspect=15 + 10 * len(panels), pad=0.02)

    fixed = [setting(table, name, table[name].iloc[0]) for name in others if name not in swept]
    lines = set_heading(figure, table, title, fixed, layout.remark)
    lines += _add_legend(figure, layout, panels, marks)
    figure.set_figheight(1.45 + 1.05 * len(panels) + 0.15 * lines)
    figure.align_ylabels()
    return figure


def given_columns(table: pd.DataFrame) -> list[str]:
    """The columns in which the study was stated."""
    return str(table.attrs["notes"]["given"]).split(", ")


def _draw_row(
    row: Sequence[Axes], table: pd.DataFrame, x: str, panel: Panel, layout: Layout
) -> set[str]:
    """Draw one panel in every column, and return the markers and kinds of mark that it needed."""
    values = pd.concat([selected(table, series)[series.column] for series in panel.series])
    sizes = values.abs()[np.isfinite(values) & (values != 0)]
    log = panel.log and len(sizes) > 1 and sizes.max() > 30 * sizes.min()
    symbol = f"|{panel.symbol}|" if log and (values < 0).any() else panel.symbol
    shown = pd.DataFrame({panel.series[0].column: values})
    shown.attrs = table.attrs
    label, y_size = scale(shown, panel.series[0].column, symbol)
    x_size = scale(table, x).size
    row[0].set(ylabel=label, yscale="log" if log else "linear")
    if not np.isfinite(values).any():
        row[0].set_yticks([])
    marks = set()
    for axes, (_, curves) in zip(row, layout.columns, strict=True):
        for curve in curves:
            for series, style in zip(panel.series, _SERIES_STYLES, strict=False):
                rows = selected(curve.rows, series).sort_values(x)
                points = rows.assign(x=rows[x] / x_size, y=rows[series.column] / y_size)
                marks |= _draw_curve(axes, points, curve, style, log)
    return marks


def selected(rows: pd.DataFrame, series: Series) -> pd.DataFrame:
    for name, value in series.where.items():
        # A point without any order still has its row, to be marked.
        rows = rows[(rows[name] == value) | rows[name].isna()]
    return rows


def _draw_curve(
    axes: Axes, points: pd.DataFrame, curve: Curve, style: tuple[str, str], log: bool
) -> set[str]:
    x, signed = points["x"].to_numpy(float), points["y"].to_numpy(float)
    y = np.abs(signed) if log else signed
    drawn = np.isfinite(y) & ((y > 0) | (not log))
    converged = points["converged"].to_numpy(bool)
    valid = points["valid"].to_numpy(bool) if "valid" in points else np.ones(len(x), bool)
    negative = drawn & valid & (signed < 0) & log
    sound = drawn & valid
    alone = sound & ~np.r_[False, sound[:-1]] & ~np.r_[sound[1:], False]
    dots = (sound if len(x) <= MOST_MARKERS else alone) & ~negative
    line, marker = style
    axes.plot(
        x, np.where(sound, y, np.nan), line, marker=marker, markevery=dots, color=curve.colour
    )
    where = {
        "not valid": drawn & ~valid,
        "negative": negative,
        "no value": converged & np.isnan(y),
        "not converged": ~converged & np.isnan(y),
    }
    for kind, chosen in where.items():
        if not chosen.any():
            continue
        look = {**_MARKS[kind], "color": curve.colour}
        if kind in ("not valid", "negative"):
            some = np.flatnonzero(chosen)[:: 1 + len(x) // 60]
            look |= {"marker": marker} if kind == "not valid" else {}
            # The dotted line runs on to the nearest valid points.
            joined = chosen | np.r_[False, chosen[:-1]] | np.r_[chosen[1:], False]
            axes.plot(x, np.where(joined & drawn, y, np.nan), markevery=list(some), **look)
        else:
            _mark_edge(axes, x[chosen], look)
    where[marker] = dots | where["not valid"]
    return {kind for kind, chosen in where.items() if chosen.any()}


def _mark_edge(axes: Axes, x: Any, look: Mapping[str, Any]) -> None:
    """Points that have no height go along the lower edge, or in its corner if they have no x."""
    known = x[np.isfinite(x)]
    axes.plot(known, np.full(len(known), 0.04), transform=axes.get_xaxis_transform(), **look)
    if len(known) < len(x):
        axes.plot(0.03, 0.04, transform=axes.transAxes, **look)


def set_heading(
    figure: Figure, table: pd.DataFrame, title: str, fixed: list[str], remark: str
) -> int:
    """The study's name and its `fixed` parameters. Returns the lines beyond the first."""
    width = round(17 * figure.get_figwidth())
    lines = [*map(literal, textwrap.wrap(title, width)), _lines(fixed, width), remark]
    if "warning" in table.attrs["notes"]:
        share = "Partly below" if table["classical"].any() else "Below"
        lines.append(f"{share} the quantum crossover, where the model fails")
    heading = "\n".join(filter(None, lines))
    figure.suptitle(heading, family=fonts_for(title), fontsize=8, linespacing=1.4)
    return heading.count("\n")


def _lines(items: Sequence[str], width: int) -> str:
    """Join with commas, breaking only between items."""
    lines: list[str] = []
    for item in items:
        if lines and _length(lines[-1] + item) < width:
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    return ",\n".join(lines)


def _length(label: str) -> int:
    """About how many characters a label with mathematics takes up."""
    return len(re.sub(r"\\math\w+|(?<=\\)[A-Za-z]+|[${}_^]", "", label))


def _add_legend(figure: Figure, layout: Layout, panels: Sequence[Panel], marks: set[str]) -> int:
    """Put it below the panels, where it covers no curve, and return its number of rows."""
    entries: dict[str, dict[str, Any]] = {
        curve.label: {"color": curve.colour} for curve in layout.columns[0][1] if curve.label
    }
    colour = BLACK if entries or layout.colour_bar else layout.columns[0][1][0].colour
    for panel in panels:
        for series, (line, marker) in zip(panel.series, _SERIES_STYLES, strict=False):
            shown = marker if marker in marks else ""
            entries[series.label] = {"color": colour, "linestyle": line, "marker": shown}
    entries |= {kind: {"color": colour, **look} for kind, look in _MARKS.items() if kind in marks}
    entries.pop("", None)
    if not entries:
        return 0
    fitting = max(int(19 * figure.get_figwidth() / (max(map(_length, entries)) + 7)), 1)
    rows = -(-len(entries) // fitting)
    handles = [Line2D([], [], label=label, **look) for label, look in entries.items()]
    columns = -(-len(entries) // rows)
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, borderpad=0.6, borderaxespad=0
    )
    return rows
