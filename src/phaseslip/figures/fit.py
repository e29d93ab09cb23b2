"""A fit of switching currents: the histograms, the rates, and escape against bath temperature."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phaseslip.figures import style
from phaseslip.model.units import prefixed

if TYPE_CHECKING:
    from phaseslip.experiments.fits.switching.curves import Curves
    from phaseslip.experiments.fits.switching.result import SwitchingFit


@style.styled()
def draw_fit(fit: "SwitchingFit") -> Figure:
    is_joint = len(fit.sets) > 1
    if is_joint:
        figure = style.new_figure(height=3.6, width=style.PAGE_WIDTH)
        panels = list(
            figure.subplot_mosaic(
                "ac;bc", width_ratios=[3, 2], gridspec_kw={"wspace": 0.05}
            ).values()
        )
        histogram, temperatures, rates = panels
        rates.sharex(histogram)
        histogram.tick_params(labelbottom=False)
        _temperatures(temperatures, fit)
        temperatures.text(0.04, 0.97, "(c)", transform=temperatures.transAxes, va="top")
    else:
        figure = style.new_figure(height=4.0)
        histogram, rates = figure.subplots(2, sharex=True)
    scale, unit = fit.current_unit
    # Bins can differ in width, so each is shown as the events in one of the usual width.
    width = float(np.median(np.concatenate([np.diff(each.curves.edges) for each in fit.sets])))
    shown = []
    for each, colours in zip(fit.sets, _colours(fit), strict=True):
        labels = f"{each.events:,} events", f"fit, {fit.method} rate"
        _events(histogram, each.curves, scale, width, colours, labels)
        shown += _rates(rates, each.curves, scale, colours)
    are_pulses = all(each.curves.pulses is not None for each in fit.sets)
    histogram.set_ylabel(
        "share switched" if are_pulses else f"events per {width / scale:.2g} {unit}"
    )
    histogram.set_ylim(0, 1.3 * histogram.get_ylim()[1])
    histogram.margins(x=0)
    histogram.text(0.04, 0.95, _caption(fit), transform=histogram.transAxes, va="top")
    rates.set(yscale="log", xlabel=f"current $I$ ({unit})", ylabel=r"switching rate $\Gamma$ (1/s)")
    rates.margins(x=0)
    if shown:
        rates.set_ylim(min(shown) / 10, max(shown) * 10)
    rates.ticklabel_format(axis="x", useOffset=False)
    if not is_joint:
        histogram.legend(loc="upper right")
        rates.legend(loc="lower right")
    for axes, letter in ((histogram, "(a)"), (rates, "(b)")):
        axes.text(-0.12 if is_joint else -0.15, 1, letter, transform=axes.transAxes, va="top")
    figure.align_ylabels([histogram, rates])
    return figure


def _colours(fit: "SwitchingFit") -> list[tuple[Any, Any, Any]]:
    """Of each set's histogram, points and curves. Sets darken as they switch later."""
    if len(fit.sets) == 1:
        return [(style.SKY, style.BLUE, style.VERMILION)]
    ranks = np.argsort(np.argsort([-each.curves.current.mean() for each in fit.sets]))
    return [(colour,) * 3 for colour in map(tuple, colormaps["plasma"](0.8 * ranks / ranks.max()))]


def _caption(fit: "SwitchingFit") -> str:
    symbols = {"critical_current": "I_c", "temperature": "T"}
    lines = [f"${symbols[key]}$ = {fit.described(key)}" for key in symbols if getattr(fit, key)]
    if (p_value := fit.goodness_of_fit.p_value) is not None:
        lines.append(f"$p$ = {p_value:.2g}" if p_value >= 1e-4 else "$p$ < 0.0001")
    return "\n".join(lines)


def _events(
    axes: Axes, curves: "Curves", scale: float, width: float, colours: Any, labels: tuple[str, str]
) -> None:
    if curves.pulses is None:
        heights, model = curves.counts * width / np.diff(curves.edges), curves.density * width
        axes.stairs(
            heights, curves.edges / scale, fill=True, color=colours[0], alpha=0.5, label=labels[0]
        )
    else:
        shares, model = curves.counts / curves.pulses, curves.density
        bars = np.sqrt(shares * (1 - shares) / curves.pulses)
        label = labels[0].replace("events", "pulses")
        axes.errorbar(curves.edges / scale, shares, bars, **_points(colours[1]), label=label)
    axes.plot(curves.current / scale, model, color=colours[2], label=labels[1])


def _rates(axes: Axes, curves: "Curves", scale: float, colours: Any) -> list[float]:
    """Draws one set, and returns the rates that must be in view."""
    seen = np.isfinite(curves.measured_rate) & (curves.measured_rate > 0)
    measured, current = curves.measured_rate[seen], curves.current / scale
    # Errors are drawn on the log scale, where that of a single event is a factor of e.
    factor = np.exp(curves.measured_rate_error[seen] / measured)
    bars = [measured - measured / factor, measured * factor - measured]
    edges = curves.edges / scale
    centres = (edges[1:] + edges[:-1]) / 2 if curves.pulses is None else edges
    axes.errorbar(centres[seen], measured, bars, **_points(colours[1]), label="measured")
    axes.plot(current, curves.rate, color=colours[2], label="fit", zorder=3)
    if not np.any(curves.escape_rate > 1.1 * curves.rate):
        return list(measured)
    axes.plot(current, curves.escape_rate, "--", color=style.GREY, label="without retrapping")
    return [*measured, curves.escape_rate[len(current) // 2]]


def _temperatures(axes: Axes, fit: "SwitchingFit") -> None:
    """Against the bath's, or the set's number where one has none."""
    baths = [each.bath_temperature for each in fit.sets]
    scale, unit = prefixed(max(each.temperature for each in fit.sets), "K")
    for number, (each, colours) in enumerate(zip(fit.sets, _colours(fit), strict=True), 1):
        place = number if None in baths else (each.bath_temperature or 0) / scale
        point = _points(colours[1])
        point.update(ms=4, mfc="none" if each.temperature_error is None else None)
        axes.errorbar(
            place, each.temperature / scale, (each.temperature_error or 0) / scale, **point
        )
    axes.set_ylabel(rf"escape temperature $T_\mathrm{{esc}}$ ({unit})")
    if None in baths:
        axes.set_xlabel("set")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return
    top = 1.08 * max(axes.dataLim.x1, axes.dataLim.y1)
    axes.plot([0, top], [0, top], ":", color=style.GREY, label=r"$T_\mathrm{esc} = T$", zorder=0)
    if fit.predicted_temperatures:
        predicted = np.transpose(fit.predicted_temperatures) / scale
        axes.plot(*predicted, color="black", lw=0.8, label="with tunnelling", zorder=1)
    axes.set(xlabel=f"bath temperature $T$ ({unit})", xlim=(0, top), ylim=(0, top))
    axes.legend(loc="lower right")


def _points(colour: Any) -> dict[str, Any]:
    return {"fmt": "o", "color": colour, "lw": 0.6, "ms": 2}
