"""A fit of an I-V curve: the samples, the fitted branches and the residuals."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from phaseslip.figures import style
from phaseslip.model.typed import prefixed

if TYPE_CHECKING:
    from phaseslip.experiments.fits.iv.result import IVFit

_SYMBOLS = {"critical_current": "I_c", "resistance": "R", "capacitance": "C", "temperature": "T"}
# More points than this are drawn as a picture, which keeps a PDF small.
_MOST_VECTORS = 5000
_MOST_JUMPS = 100


@style.styled()
def draw_iv_fit(fit: "IVFit") -> Figure:
    figure, curves = style.new_figure(height=3.8), fit.curves
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    used, residuals = curves.is_used, curves.response - curves.expected
    amperes, current_unit = prefixed(float(np.abs(curves.current).max()), "A")
    current = curves.current / amperes
    dots: dict[str, Any] = {"ms": 1.8, "mew": 0, "rasterized": len(current) > _MOST_VECTORS}
    name, unit = (r"\mathrm{d}V/\mathrm{d}I", "Ω") if curves.is_slope else ("V", "V")
    for axes, values, label in (
        (top, curves.response, f"${name}$"),
        (bottom, residuals, "residual"),
    ):
        scale, symbol = prefixed(float(np.abs(values[used]).max()), unit)
        axes.plot(current[used], values[used] / scale, "o", color=style.SKY, **dots, label="data")
        axes.set_ylabel(f"{label} ({symbol})")
        if axes is top:
            for index, (x, y) in enumerate(curves.lines):
                legend = None if index else "fit"
                top.plot(x / amperes, y / scale, color=style.VERMILION, lw=0.7, label=legend)
            for k in np.flatnonzero(np.diff(curves.state[used] != 0))[:_MOST_JUMPS]:
                pair = np.flatnonzero(used)[k : k + 2]
                top.plot(
                    current[pair], curves.expected[pair] / scale, ":", color=style.GREY, lw=0.6
                )
        # Spikes must not stretch the axes.
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        if not used.all():
            crosses: dict[str, Any] = dots | {"ms": 2.5, "mew": 0.5, "color": style.GREY}
            axes.plot(current[~used], values[~used] / scale, "x", **crosses, label="left out")
    low, high = top.get_ylim()
    top.set_ylim(low, high + (0.45 if curves.is_slope else 0.1) * (high - low))
    lines = [f"${symbol}$ = {fit.described(key)}" for key, symbol in _SYMBOLS.items()]
    caption = "\n".join(lines).replace("= unbounded", "unbounded")
    top.text(0.04, 0.96, caption, transform=top.transAxes, va="top")
    top.legend(loc="upper right" if curves.is_slope else "lower right", markerscale=1.6)
    bottom.axhline(0, color=style.VERMILION, lw=0.7)
    bottom.set_xlabel(f"current $I$ ({current_unit})")
    figure.align_ylabels()
    return figure
