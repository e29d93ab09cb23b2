"""Fig. 5, which is not in the paper: where Mel'nikov's retrapping rate departs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phaseslip.figures.style import new_figure, styled
from phaseslip.paper.drawing import panels, rate_curves

RATIO_RANGE = (0.05, 100)
SEPARATED = 0.1  # the largest |λ₁/λ₂| at which `retrapping_rate` is valid
TITLE_CHARACTERS = 80  # of mathtext, that fit across the figure


@styled()
def draw(
    rates: pd.DataFrame, junctions: Sequence[Mapping[str, float]], colours: Mapping[str, str]
) -> Figure:
    figure = new_figure(4.6)
    grid = figure.subplots(
        3, len(junctions), sharex="col", sharey="row", squeeze=False, height_ratios=(1.3, 1.2, 1)
    )
    titles = [panels.junction_label(**junction) for junction in junctions]
    if len(titles) * max(map(len, titles)) > TITLE_CHARACTERS:
        titles = [title.replace(", ", "\n") for title in titles]
    for (top, middle, bottom), junction, title in zip(grid.T, junctions, titles, strict=True):
        rows = panels.select(rates, **junction)
        # Near the onset `valid` is withdrawn for the escape rate first, and the faster rate holds.
        is_faster = rows["retrapping"] > rows["escape"]
        rows = rows.assign(valid=rows["valid"] | (is_faster & (rows["separation"] <= SEPARATED)))
        _draw_rates(top, rows, colours, 1.0)
        _draw_rates(middle, rows, colours, rows["retrapping"])
        rate_curves.computed(bottom, rows, rows["separation"], colours["mode"], "")
        top.set_title(title, fontsize=8, pad=3)
        if rows["retrapping"].isna().all():
            panels.say_empty(top)
        panels.bias_axis(bottom, rows["bias"])
        _keep_ticks_inside(bottom)

    top, middle, bottom = grid[:, 0]
    panels.log_axis(top, rates[["retrapping", "fano_retrapping"]])
    panels.log_axis(middle, RATIO_RANGE)
    panels.log_axis(bottom, rates["separation"])
    top.set_ylabel(r"$\Gamma_r/\omega_p$")
    middle.set_ylabel(r"$\Gamma_r/\Gamma_r^{\rm mode}$")
    bottom.set_ylabel(r"$|\lambda_1/\lambda_2|$")
    for axes, letter in zip(grid.flat, "abcdefghijkl", strict=False):
        panels.corner_label(axes, f"({letter})", 0.09, 0.05)
    rate_curves.legend(figure, top, columns=3)
    return panels.finish(figure, rates)


def _keep_ticks_inside(axes: Axes) -> None:
    """A label at the edge would push the columns apart."""
    low, high = axes.get_xlim()
    ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high))
    axes.set_xticks(ticks[np.abs((ticks - low) / (high - low) - 0.5) < 0.43])


def _draw_rates(
    axes: Axes, rows: pd.DataFrame, colours: Mapping[str, str], unit: "float | pd.Series[float]"
) -> None:
    mode, fano = rows["retrapping"] / unit, rows["fano_retrapping"] / unit
    # The two mostly coincide, so the lower one is wider.
    rate_curves.computed(axes, rows, mode, colours["mode"], "slowest mode", linewidth=1.7)
    rate_curves.computed(axes, rows, fano, colours["fano"], "Eq. (3)", "fano_valid", linewidth=0.8)
    for name in ("melnikov", "ben_jacob"):
        rate_curves.formula(axes, rows, name, colours, unit)
