"""An I-V curve: both branches with arrows, and dV/dI below."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phaseslip.figures.study import View
from phaseslip.figures.study_labels import scale
from phaseslip.figures.style import BLUE, COLUMN_WIDTH, VERMILION, styled
from phaseslip.model.arguments import Floats
from phaseslip.quantities.entry import Plot, dual
from phaseslip.quantities.iv import ENTRIES, PANELS

_LOOKS: dict[str, dict[str, Any]] = {
    "rising": {"color": BLUE},
    "falling": {"color": VERMILION, "linestyle": "--"},
}
# Branches count as apart beyond this share of the axis.
_APART = 0.02
_ARROWS_AT = (0.3, 0.8)


def draw_study(view: View) -> Figure:
    figure = view.draw(Plot(PANELS))
    panels = [axes for axes in figure.axes if axes.lines]
    count = len(panels) // 2
    for top, bottom in zip(panels[:count], panels[count:], strict=True):
        if len(top.lines) == len(_LOOKS):  # one junction has no other use for colour
            for line in (top.lines[1], bottom.lines[1], figure.legends[0].get_lines()[1]):
                line.set_color(VERMILION)
        _add_arrows(top, list(top.lines))
        _cut_spikes(bottom, list(bottom.lines))
    return figure


def draw_curve(frame: pd.DataFrame, ax: Axes | tuple[Axes, Axes] | None) -> Axes:
    """`frame` is that of an `IVCurve`. Axes that are given keep their own style."""
    if ax is not None:
        return _draw(frame, list(np.ravel(np.array(ax, dtype=object))))
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=(COLUMN_WIDTH, 3.4), dpi=200, layout="constrained")
    with styled():
        top = _draw(frame, list(figure.subplots(2, sharex=True, height_ratios=(2, 1))))
        top.set_xlabel("")
        figure.align_ylabels()
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    return top


def _draw(frame: pd.DataFrame, panels: list[Axes]) -> Axes:
    frame, units = frame.sort_values("bias"), frame.attrs.setdefault("units", {})
    frame.attrs["units"] = units

    def scaled(name: str) -> Any:
        column = ENTRIES[0].column(name)
        symbol = column.si_symbol if units else column.symbol
        return scale(frame, name, dual(symbol) if units.get("bias") == "V" else symbol)

    x = scaled("bias")
    for axes, ending in zip(panels, ("", "_slope"), strict=False):
        y = scaled(f"falling{ending}")
        lines = [
            axes.plot(frame["bias"] / x.size, frame[name + ending] / y.size, label=name, **look)[0]
            for name, look in _LOOKS.items()
        ]
        axes.set(xlabel=x.label, ylabel=y.label)
        (_cut_spikes if ending else _add_arrows)(axes, lines)
    panels[0].legend(loc="upper left")
    return panels[0]


def _add_arrows(axes: Axes, lines: list[Line2D]) -> None:
    """`lines` are rising and falling in turn. Arrows go where the two part, if they do."""
    spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    for pair in zip(lines[::2], lines[1::2], strict=False):
        paths = [np.asarray(line.get_xydata()) for line in pair]
        if paths[0].shape != paths[1].shape or len(paths[0]) < 2:
            continue
        apart = np.abs(paths[0] - paths[1])[:, 1] > _APART * spans[1]
        edges = np.flatnonzero(np.diff(np.r_[False, apart, False])).reshape(-1, 2)
        for line, path, direction in zip(pair, paths, (1, -1), strict=True):
            stretches = [(path[max(a - 1, 0) : b + 1], at) for a, b in edges for at in _ARROWS_AT]
            for stretch, share in stretches or [(path, 0.5 + 0.4 * direction)]:
                _add_arrow(axes, stretch, spans, share, direction, line.get_color())


def _add_arrow(
    axes: Axes, path: Floats, spans: Floats, share: float, direction: int, colour: Any
) -> None:
    length = np.r_[0, np.cumsum(np.hypot(*(np.diff(path, axis=0) / spans).T))]
    tail, head = (
        tuple(float(np.interp(share * length[-1] + step, length, along)) for along in path.T)
        for step in (0.004 * direction, 0.012 * direction)
    )
    look = {"arrowstyle": "-|>", "color": colour, "lw": 0, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", head, tail, arrowprops=look | {"mutation_scale": 10})  # type: ignore[arg-type]


def _cut_spikes(axes: Axes, lines: list[Line2D]) -> None:
    """A point that falls on a jump has a slope that would flatten all the others."""
    slopes = np.concatenate([np.asarray(line.get_ydata(), float) for line in lines])
    slopes = slopes[slopes > 0]
    if slopes.size and slopes.max() > (top := 6 * np.quantile(slopes, 0.8)):
        axes.set_ylim(-0.05 * top, top)
