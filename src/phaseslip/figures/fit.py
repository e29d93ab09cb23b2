"""A fit of switching currents: the histogram, and the rate against the current."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from phaseslip.figures import style

if TYPE_CHECKING:
    from phaseslip.experiments.fits.result import SwitchingFit


@style.styled()
def draw_fit(fit: "SwitchingFit") -> Figure:
    curves = fit.curves
    scale, unit = fit.current_unit
    edges, current = curves.edges / scale, curves.current / scale
    figure = style.new_figure(height=4.0)
    histogram, rates = figure.subplots(2, sharex=True)

    # Bins can differ in width, so each is shown as the events in one of the usual width.
    width = np.median(np.diff(curves.edges))
    heights = curves.counts * width / np.diff(curves.edges)
    label = f"{fit.events:,} events"
    histogram.stairs(heights, edges, fill=True, color=style.SKY, alpha=0.6, label=label)
    histogram.plot(
        current, curves.density * width, color=style.VERMILION, label=f"fit, {fit.method} rate"
    )
    histogram.set(ylabel=f"events per {width / scale:.2g} {unit}", xlim=current[[0, -1]])
    histogram.set_ylim(0, 1.3 * histogram.get_ylim()[1])
    histogram.legend(loc="upper right")
    lines = [
        f"$I_c$ = {fit.described('critical_current')}",
        f"$T$ = {fit.described('temperature')}",
    ]
    if (p_value := fit.goodness_of_fit.p_value) is not None:
        lines.append(f"$p$ = {p_value:.2g}" if p_value >= 1e-4 else "$p$ < 0.0001")
    histogram.text(0.04, 0.95, "\n".join(lines), transform=histogram.transAxes, va="top")

    seen = np.isfinite(curves.measured_rate) & (curves.measured_rate > 0)
    measured = curves.measured_rate[seen]
    # Errors are drawn on the log scale, where that of a single event is a factor of e.
    factor = np.exp(curves.measured_rate_error[seen] / measured)
    bars = [measured - measured / factor, measured * factor - measured]
    centres = (edges[1:] + edges[:-1])[seen] / 2
    rates.errorbar(
        centres, measured, bars, fmt="o", color=style.BLUE, lw=0.6, ms=2, label="measured"
    )
    rates.plot(current, curves.rate, color=style.VERMILION, label="fit", zorder=3)
    shown = measured
    if np.any(curves.escape_rate > 1.1 * curves.rate):
        rates.plot(current, curves.escape_rate, "--", color=style.GREY, label="without retrapping")
        shown = np.append(measured, curves.escape_rate[len(current) // 2])
    rates.set(yscale="log", xlabel=f"current $I$ ({unit})", ylabel=r"switching rate $\Gamma$ (1/s)")
    if len(measured):
        rates.set_ylim(shown.min() / 10, shown.max() * 10)
    rates.ticklabel_format(axis="x", useOffset=False)
    rates.legend(loc="lower right")
    for axes, letter in ((histogram, "(a)"), (rates, "(b)")):
        axes.text(-0.15, 1, letter, transform=axes.transAxes, va="top")
    figure.align_ylabels()
    return figure
