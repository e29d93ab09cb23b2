"""The figure of slip rates: against the order for a few biases, and otherwise against the bias."""

from matplotlib.figure import Figure

from phaseslip.figures.study import View
from phaseslip.quantities.entry import Panel, Plot, Series, panel

_MOST_SPECTRA = 7


def draw(view: View) -> Figure:
    if view.table[view.abscissa(["bias"])].nunique() <= _MOST_SPECTRA:
        return view.draw(Plot([panel("rate", log=True)], against=["n"]))
    orders = [Series("rate", f"$n = {n}$", {"n": n}) for n in (1, 2, -1)]
    return view.draw(Plot([Panel(orders, log=True)]))
