"""The drawings that show no data: the circuit and the washboard."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import ArrayLike

from phaseslip.figures.style import BLACK, BLUE, ORANGE


def draw_circuit(axes: Axes) -> None:
    """A current source that feeds the junction, a resistor and a capacitor in parallel."""
    source, junction, resistor, capacitor, terminal = 0.0, 2.0, 4.0, 6.0, 7.5

    def wire(x: ArrayLike, y: ArrayLike, width: float = 0.8) -> None:
        axes.plot(x, y, color=BLACK, linewidth=width, solid_joinstyle="miter", clip_on=False)

    for y in (-1, 1):
        wire([source, terminal], [y, y])
        axes.plot([junction, resistor, capacitor], [y] * 3, "o", color=BLACK, markersize=2.2)
        axes.plot(terminal, y, "o", color=BLACK, markerfacecolor="white", markeredgewidth=0.8)
        for x, gap in ((source, 0.42), (junction, 0), (resistor, 0.54), (capacitor, 0.11)):
            wire([x, x], [y, y * gap])
        wire([junction - 0.28, junction + 0.28], [-0.28 * y, 0.28 * y], 1.3)
        wire([capacitor - 0.4, capacitor + 0.4], [0.11 * y] * 2, 1.3)
    axes.add_patch(Circle((source, 0), 0.42, fill=False, linewidth=0.8))
    _arrow(axes, (source, -0.3), (source, 0.32))
    zigzag = np.array([0, 1, -1, 1, -1, 1, -1, 0])
    wire(resistor + 0.19 * zigzag, [-0.54, *np.linspace(-0.45, 0.45, 6), 0.54])
    _arrow(axes, (terminal, -0.82), (terminal, 0.82), style="<|-|>")

    labels = {source - 0.8: "$I_b$", junction - 0.62: "$I_c$", resistor - 0.55: "$R$"}
    for x, label in (labels | {capacitor - 0.72: "$C$", terminal + 0.35: "$V$"}).items():
        axes.text(x, 0, label, ha="center", va="center", fontsize=9)
    axes.update_datalim([(-1.1, -1.1), (8.1, 1.1)])
    axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def draw_washboard(axes: Axes) -> None:
    """A particle in the tilted potential −cos φ − i_b φ, with a slip to either side."""
    tilt = 0.17
    well = float(np.arcsin(tilt))
    bottom = -np.cos(well) - tilt * well
    phi = well + np.linspace(-2.75 * np.pi, 2.75 * np.pi, 300)
    axes.plot(phi, -np.cos(phi) - tilt * phi, color=BLACK, linewidth=0.9)
    axes.plot(well, bottom + 0.5, "o", color=BLACK, markersize=4.2)
    for order, colour, height in ((1, BLUE, 3.05), (-1, ORANGE, 4.15)):
        step = 2 * np.pi * order
        start, end = (well + 0.3 * order, bottom + 1.75), (well + step, bottom + 1.6 - tilt * step)
        _arrow(axes, start, end, colour, bend=-0.6 * order)
        axes.text(well + 0.58 * step, bottom + height, rf"$\Gamma_{{{order}}}$", ha="center")
    axes.set(xlim=(phi[0], phi[-1]), ylim=(bottom - 1.4, bottom + 5.2))
    axes.set_axis_off()


def _arrow(
    axes: Axes,
    start: tuple[float, float],
    end: tuple[float, float],
    colour: str = BLACK,
    style: str = "-|>",
    bend: float = 0.0,
) -> None:
    arrow = FancyArrowPatch(start, end, arrowstyle=style, mutation_scale=6, shrinkA=0, shrinkB=0)
    arrow.set(connectionstyle=f"arc3,rad={bend}", color=colour, linewidth=0.8)
    axes.add_patch(arrow)
