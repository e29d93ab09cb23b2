"""The entry of the Shapiro map."""

from dataclasses import replace

from phaseslip.quantities import shared
from phaseslip.quantities.entry import Column, Command, Plot, Quantity, Setting

_FREQUENCY = Setting(
    "frequency",
    shared.FREQUENCY,
    r"\Omega",
    "f",
    help="that of a map's drive, as Ω/ω_p (Ω/ω_c without C) or such as 10GHz",
    limits=shared.POSITIVE,
)
_AMPLITUDE = Setting(
    "amplitude",
    shared.CURRENT,
    r"i_\mathrm{ac}",
    r"I_\mathrm{ac}",
    help="those of a map's drive, in the units of the bias",
    limits=shared.NOT_NEGATIVE,
    argument="amplitudes",
)
_SEED = Setting(
    "seed", help="for simulated points (default: 0)", single=int, limits=shared.NOT_NEGATIVE
)

ENTRIES = (
    Quantity(
        name="shapiro_map",
        summary="Shapiro steps: the voltage and dV/dI against the bias and a drive's amplitude",
        solver="phaseslip.experiments.shapiro.maps:quiet_map",
        axes=[_FREQUENCY, _AMPLITUDE],
        grids=[replace(shared.BIAS, argument="biases")],
        options=[shared.ATOL, _SEED],
        columns=[
            shared.MEAN_VOLTAGE,
            shared.SLOPE,
            Column("order"),
            Column("method"),
            shared.VALID,
        ],
        plots=[Plot(draw="phaseslip.figures.shapiro:draw_study")],
        command=Command(
            "shapiro",
            [
                "--Q 0 --theta 0.02 --frequency 0.5 --amplitude 1 --bias 0:1.5:16",
                "--Ic 10uA --R 4ohm --T 4.2K --frequency 10GHz --amplitude 0:30uA:7 "
                "--bias 0:20uA:41 --plot shapiro.png",
            ],
        ),
        batch=8,
        noiseless=True,
        notes={"error": "error is absolute, in units of Ic·R; order is the voltage over hf/2e"},
        tables={"shapiro_steps": "phaseslip.tables.shapiro_steps:step_table"},
    ),
)
