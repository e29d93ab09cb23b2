"""Fig. 4: the rates of multiple phase slips."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phaseslip.figures.style import BLACK, new_figure, styled
from phaseslip.paper.drawing import panels

INSET_BOX = (0.62, 0.37, 0.35, 0.56)
VISIBLE = 2e-3  # of the largest rate: a lower bar is thinner than the axis line
MOST_ORDERS = 30
ORDERS = ((1, "single", "o"), (2, "double", "s"))  # with their colours and markers


@styled()
def draw(
    fano: pd.DataFrame,
    slips: pd.DataFrame,
    formulas: pd.DataFrame,
    bars: Sequence[float],
    colours: Mapping[str, str],
) -> Figure:
    figure = new_figure(6.7)
    a, b, c, d = figure.subplots(4)
    shades = {role: panels.colour(name) for role, name in colours.items()}
    strong, weak = (slips[slips["panel"] == name] for name in ("strong_damping", "weak_damping"))

    _draw_fano(a, fano, weak, bars[1:], shades)
    for axes, letter, rows, bias, draw_inset in (
        (b, "(b)", strong, bars[0], _draw_kramers),
        (c, "(c)", weak, bars[1], _draw_detailed_balance),
        (d, "(d)", weak, bars[2], _draw_melnikov),
    ):
        _draw_bars(axes, panels.select(rows, bias=bias), letter, shades)
        inset = panels.add_inset(axes, INSET_BOX)
        draw_inset(inset, rows, formulas[formulas["panel"] == rows["panel"].iloc[0]], shades)
        inset.set_xlabel("$i_b$")
    return panels.finish(figure, fano, slips)


def _order(slips: pd.DataFrame, n: int) -> pd.DataFrame:
    """A row for each bias, which is NaN where the decomposition into slips does not hold."""
    rows = slips[(slips["n"] == n) & slips["valid"]].set_index("bias")
    return rows.reindex(sorted(set(slips["bias"])))


def _dots(shade: str, marker: str = "o") -> dict[str, Any]:
    return {"color": shade, "marker": marker, "linestyle": "none", "markersize": 2.6, "zorder": 3}


def _draw_fano(
    axes: Axes,
    fano: pd.DataFrame,
    slips: pd.DataFrame,
    marked: Sequence[float],
    shades: Mapping[str, str],
) -> None:
    axes.plot(fano["bias"], panels.positive(fano["fano"]), color=BLACK, label="Fokker–Planck")
    dots = _dots(shades["single"])
    dots["markersize"] = 3.4
    axes.plot(_order(slips, 1)["fano"], label=r"recombined from $\Gamma_n$", **dots)
    if len(invalid := slips[(slips["n"] == 1) & ~slips["valid"]]):
        label = "the same, but slips are not valid"
        axes.plot(invalid["bias"], invalid["fano"], markerfacecolor="white", label=label, **dots)
    for bias, letter in zip(marked, ("(c)", "(d)"), strict=True):
        panels.arrow(axes, (bias, panels.fano_at(fano, bias)), -1, BLACK, letter)
    panels.log_axis(axes, fano["fano"])
    panels.bias_axis(axes, [*fano["bias"], *slips["bias"] * 1.02], from_zero=True)
    axes.set_ylabel("$F$")
    axes.legend(loc="upper center")
    panels.title(axes, "(a)  " + panels.junction_label(*fano.iloc[0][["Q", "theta"]]))


def _draw_bars(axes: Axes, rows: pd.DataFrame, letter: str, shades: Mapping[str, str]) -> None:
    Q, theta, bias = rows.iloc[0][["Q", "theta", "bias"]]
    panels.title(axes, f"{letter}  {panels.junction_label(Q, theta)}, $i_b = {bias:g}$")
    axes.set(xlabel="$n$", ylabel=r"$\Gamma_n/\omega_p$")
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    axes.tick_params(top=False)
    rows = rows[rows["valid"] & (rows["n"] != 0)]
    if rows.empty:
        panels.say_empty(axes)
        axes.set(xticks=[], yticks=[])
        return
    largest = rows["rate"].max()
    exponent = int(np.floor(np.log10(largest)))
    visible = rows.loc[rows["rate"].abs() > VISIBLE * largest, "n"]
    low, high = np.clip([min(visible.min(), -2), max(visible.max(), 7)], -MOST_ORDERS, MOST_ORDERS)
    rows = rows[rows["n"].between(low, high)]
    shade = [shades["forward" if n > 0 else "backward"] for n in rows["n"]]
    axes.bar(rows["n"], rows["rate"] / 10.0**exponent, width=0.7, color=shade)
    if (rows["rate"] > -VISIBLE * largest).all():
        axes.set_ylim(bottom=0)
    else:
        axes.axhline(0, color=BLACK, linewidth=0.4)
    axes.set(xlim=(low - 0.7, high + 0.7), ylabel=rf"$\Gamma_n\;(10^{{{exponent}}}\,\omega_p)$")


def _line(inset: Axes, formulas: pd.DataFrame, n: int, name: str, shade: str) -> None:
    rows = formulas[formulas["n"] == n]
    inset.plot(rows["bias"], rows[name], color=shade, linewidth=0.8)


def _draw_kramers(
    inset: Axes, slips: pd.DataFrame, formulas: pd.DataFrame, shades: Mapping[str, str]
) -> None:
    rates = _order(slips, 1)["rate"]
    _line(inset, formulas, 1, "kramers", shades["theory"])
    inset.plot(rates, **_dots(shades["single"]))
    panels.log_axis(inset, [*rates, *formulas["kramers"]])
    inset.set_ylabel(r"$\Gamma_1/\omega_p$")
    inset.lines[0].set_label("Kramers")
    panels.inset_legend(inset, "lower right")


def _draw_detailed_balance(
    inset: Axes, slips: pd.DataFrame, formulas: pd.DataFrame, shades: Mapping[str, str]
) -> None:
    for n, role, marker in ORDERS:
        ratios = _order(slips, -n)["rate"] / _order(slips, n)["rate"]
        _line(inset, formulas, n, "detailed_balance", shades["theory"])
        inset.plot(ratios, label=f"$n = {n}$", **_dots(shades[role], marker))
    panels.log_axis(inset, formulas["detailed_balance"])
    inset.set_ylabel(r"$\Gamma_{-n}/\Gamma_n$")
    panels.inset_legend(inset, "lower left")
    panels.corner_label(inset, r"lines: $e^{-2\pi n i_b/\Theta}$", 0.95, 0.94)


def _draw_melnikov(
    inset: Axes, slips: pd.DataFrame, formulas: pd.DataFrame, shades: Mapping[str, str]
) -> None:
    orders = {n: _order(slips, n) for n, _, _ in ORDERS}
    shares = pd.DataFrame({n: rows["rate"] / rows["total"] for n, rows in orders.items()}).dropna()
    for n, role, marker in ORDERS:
        _line(inset, formulas, n, "melnikov_share", shades["theory"])
        inset.plot(shares[n], **_dots(shades[role], marker))
        if len(shares):
            bias = shares.index[len(shares) // 5]
            inset.annotate(
                f"$n = {n}$",
                (bias, shares[n][bias]),
                xytext=(0, -10 if shares[n][bias] > 0.7 else 5),
                textcoords="offset points",
                ha="center" if len(shares) > 3 else "left",
                fontsize=panels.INSET_FONT,
            )
    inset.lines[0].set_label("Mel’nikov")
    inset.set(ylabel=r"$\Gamma_n/|\Gamma_0|$", ylim=(0, 1), yticks=(0, 0.5, 1))
    panels.inset_legend(inset, "upper right")
