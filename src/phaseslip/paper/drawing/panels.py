"""What the paper's figures share: picking curves from tables, and the parts of a panel."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from phaseslip.figures import style
from phaseslip.model.arguments import Floats
from phaseslip.paper.drawing import layout

if TYPE_CHECKING:
    from matplotlib.typing import LegendLocType

PALETTE = {
    "blue": style.BLUE,
    "vermilion": style.VERMILION,
    "green": style.GREEN,
    "purple": style.PURPLE,
    "orange": style.ORANGE,
    "sky": style.SKY,
    "grey": style.GREY,
}
INSET_FONT = 7
FAINT = 0.3  # the opacity of a value outside its method's range


def colour(name: str) -> str:
    return PALETTE.get(name, name)


def select(table: pd.DataFrame, **values: float) -> pd.DataFrame:
    """The rows with these parameters, in the order of the bias."""
    for column, value in values.items():
        table = table[np.isclose(table[column], value, rtol=1e-11, atol=0)]
    return table.sort_values("bias", kind="stable")


def positive(values: ArrayLike) -> Floats:
    """Values for a log axis: what it cannot show becomes a gap."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array) & (array > 0), array, np.nan)


def log_axis(axes: Axes, values: ArrayLike) -> None:
    """A logarithmic y axis that spans these values, whatever else is drawn on it."""
    shown = np.log10(positive(values))
    low, high = (np.nanmin(shown), np.nanmax(shown)) if np.isfinite(shown).any() else (-1, 1)
    margin = max(0.05 * (high - low), (1.2 - (high - low)) / 2)
    axes.set_ylim(10 ** (low - margin), 10 ** (high + margin))
    axes.set_yscale("log")


def bias_axis(axes: Axes, biases: ArrayLike, *, from_zero: bool = False) -> None:
    low, high = np.min(biases), np.max(biases)
    if from_zero:
        low = min(low, 0)
    if low < high:
        axes.set_xlim(low, high)
    axes.set_xlabel("$i_b$")


def junction_label(Q: float, theta: float | None = None) -> str:
    return f"$Q = {Q:g}$" + ("" if theta is None else rf", $\Theta = {theta:g}$")


def title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", fontsize=8.5, pad=3)


def add_inset(axes: Axes, box: tuple[float, float, float, float]) -> Axes:
    inset = axes.inset_axes(box)
    inset.tick_params(labelsize=INSET_FONT, length=2, pad=1.5)
    inset.tick_params(which="minor", length=1)
    for axis in (inset.xaxis, inset.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.label.set_fontsize(INSET_FONT + 0.5)
        axis.labelpad = 0.5
    inset.set_in_layout(False)
    return inset


def inset_legend(inset: Axes, place: "LegendLocType") -> None:
    inset.legend(
        loc=place, fontsize=INSET_FONT, handlelength=1.1, handletextpad=0.3, borderaxespad=0.4
    )


def corner_label(axes: Axes, text: str, x: float, y: float) -> None:
    place = {"ha": "left" if x < 0.5 else "right", "va": "bottom" if y < 0.5 else "top"}
    axes.text(x, y, text, place, transform=axes.transAxes, fontsize=INSET_FONT, gid=layout.OVERLAY)


def say_empty(axes: Axes) -> None:
    corner_label(axes, "No rates:\nsee the table", 0.08, 0.9)


def arrow(axes: Axes, tip: tuple[float, float], direction: int, shade: str, text: str = "") -> None:
    """A short arrow that points up (1) or down (−1), with any text at its tail."""
    shape = {"arrowstyle": "-|>", "mutation_scale": 7, "shrinkA": 0, "shrinkB": 3}
    if np.isfinite(tip).all():
        axes.annotate(
            text,
            tip,
            xytext=(0, -17 * direction),
            textcoords="offset points",
            arrowprops=shape | {"color": shade, "linewidth": 0.9},
            ha="center",
            va="top" if direction > 0 else "bottom",
        )


def fano_at(curve: pd.DataFrame, bias: float) -> float:
    return float(np.exp(np.interp(bias, curve["bias"], np.log(positive(curve["fano"])))))


def finish(figure: Figure, *tables: pd.DataFrame) -> Figure:
    """Say how many points are missing, then make room for the insets and legends."""
    missing = sum(
        len(table.loc[~table["converged"], ["Q", "theta", "bias"]].drop_duplicates())
        for table in tables
    )
    if missing:
        note = f"Gaps: {missing} of the points did not converge. The tables say why."
        figure.supxlabel(note, fontsize=INSET_FONT, color=style.VERMILION)
    layout.arrange(figure)
    return figure
