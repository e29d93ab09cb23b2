"""The entries of the rates of phase slips, escape and retrapping."""

from phaseslip.quantities import shared
from phaseslip.quantities.entry import Column, Command, Panel, Plot, Quantity, Series, panel
from phaseslip.quantities.shared import BIAS, EXAMPLE_DEVICE, FANO, MEAN_VOLTAGE, RATE, RTOL, VALID

_ESCAPE = Column("escape", RATE, r"\Gamma_e")
_RETRAPPING = Column("retrapping", RATE, r"\Gamma_r")
_BOTH = [Series("escape", "escape"), Series("retrapping", "retrapping")]

_SLIP_GRID = Quantity(
    name="slip_grid",
    summary="λ₀ on the grid of k from which the slip rates follow",
    solver="phaseslip.observables.slips:slip_grid",
    axes=[BIAS],
    options=[RTOL],
    columns=[
        Column("k"),
        *(
            Column(f"{contour}_{part}", attribute=f"{contour}.{part}")
            for contour in ("forward", "backward")
            for part in ("real", "imag")
        ),
        Column("gap"),
    ],
)

ENTRIES = (
    Quantity(
        name="slip_rates",
        summary="the rates of phase slips by 2πn",
        solver="phaseslip.observables.slips:slip_rates",
        axes=[BIAS],
        options=[RTOL],
        columns=[
            Column("n", symbol="n", attribute="orders"),
            Column("rate", RATE, r"\Gamma_n", attribute="rates"),
            Column("uncertainty", RATE, attribute="uncertainties"),
            Column("total", RATE),
            Column("gap", RATE),
            MEAN_VOLTAGE,
            FANO,
            VALID,
        ],
        plots=[Plot(draw="phaseslip.figures.slips:draw")],
        command=Command(
            "slips",
            ["--Q 5 --theta 0.14 --bias 0.2 --plot slips.png", f"{EXAMPLE_DEVICE} --bias 30nA"],
        ),
        batch=24,
        shown="phaseslip.tables.slip_orders:leading_orders",
        via=(_SLIP_GRID, "phaseslip.tables.slip_rates:extract"),
    ),
    Quantity(
        name="switching_rates",
        summary="the escape and retrapping rates",
        solver="phaseslip.observables.switching:switching_rates",
        axes=[BIAS],
        options=[RTOL],
        columns=[_ESCAPE, _RETRAPPING, Column("separation"), Column("ambiguity"), VALID],
        plots=[Plot([Panel(_BOTH, r"\Gamma", log=True)])],
        command=Command(
            "rates",
            ["--Q 5 --theta 0.14 --bias 0.4:0.6:5"],
            advice="--escape-only and --retrapping-only reach junctions too cold for both rates",
        ),
        batch=64,
    ),
    Quantity(
        name="escape_rate",
        summary="the escape rate alone, which reaches colder junctions",
        solver="phaseslip.observables.escape:escape_rate",
        axes=[BIAS],
        options=[RTOL],
        columns=[_ESCAPE, Column("ambiguity"), VALID],
        plots=[Plot([panel("escape", log=True)])],
        command=Command(
            "rates",
            ["--Ic 1uA --R 1kOhm --C 100fF --T 0.4K --bias 850nA --escape-only"],
            flag="--escape-only",
        ),
        batch=48,
    ),
    Quantity(
        name="quantum_escape_rate",
        summary="the escape rate with tunnelling",
        solver="phaseslip.observables.quantum:quantum_escape_rate",
        axes=[BIAS],
        options=[shared.HBAR, RTOL],
        columns=[
            _ESCAPE,
            Column("regime"),
            Column("exponent"),
            Column("crossover_temperature", shared.TEMPERATURE, r"\Theta_0", "T_0"),
            Column(
                "escape_temperature", shared.TEMPERATURE, r"\Theta_\mathrm{esc}", r"T_\mathrm{esc}"
            ),
            VALID,
        ],
        plots=[Plot([panel("escape", log=True), panel("escape_temperature")])],
        command=Command(
            "rates",
            ["--Ic 1uA --R 1kOhm --C 50fF --T 50mK --bias 750nA:850nA:5 --quantum"],
            flag="--quantum",
        ),
        batch=48,
        noiseless=True,
        tunnelling="the rate is semiclassical, and its error includes that",
    ),
    Quantity(
        name="retrapping_rate",
        summary="the retrapping rate alone",
        solver="phaseslip.observables.retrapping:retrapping_rate",
        axes=[BIAS],
        options=[RTOL],
        columns=[_RETRAPPING, Column("ambiguity"), VALID],
        plots=[Plot([panel("retrapping", log=True)])],
        command=Command(
            "rates",
            ["--Q 60 --theta 0.01 --bias 0.026 --retrapping-only --rtol 0.01"],
            flag="--retrapping-only",
        ),
        batch=64,
    ),
)
