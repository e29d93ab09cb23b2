"""The figure of a quantity's table, as its entry describes it."""

import pkgutil
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from phaseslip.figures.study_panels import draw_panels, given_columns, selected
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Panel, Plot, Quantity, dual
from phaseslip.quantities.parameters import PARAMETERS, TRANSPARENCY, described

# A variable with this many values makes a curve, even if another has more.
_ENOUGH_FOR_A_CURVE = 5


def study_figure(quantity: str, title: str, table: pd.DataFrame, stem: str = "") -> Figure:
    entry = QUANTITIES[quantity]
    plot = next(plot for plot in entry.plots if plot.stem == stem)
    if entry.shown:
        table = pkgutil.resolve_name(entry.shown)(table)
    if plot.overview:
        table = table.drop_duplicates(given_columns(table))
    view = View(entry, title, table)
    figure: Figure = pkgutil.resolve_name(plot.draw)(view) if plot.draw else view.draw(plot)
    return figure


class View:
    """A table's columns, in laboratory units where it has them."""

    def __init__(self, entry: Quantity, title: str, table: pd.DataFrame) -> None:
        self.title, self.table = title, table.copy()
        self.is_wire = PARAMETERS["Vc"].twin in table
        parameters = (*PARAMETERS.values(), TRANSPARENCY, *entry.settings)
        known = {each.name: described(each, self.is_wire) for each in parameters}
        self._names, symbols = {}, {}
        for name, column in (
            known | {c.name: c.of_wire(self.is_wire) for c in entry.columns}
        ).items():
            symbols[column.twin] = column.si_symbol or column.symbol
            symbols[column.name] = column.symbol
            self._names[name] = column.twin if column.twin in table else column.name
        if not table["Q"].all():  # without a capacitance, time is in units of 1/ω_c
            rate = r"\omega_{p,c}" if table["Q"].any() else r"\omega_c"
            symbols = {name: text.replace(r"\omega_p", rate) for name, text in symbols.items()}
        # Not the provenance: pandas copies attrs at every operation, slowly for a large sweep.
        self.table.attrs = {name: table.attrs[name] for name in ("units", "notes")}
        self.table.attrs["symbols"] = symbols

    def column(self, name: str) -> str:
        """The table's best column for one that the entry names."""
        return self._names.get(name, name)

    def label(self, text: str) -> str:
        """A junction's symbol or words, made true for a phase-slip wire."""
        return dual(text) if self.is_wire else text

    def abscissa(self, preferred: Sequence[str]) -> str:
        """The first of `preferred` that makes a curve, or else the parameter with most values."""
        counts = {name: self.table[name].nunique() for name in given_columns(self.table)}
        counts.pop("cpr", None)
        forms = [form for name in preferred for form in (name, self.column(name))]
        if counts.keys().isdisjoint(forms):
            return self.column(preferred[0])  # the solver chose its values
        ranked = [name for name in (*forms, *counts) if name in counts]
        enough = min(_ENOUGH_FOR_A_CURVE, max(counts.values()))
        return next((name for name in forms if counts.get(name, 0) >= enough), None) or max(
            ranked, key=counts.__getitem__
        )

    def draw(self, plot: Plot) -> Figure:
        panels = [self._resolved(panel) for panel in plot.panels]
        filled = [panel for panel in panels if len(selected(self.table, panel.series[0]))]
        return draw_panels(self.table, self.abscissa(plot.against), filled, self.title)

    def _resolved(self, panel: Panel) -> Panel:
        series = [replace(each, column=self.column(each.column)) for each in panel.series]
        first = series[0].column
        symbol = self.label(panel.symbol) or self.table.attrs["symbols"][first]
        if panel.unsigned and (self.table[first] < 0).any():
            symbol, self.table[first] = f"|{symbol}|", self.table[first].abs()
        return replace(panel, series=series, symbol=symbol)
