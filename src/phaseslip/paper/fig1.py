"""Fig. 1: the circuit, and the mean voltage against the bias."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phaseslip.figures.style import new_figure, styled
from phaseslip.paper import grids
from phaseslip.paper.drawing import panels
from phaseslip.paper.drawing.sketches import draw_circuit


@styled()
def draw(
    voltage: pd.DataFrame,
    hysteresis: pd.DataFrame,
    curves: Sequence[Mapping[str, Any]],
    noiseless: Mapping[str, Any],
) -> Figure:
    grids.advise("fig1", voltage, grids.jump)
    figure = new_figure(3.35)
    circuit, axes = figure.subplots(2, height_ratios=(1, 2.5))
    draw_circuit(circuit)
    panels.title(circuit, "(a)")

    # In units of I_c·R, junctions of any damping share one Ohmic line.
    for curve in curves:
        rows = panels.select(voltage, Q=curve["Q"], theta=curve["theta"])
        axes.plot(
            rows["bias"],
            rows["mean_voltage"] / curve["Q"],
            color=panels.colour(curve["colour"]),
            linestyle=curve["line"],
            label=panels.junction_label(curve["Q"], curve["theta"]),
        )
    _draw_loop(axes, hysteresis, noiseless["Q"], panels.colour(noiseless["colour"]))
    panels.bias_axis(axes, voltage["bias"])
    axes.set_ylabel(r"$\langle v\rangle/Q = \langle V\rangle/I_cR$")
    axes.minorticks_on()
    axes.legend(loc="upper left")
    panels.title(axes, "(b)")
    return panels.finish(figure, voltage, hysteresis)


def _draw_loop(axes: Axes, loop: pd.DataFrame, Q: float, shade: str) -> None:
    bias, upward, downward = loop["bias"], loop["upward"] / Q, loop["downward"] / Q
    dotted: dict[str, Any] = {"color": shade, "linestyle": (0, (1, 1.3)), "linewidth": 1.3}
    axes.plot(bias, upward, label=panels.junction_label(Q, 0), **dotted)
    # Where the branches coincide, a second line would fill the gaps between the dots.
    apart = (upward - downward).abs() > 1e-6
    axes.plot(bias, downward.where(apart | apart.shift(-1, fill_value=False)), **dotted)

    hysteretic = bias[apart & (bias > 0)]
    if len(hysteretic) > 1:
        retrapping, critical = hysteretic.min(), hysteretic.max()
        height = downward[bias == critical].item()
        panels.arrow(axes, (retrapping - 0.035, 0.03 * height), -1, shade)
        panels.arrow(axes, (critical + 0.035, 0.85 * height), 1, shade)
