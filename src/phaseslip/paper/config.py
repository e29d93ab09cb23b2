"""The ``paper`` section of a config. Its values are in ``config.yaml``, and only there."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from phaseslip.config.base import Grid, Range, Section, rounded

COLOUR_NAMES = (
    *("blue", "vermilion", "green", "purple", "orange", "sky", "black", "grey"),
    *("red", "brown", "cyan", "magenta", "yellow", "gray"),
)


def _known_colour(name: object) -> object:
    if name in COLOUR_NAMES or (isinstance(name, str) and re.fullmatch("#[0-9A-Fa-f]{6}", name)):
        return name
    raise ValueError(f'use a code in quotes, such as "#0072B2", or {", ".join(COLOUR_NAMES)}')


def _above_zero(grid: Grid) -> Grid:
    form = grid.root
    if min((form.start, form.stop) if isinstance(form, Range) else grid.values()) <= 0:
        raise ValueError("every bias here must be above 0")
    return grid


Colour = Annotated[str, BeforeValidator(_known_colour)]
Positive = Annotated[float, Field(gt=0)]
PositiveGrid = Annotated[Grid, AfterValidator(_above_zero)]


class Biases(Section):
    bias: PositiveGrid
    """The bias currents i_b."""
    refine: tuple[PositiveGrid, ...] = ()
    """More grids of biases, for where the curve turns quickly."""
    rtol: float = Field(default=1e-8, ge=1e-13, lt=1)
    """The relative error that each point must meet."""

    def biases(self) -> list[float]:
        return sorted({bias for grid in (self.bias, *self.refine) for bias in grid.values()})

    def ends(self) -> dict[str, float]:
        return {"start": self.biases()[0], "stop": self.biases()[-1]}

    def point_count(self) -> int:
        return sum(map(len, (self.bias, *self.refine)))


class Junction(Section):
    Q: Positive
    """The quality factor."""
    theta: Positive
    """The temperature Θ."""


class Sweep(Biases, Junction):
    """One junction over a grid of biases."""


class VoltageCurve(Junction):
    colour: Colour
    line: Literal["solid", "dashed", "dotted", "dashdot"] = "solid"


class NoiselessCurve(Section):
    Q: Positive
    colour: Colour


class Fig1(Biases):
    """The circuit, and the mean voltage against the bias."""

    bias: Grid
    refine: tuple[Grid, ...] = ()
    curves: tuple[VoltageCurve, ...] = Field(min_length=1, max_length=8)
    noiseless: NoiselessCurve
    """The hysteresis loop at Θ = 0."""

    def point_count(self) -> int:
        return super().point_count() * (len(self.curves) + 1)


class FanoCurve(Section):
    theta: Positive
    colour: Colour


class FanoPanel(Biases):
    Q: Positive
    curves: tuple[FanoCurve, ...] = Field(min_length=1, max_length=8)

    def point_count(self) -> int:
        return super().point_count() * len(self.curves)


class DistributionCurve(Section):
    bias: Positive
    colour: Colour


class Distributions(Section):
    theta: Positive
    points: int = Field(ge=2, le=10_000)
    """The number of voltages. Their range follows the junction."""
    curves: tuple[DistributionCurve, ...] = Field(min_length=1, max_length=8)


class Fig2(Section):
    """The Fano factor at several temperatures."""

    strong_damping: FanoPanel
    weak_damping: FanoPanel
    inset: Distributions
    """W(v), at the Q of weak_damping."""

    def point_count(self) -> int:
        panels = self.strong_damping.point_count() + self.weak_damping.point_count()
        return panels + len(self.inset.curves)


class Fig3Colours(Section):
    escape: Colour
    retrapping: Colour
    kramers: Colour
    melnikov: Colour
    ben_jacob: Colour


class Fig3(Section):
    """The switching rates by the paper's Eq. (3), against the analytic formulas."""

    rates: Sweep
    inset: Sweep
    colours: Fig3Colours

    def point_count(self) -> int:
        return self.rates.point_count() + self.inset.point_count()


class StrongSlips(Sweep):
    bars: Positive
    """The bias at which panel (b) shows every order."""


class WeakSlips(Sweep):
    bars: tuple[Positive, Positive]
    """The biases at which panels (c) and (d) show every order."""
    line: PositiveGrid
    """The biases of the directly computed Fano factor in panel (a)."""


class Fig4Colours(Section):
    forward: Colour
    backward: Colour
    single: Colour
    double: Colour
    theory: Colour


class Fig4(Section):
    """The rates of multiple phase slips. Each bias is a dot."""

    strong_damping: StrongSlips
    weak_damping: WeakSlips
    colours: Fig4Colours

    def bars(self) -> list[float]:
        """The biases of panels (b), (c) and (d)."""
        return [rounded(bias) for bias in (self.strong_damping.bars, *self.weak_damping.bars)]

    def point_count(self) -> int:
        weak = self.weak_damping
        return self.strong_damping.point_count() + weak.point_count() + len(weak.line) + 3


class Fig5Colours(Section):
    mode: Colour
    fano: Colour
    melnikov: Colour
    ben_jacob: Colour


class Fig5(Section):
    """The retrapping rate by four methods, near the onset of bistability."""

    columns: tuple[Sweep, ...] = Field(min_length=1, max_length=4)
    colours: Fig5Colours

    @field_validator("columns")
    @classmethod
    def _differ(cls, columns: tuple[Sweep, ...]) -> tuple[Sweep, ...]:
        if len({(column.Q, column.theta) for column in columns}) < len(columns):
            raise ValueError("two columns have the same Q and theta; join their grids with refine")
        return columns

    def point_count(self) -> int:
        return sum(column.point_count() for column in self.columns)


class Points(Junction):
    bias: PositiveGrid


class LangevinRun(Junction):
    bias: Positive
    duration: Positive
    """The length of each trajectory, in units of 1/ω_p."""
    trajectories: int = Field(ge=100)
    seed: int = Field(ge=0)


class Checks(Section):
    """The points of the numerical checks. The paper's claims are read off the figures' tables."""

    noise: tuple[Points, ...] = Field(min_length=1)
    """Where two routes to ⟨v⟩ and S are compared, and W is integrated."""
    slips: tuple[Points, ...] = Field(min_length=1)
    """Where detailed balance and the recombination of Γ_n are tested."""
    langevin: LangevinRun

    def point_count(self) -> int:
        return sum(len(points.bias) for points in (*self.noise, *self.slips)) + 1


class PaperConfig(Section):
    """The paper's figures and checks. Only the sections that are listed are built."""

    fig1: Fig1 | None = None
    fig2: Fig2 | None = None
    fig3: Fig3 | None = None
    fig4: Fig4 | None = None
    fig5: Fig5 | None = None
    checks: Checks | None = None

    def point_count(self) -> int:
        sections = (self.fig1, self.fig2, self.fig3, self.fig4, self.fig5, self.checks)
        return sum(section.point_count() for section in sections if section)
