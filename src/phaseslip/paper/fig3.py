"""Fig. 3: the switching rates by Eq. (3), against the analytic formulas."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phaseslip.figures.style import new_figure, styled
from phaseslip.paper.drawing import panels, rate_curves


@styled()
def draw(rates: pd.DataFrame, colours: Mapping[str, str]) -> Figure:
    figure = new_figure(3.3)
    axes = figure.subplots()
    main, weaker = (rates[rates["panel"] == panel] for panel in ("main", "inset"))

    rate_curves.computed(axes, main, main["escape"], colours["escape"], r"$\Gamma_e$, Eq. (3)")
    rate_curves.formula(axes, main, "kramers", colours)
    _draw_retrapping(axes, main, colours)
    highest = main[["melnikov", "ben_jacob"]].max()
    panels.log_axis(axes, [*main["escape"], *main["retrapping"], *highest])
    axes.set_ylabel(r"$\Gamma/\omega_p$")
    panels.title(axes, panels.junction_label(*main.iloc[0][["Q", "theta"]]))
    rate_curves.legend(figure, axes, columns=3)

    inset = panels.add_inset(axes, (0.15, 0.11, 0.42, 0.34))
    _draw_retrapping(inset, weaker, colours)
    panels.log_axis(inset, weaker["retrapping"])
    inset.set_ylabel(r"$\Gamma_r/\omega_p$")
    panels.corner_label(inset, panels.junction_label(*weaker.iloc[0][["Q", "theta"]]), 0.05, 0.07)
    return panels.finish(figure, rates)


def _draw_retrapping(axes: Axes, rows: pd.DataFrame, colours: Mapping[str, str]) -> None:
    label = r"$\Gamma_r$, Eq. (3)"
    rate_curves.computed(axes, rows, rows["retrapping"], colours["retrapping"], label)
    for name in ("melnikov", "ben_jacob"):
        rate_curves.formula(axes, rows, name, colours)
    if rows["retrapping"].isna().all():
        panels.say_empty(axes)
    panels.bias_axis(axes, rows["bias"])
