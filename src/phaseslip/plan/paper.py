"""The steps that reproduce the paper. Each curve is solved in steps of its own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from phaseslip.config import paper as config
from phaseslip.config.base import rounded
from phaseslip.plan.batches import describe, solve_steps
from phaseslip.plan.step import Product, Step

TABLES = "phaseslip.paper"


def products(paper: config.PaperConfig) -> list[Product]:
    made = [
        *(_fig1(paper.fig1) if paper.fig1 else ()),
        *(_fig2(paper.fig2) if paper.fig2 else ()),
        *(_fig3(paper.fig3) if paper.fig3 else ()),
        *(_fig4(paper.fig4) if paper.fig4 else ()),
        *(_fig5(paper.fig5) if paper.fig5 else ()),
    ]
    return [*made, _checks(paper.checks, made)] if paper.checks else made


def _fig1(fig: config.Fig1) -> list[Product]:
    batches = [step for c in fig.curves for step in _solve("stationary", c.Q, c.theta, fig)]
    voltage = _table(
        "fig1_voltage", "joining:join", "The mean voltage of Fig. 1(b).", batches=batches
    )
    loop = Step(
        "solve_stationary",
        f"noiseless hysteresis of Q={fig.noiseless.Q:g}",
        f"{TABLES}.fig1_hysteresis:solve",
        {"Q": fig.noiseless.Q, "biases": fig.biases()},
    )
    return _figure(
        "fig1",
        "(a) The RCSJ circuit. (b) The mean voltage against the bias, and the hysteresis of the "
        "noiseless junction (dotted).",
        fig.model_dump(include={"curves", "noiseless"}),
        voltage=voltage,
        hysteresis=Product("results/fig1_hysteresis", loop, "The noiseless loop of Fig. 1(b)."),
    )


def _fig2(fig: config.Fig2) -> list[Product]:
    a, b = (
        [step for curve in panel.curves for step in _solve("noise", panel.Q, curve.theta, panel)]
        for panel in (fig.strong_damping, fig.weak_damping)
    )
    junction = {"Q": fig.weak_damping.Q, "theta": fig.inset.theta}
    biases = sorted({curve.bias for curve in fig.inset.curves})
    distribution = Step(
        "solve_stationary",
        f"W(v) of {describe([junction])}",
        f"{TABLES}.fig2_distribution:solve",
        {**junction, "biases": biases, "points": fig.inset.points},
    )
    shown = {"Q", "curves"}
    return _figure(
        "fig2",
        "The Fano factor at (a) strong and (b) weak damping. Insets: forward and backward slips "
        "on the washboard, and the voltage distribution at the biases marked by arrows.",
        fig.model_dump(
            include={"strong_damping": shown, "weak_damping": shown, "inset": {"theta", "curves"}}
        ),
        fano=_table("fig2_fano", "joining:join_panels", "The Fano factors of Fig. 2.", a=a, b=b),
        distribution=Product("results/fig2_distribution", distribution, "W(v) of Fig. 2(b)."),
    )


def _fig3(fig: config.Fig3) -> list[Product]:
    return _figure(
        "fig3",
        "The escape and retrapping rates by Eq. (3), against the formulas of Kramers, Mel'nikov "
        "and Ben-Jacob. Inset: the retrapping rate at weaker damping.",
        fig.model_dump(include={"colours"}),
        rates=_table(
            "fig3_rates",
            "comparisons:switching_rates",
            "The switching rates of Fig. 3.",
            main=[_fano_rates(fig.rates)],
            inset=[_fano_rates(fig.inset)],
        ),
    )


def _fig4(fig: config.Fig4) -> list[Product]:
    strong, weak = fig.strong_damping, fig.weak_damping
    bars = [rounded(bias) for bias in (strong.bars, *weak.bars)]
    line = _solve("noise", weak.Q, weak.theta, weak, weak.line.values())
    ranges = {
        name: _junction(sweep) | {"start": sweep.biases()[0], "stop": sweep.biases()[-1]}
        for name, sweep in (("strong_damping", strong), ("weak_damping", weak))
    }
    formulas = Step("build_table", "fig4_formulas", f"{TABLES}.comparisons:slip_formulas", ranges)
    return _figure(
        "fig4",
        "(a) The Fano factor at small bias, direct (line) and recombined from the slip rates "
        "(dots). (b) The slip rates at strong damping; inset: the single-slip rate against "
        "Kramers. (c), (d) The slip rates at weak damping; insets: detailed balance, and the "
        "shares of single and double slips against Mel'nikov.",
        {"bars": bars, **fig.model_dump(include={"colours"})},
        fano=_table("fig4_fano", "joining:join", "The line of Fig. 4(a).", batches=line),
        slips=_table(
            "fig4_slips",
            "comparisons:slip_rates",
            "The phase-slip rates of Fig. 4.",
            strong_damping=_sweep("slip_rates", strong, bars[:1]),
            weak_damping=_sweep("slip_rates", weak, bars[1:]),
        ),
        formulas=Product("results/fig4_formulas", formulas, "The lines in the insets of Fig. 4."),
    )


def _fig5(fig: config.Fig5) -> list[Product]:
    junctions = [_junction(column) for column in fig.columns]
    return _figure(
        "fig5",
        "The retrapping rate by the slowest mode, Eq. (3), Mel'nikov and Ben-Jacob; each against "
        "the slowest mode; and the separation of that mode from the next.",
        {"junctions": junctions, **fig.model_dump(include={"colours"})},
        rates=_table(
            "fig5_retrapping",
            "comparisons:retrapping_rates",
            "The retrapping rates of Fig. 5.",
            mode=[step for column in fig.columns for step in _sweep("switching_rates", column)],
            fano=[_fano_rates(column) for column in fig.columns],
        ),
    )


def _checks(checks: config.Checks, made: Sequence[Product]) -> Product:
    points = [_junction(each) | {"bias": b} for each in checks.noise for b in each.bias.values()]
    routes, simulation = (
        "phaseslip.paper.checks.witnesses:solve",
        "phaseslip.paper.checks.simulation:solve",
    )
    inputs: dict[str, Step | list[Step]] = {
        "routes": Step("solve_noise", "second routes to the noise", routes, {"points": points}),
        "simulation": Step(
            "simulate_langevin", "Langevin run", simulation, checks.langevin.model_dump()
        ),
    }
    for name, quantity in (("slips", "slip_rates"), ("slip_noise", "noise")):
        inputs[name] = [
            step
            for each in checks.slips
            for step in solve_steps(quantity, _junction(each), each.bias.values())
        ]
    sources = {"fig2_fano": "fano", "fig3_rates": "rates", "fig4_slips": "slip_rates"}
    for product in made:
        if source := sources.get(product.path.removeprefix("results/")):
            inputs[source] = product.step
    step = Step("run_checks", "checks", "phaseslip.paper.checks.verdicts:run", inputs=inputs)
    return Product("results/checks", step, "The numerical checks and the paper's claims.")


def _junction(section: config.Junction) -> dict[str, float]:
    return {"Q": section.Q, "theta": section.theta}


def _solve(
    quantity: str, Q: float, theta: float, grid: config.Biases, biases: Iterable[float] = ()
) -> list[Step]:
    """Solve on the grid, or at `biases` with the grid's tolerance."""
    junction = {"Q": Q, "theta": theta}
    return solve_steps(quantity, junction, sorted(biases) or grid.biases(), rtol=grid.rtol)


def _sweep(quantity: str, sweep: config.Sweep, also: Iterable[float] = ()) -> list[Step]:
    return _solve(quantity, sweep.Q, sweep.theta, sweep, {*sweep.biases(), *also})


def _fano_rates(sweep: config.Sweep) -> Step:
    label = f"Eq. (3) for {describe([_junction(sweep)])}"
    inputs = {"noise": _sweep("noise", sweep)}
    return Step("extract_rates", label, f"{TABLES}.fig3_rates:extract", inputs=inputs)


def _table(name: str, function: str, caption: str, **inputs: Sequence[Step]) -> Product:
    step = Step("build_table", name, f"{TABLES}.{function}", inputs=inputs)
    return Product(f"results/{name}", step, caption)


def _figure(
    name: str, caption: str, parameters: Mapping[str, Any], **tables: Product
) -> list[Product]:
    """The figure, after the tables that it is drawn from."""
    inputs = {argument: table.step for argument, table in tables.items()}
    step = Step("draw_figure", name, f"phaseslip.paper.{name}:draw", parameters, inputs)
    return [*tables.values(), Product(f"figures/{name}", step, caption)]
