"""What an entry of the registry holds."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from phaseslip.model.scales import Laboratory

_DUALS = {"I": "V", "V": "I", "i": "v", "v": "i", "voltage": "current", "current": "voltage"}
_DUAL_UNITS = {"A": "V", "V": "A", "ohm": "S"}


def dual(text: str, words: Mapping[str, str] = _DUALS) -> str:
    """A junction's label as a phase-slip wire's, with current and voltage exchanged.

    >>> dual("S_V"), dual("mean_voltage")
    ('S_I', 'mean_current')
    """
    return re.sub(r"[A-Za-z]+", lambda word: words.get(word[0], word[0]), text)


def dual_sentence(text: str) -> str:
    """The same for a message, which may also name functions and single letters.

    >>> dual_sentence("I is below the retrapping current; see retrapping_current")
    'I is below the retrapping voltage; see retrapping_current'
    """
    return re.sub(r"\b(current|(mean_)?voltage)\b(?!-phase)", lambda word: dual(word[0]), text)


@dataclass(frozen=True)
class Unit:
    """An SI unit, the ending of a column in it, and how much of it a dimensionless 1 is."""

    symbol: str
    suffix: str
    size: "Callable[[Laboratory], float]" = lambda _: 1.0


@dataclass(frozen=True)
class Column:
    """A column of a table. With a `unit`, a device's table has its SI twin beside it.

    Args:
        symbol: its label in a figure, in TeX; `si_symbol` is the twin's, if that differs.
        attribute: where the solver's result holds it, if not under its name.
        si_name: the stem of the twin's name, if that differs.
    """

    name: str
    unit: Unit | None = None
    symbol: str = ""
    si_symbol: str = ""
    attribute: str = ""
    si_name: str = ""

    @property
    def twin(self) -> str:
        return f"{self.si_name or self.name}_{self.unit.suffix}" if self.unit else self.name

    def of_wire(self, is_wire: bool) -> Self:
        """The column as a phase-slip wire has it, if `is_wire`."""
        if not is_wire:
            return self
        texts = {key: dual(getattr(self, key)) for key in ("name", "symbol", "si_symbol")}
        if (unit := self.unit) is not None:
            unit = Unit(dual(unit.symbol, _DUAL_UNITS), dual(unit.suffix, _DUAL_UNITS), unit.size)
        return replace(self, unit=unit, **texts)


@dataclass(frozen=True, kw_only=True)
class Setting(Column):
    """What a user gives: a key of a config, a flag of a command, and an argument of the solver.

    Args:
        limits: bounds under Pydantic's names gt, ge, le and lt.
        single: the type of a setting that takes one value, or its choices. Others take many.
        default: the value where none is given.
        of_device: the same for a junction in laboratory units, as a dimensionless number.
        argument: the solver's name for it, if that differs.
    """

    help: str
    limits: Mapping[str, Any] = field(default_factory=dict)
    single: type | tuple[str, ...] | None = None
    default: float | None = None
    of_device: "Callable[[Laboratory], float] | None" = None
    argument: str = ""


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


@dataclass(frozen=True)
class Series:
    """A column, in the rows whose other columns have the values in `where`."""

    column: str
    label: str = ""
    where: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Panel:
    """Up to three series on one axis, which has the first one's symbol unless it has its own.

    With `log`, values that span decades get a logarithmic axis. `unsigned` drops their sign.
    """

    series: Sequence[Series]
    symbol: str = ""
    log: bool = False
    unsigned: bool = False


def panel(column: str, **look: Any) -> Panel:
    return Panel([Series(column)], **look)


@dataclass(frozen=True)
class Plot:
    """Stacked panels, with a curve for each value of the other swept parameters.

    Args:
        against: the columns to draw against, best first.
        stem: the file's name, for a quantity's further figures.
        overview: it has a point for each solve, and is drawn only for a sweep.
        draw: ``"module:function"`` from a `figures.study.View` to a figure, in place of panels.
    """

    panels: Sequence[Panel] = ()
    against: Sequence[str] = ("bias",)
    stem: str = ""
    overview: bool = False
    draw: str = ""


@dataclass(frozen=True)
class Command:
    """``phaseslip NAME``. A further quantity of one command is chosen by its `flag`.

    Args:
        examples: flags for the help. A test runs each.
        advice: what to say when a point does not converge.
    """

    name: str
    examples: Sequence[str] = ()
    flag: str = ""
    advice: str = ""


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A solver, and how its results become a table, a figure and a command.

    Args:
        solver: ``"module:function"``, called with a junction and the settings by keyword.
        axes: settings of which each value is a solve. Jobs share out the last.
        grids: settings that go to the solver whole. Each value is a row, and a result's array
            has an axis for each. A whole number n stands for the rows 1 to n.
        options: settings with one value and no column. Without a default, they may be left out.
        columns: what a row takes from the result, besides `error` and `reason`.
        batch: the most solves in one job.
        weight: how many points one solve counts for towards a config's limit.
        noiseless: whether the solver takes a temperature of 0.
        sweep: ``"module:class"`` of the solver's argument `sweep`, through which the solves of a
            job share their work. It is made from the values of the last axis, and has a method
            ``can_share(junction)``.
        fallback: where the solver refuses, a simpler one that may still fill some columns: its
            ``solver``, its ``arguments`` and its ``columns``. The first solver must import both.
        notes: facts for the table's metadata.
        tunnelling: the note that replaces a device's quantum warning, unless a column `method`
            is nowhere quantum.
        shown: ``"module:function"`` that picks the rows worth printing and drawing.
        tables: further tables by name, each a ``"module:function"`` of the first.
        via: the workflow solves this quantity first, and gives its rows to this function.
    """

    name: str
    summary: str
    solver: str
    axes: Sequence[Setting]
    grids: Sequence[Setting] = ()
    options: Sequence[Setting] = ()
    columns: Sequence[Column]
    plots: Sequence[Plot] = ()
    command: Command | None = None
    batch: int = 1
    weight: int = 1
    noiseless: bool = False
    sweep: str = ""
    fallback: Mapping[str, Any] | None = None
    notes: Mapping[str, str] = field(default_factory=dict)
    tunnelling: str = ""
    shown: str = ""
    tables: Mapping[str, str] = field(default_factory=dict)
    via: "tuple[Quantity, str] | None" = None

    @property
    def settings(self) -> list[Setting]:
        return [*self.axes, *self.grids, *self.options]

    def column(self, name: str) -> Column:
        """A column without a unit or a symbol, if the entry does not describe it."""
        return next((c for c in (*self.columns, *self.settings) if c.name == name), Column(name))

    def job(self, junctions: Sequence[Mapping[str, Any]], **settings: Any) -> dict[str, Any]:
        """The arguments of `tables.solving.solve`, as plain built-ins.

        A job reads nothing else of the registry, so a new entry or label solves nothing again.
        """
        layout = {
            "axes": [setting.name for setting in self.axes],
            "grids": [setting.name for setting in self.grids],
            "arguments": {s.name: s.argument for s in self.settings if s.argument},
            "columns": [[column.name, column.attribute or column.name] for column in self.columns],
            "notes": dict(self.notes),
            "sweep": self.sweep,
            "fallback": self.fallback,
        }
        return {"solver": self.solver, "layout": layout, "junctions": list(junctions), **settings}
