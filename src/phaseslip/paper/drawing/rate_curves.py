"""The curves of switching rates that Figs. 3 and 5 share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phaseslip.figures.style import BLACK
from phaseslip.paper.drawing import panels

_FORMULAS = {
    "kramers": ("Kramers", (0, (2.5, 1.5))),
    "melnikov": ("Mel’nikov", (0, (5, 2))),
    "ben_jacob": ("Ben-Jacob", (0, (5, 1.5, 1, 1.5))),
}


def computed(
    axes: Axes,
    rows: pd.DataFrame,
    values: "pd.Series[float]",
    colour: str,
    label: str,
    valid: str = "valid",
    **options: Any,
) -> None:
    """A solid line that is only faint where its method does not hold."""
    options["color"] = panels.colour(colour)
    axes.plot(rows["bias"], panels.positive(values), alpha=panels.FAINT, **options)
    axes.plot(rows["bias"], panels.positive(values.where(rows[valid])), label=label, **options)


def formula(
    axes: Axes,
    rows: pd.DataFrame,
    name: str,
    colours: Mapping[str, str],
    unit: "float | pd.Series[float]" = 1.0,
) -> None:
    label, dashes = _FORMULAS[name]
    values, shade = panels.positive(rows[name] / unit), panels.colour(colours[name])
    axes.plot(rows["bias"], values, color=shade, linestyle=dashes, linewidth=0.9, label=label)


def legend(figure: Figure, axes: Axes, columns: int) -> None:
    handles, _ = axes.get_legend_handles_labels()
    handles.append(Line2D([], [], color=BLACK, alpha=panels.FAINT, label="faint: not valid"))
    figure.legend(
        handles=handles, loc="outside upper center", ncols=columns, handlelength=2.6, borderpad=0.5
    )
