"""Fig. 2: the Fano factor at several temperatures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phaseslip.figures.style import new_figure, styled
from phaseslip.paper import grids
from phaseslip.paper.drawing import panels
from phaseslip.paper.drawing.sketches import draw_washboard


@styled()
def draw(
    fano: pd.DataFrame,
    distribution: pd.DataFrame,
    strong_damping: Mapping[str, Any],
    weak_damping: Mapping[str, Any],
    inset: Mapping[str, Any],
) -> Figure:
    grids.advise("fig2", fano, grids.jump, grids.peak_beyond)
    grids.advise("fig2.inset", distribution, grids.one_state)
    figure = new_figure(4.7)
    top, bottom = figure.subplots(2, height_ratios=(1, 1.2))
    _draw_fano(top, fano[fano["panel"] == "a"], strong_damping, "(a)")
    top.legend(loc="lower left")
    draw_washboard(panels.add_inset(top, (0.53, 0.53, 0.43, 0.43)))

    weak = fano[fano["panel"] == "b"]
    _draw_fano(bottom, weak, weak_damping, "(b)")
    bottom.legend(loc="lower left")
    _draw_distributions(bottom, weak, distribution, inset)
    return panels.finish(figure, fano, distribution)


def _draw_fano(axes: Axes, table: pd.DataFrame, panel: Mapping[str, Any], letter: str) -> None:
    for curve in panel["curves"]:
        rows = panels.select(table, theta=curve["theta"])
        shade, label = panels.colour(curve["colour"]), rf"$\Theta = {curve['theta']:g}$"
        axes.plot(rows["bias"], panels.positive(rows["fano"]), color=shade, label=label)
    panels.log_axis(axes, table["fano"])
    panels.bias_axis(axes, table["bias"], from_zero=True)
    axes.set_ylabel("$F$")
    panels.title(axes, f"{letter}  {panels.junction_label(panel['Q'])}")


def _draw_distributions(
    axes: Axes, fano: pd.DataFrame, table: pd.DataFrame, settings: Mapping[str, Any]
) -> None:
    beyond_divergence = fano[fano["bias"] > fano["bias"].max() / 4]
    peak = beyond_divergence.sort_values("fano", na_position="first")["bias"].iloc[-1]
    left = 0.685 if peak < 0.55 * fano["bias"].max() else 0.17
    inset = panels.add_inset(axes, (left, 0.45, 0.285, 0.46))
    inset.set_title(rf"$\Theta = {settings['theta']:g}$", fontsize=panels.INSET_FONT, pad=2)
    # The arrows stand side by side, below every curve.
    curves = [rows for _, rows in fano.groupby("theta")]
    heights = [panels.fano_at(rows, c["bias"]) for rows in curves for c in settings["curves"]]
    for curve in settings["curves"]:
        rows, shade = panels.select(table, bias=curve["bias"]), panels.colour(curve["colour"])
        label = f"$i_b = {curve['bias']:g}$"
        inset.plot(rows["v"], rows["density"], color=shade, linewidth=0.9, label=label)
        panels.arrow(axes, (curve["bias"], pd.Series(heights).min() / 2), 1, shade)
    inset.margins(x=0)
    inset.set(xlabel="$v$", ylabel="$W(v)$", ylim=(0, None))
    panels.inset_legend(inset, "upper right")
