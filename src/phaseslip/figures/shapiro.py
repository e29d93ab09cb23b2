"""A Shapiro map: dV/dI against bias and amplitude, and some of its curves below."""

from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phaseslip.figures.study import View
from phaseslip.figures.study_labels import Scale, scale, setting
from phaseslip.figures.study_panels import given_columns, set_heading
from phaseslip.figures.style import COLOURS, COLUMN_WIDTH, new_figure, styled
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import dual

_NAMES = ("amplitude", "bias", "mean_voltage", "slope")
_HEIGHT = 4.4
_MOST_CURVES = 4
# The colours end at this quantile of dV/dI, since the peaks at the steps' edges are far higher.
_BRIGHTEST = 0.985


@styled()
def draw_study(view: View) -> Figure:
    """Of several junctions or frequencies, the first."""
    table, shown = view.table, {name: view.column(name) for name in _NAMES}
    own = {form for name in ("amplitude", "bias") for form in (name, shown[name])}
    others = [name for name in given_columns(table) if name not in own]
    maps = [rows for _, rows in table.groupby(others, sort=False)]
    frame = pd.DataFrame({name: maps[0][column] for name, column in shown.items()})
    frame[["order", "valid"]] = maps[0][["order", "valid"]]
    units = table.attrs["units"]
    frame.attrs["units"] = {
        name: units[column] for name, column in shown.items() if column in units
    }
    figure = new_figure(_HEIGHT + 0.3)
    _draw(frame, figure)
    fixed = [setting(table, name, table[name].iloc[0]) for name in others]
    remark = f"The first of the table's {len(maps)} maps" if len(maps) > 1 else ""
    set_heading(figure, table, view.title, fixed, remark)
    return figure


def draw_map(frame: pd.DataFrame, ax: Axes | None) -> Axes:
    """`frame` is that of a `ShapiroMap`. Axes that are given keep their own style."""
    if ax is not None:
        _draw_slopes(ax, frame)
        return ax
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=(COLUMN_WIDTH, _HEIGHT), dpi=200, layout="constrained")
    with styled():
        top = _draw(frame, figure)
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    return top


def _draw(frame: pd.DataFrame, figure: Figure) -> Axes:
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(5, 4))
    _draw_slopes(top, frame)
    top.set_xlabel("")
    x, y, size = (_scale(frame, name) for name in ("bias", "mean_voltage", "amplitude"))
    amplitudes = np.unique(frame["amplitude"])
    chosen = np.linspace(0, len(amplitudes) - 1, min(len(amplitudes), _MOST_CURVES)).round()
    for amplitude, colour in zip(amplitudes[chosen.astype(int)], COLOURS, strict=False):
        curve = frame[frame["amplitude"] == amplitude].sort_values("bias")
        points = curve["bias"] / x.size, curve["mean_voltage"] / y.size
        label = f"{amplitude / size.size:.3g}"
        bottom.plot(points[0], points[1].where(curve["valid"]), color=colour, label=label)
        bottom.plot(*points, ":", color=colour, linewidth=0.6)
    bottom.set(xlabel=x.label, ylabel=y.label)
    bottom.legend(title=size.label, loc="upper left")
    if (largest := frame["order"].abs().max()) > 0:
        step = frame["mean_voltage"].abs().max() / largest / y.size
        orders = bottom.secondary_yaxis("right", functions=(lambda v: v / step, lambda n: n * step))
        orders.set_ylabel({"V": "$V/(hf/2e)$", "A": "$I/2ef$"}.get(
            frame.attrs["units"].get("mean_voltage"), r"$\langle v\rangle/\Omega$"
        ))  # fmt: skip
        orders.yaxis.set_major_locator(MaxNLocator(7, integer=True))
        bottom.tick_params(right=False)
    figure.align_ylabels()
    return cast(Axes, top)


def _draw_slopes(axes: Axes, frame: pd.DataFrame) -> None:
    x, y, z = (_scale(frame, name) for name in ("bias", "amplitude", "slope"))
    points = frame.drop_duplicates(["amplitude", "bias"]).set_index(["amplitude", "bias"])
    slopes, valid = (points[name].unstack() for name in ("slope", "valid"))
    biases, amplitudes = slopes.columns.to_numpy(float) / x.size, slopes.index.to_numpy() / y.size
    values = slopes.to_numpy(float) / z.size
    if len(amplitudes) == 1:
        axes.plot(biases, values[0])
        axes.set(xlabel=x.label, ylabel=z.label)
        return
    sound = np.where(valid.to_numpy(bool), values, np.nan)
    brightest = np.nanquantile(np.abs(np.r_[sound.ravel(), 1e-9]), _BRIGHTEST)
    mesh = axes.pcolormesh(
        biases, amplitudes, sound, vmin=0, vmax=brightest, cmap="magma", rasterized=True
    )
    negative = (np.nan_to_num(sound) < -0.02 * brightest).any()
    assert axes.figure is not None
    axes.figure.colorbar(
        mesh, ax=axes, label=z.label, pad=0.02, extend="both" if negative else "max"
    )
    axes.set(xlabel=x.label, ylabel=y.label, facecolor="0.7")
    if not valid.to_numpy(bool).all():
        axes.set_title("Grey: depends on the starting state", fontsize=7.5, pad=3)


def _scale(frame: pd.DataFrame, name: str) -> Scale:
    column, units = QUANTITIES["shapiro_map"].column(name), frame.attrs["units"]
    symbol = (column.si_symbol or column.symbol) if units else column.symbol
    return scale(frame, name, dual(symbol) if units.get("bias") == "V" else symbol)
