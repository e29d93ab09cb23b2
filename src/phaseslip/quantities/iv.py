"""The entry of the I-V curve."""

from dataclasses import replace

from phaseslip.quantities.entry import Column, Command, Panel, Plot, Quantity, Series
from phaseslip.quantities.ramps import RAMP
from phaseslip.quantities.shared import ATOL, BIAS, HBAR, MEAN_VOLTAGE, NOT_NEGATIVE, SLOPE

_BRANCHES = ("rising", "falling")
_RAMP = replace(
    RAMP,
    help=f"{RAMP.help}; 0 for the stationary curve (default: 0, and for a device Ic per second)",
    limits=NOT_NEGATIVE,
    default=0.0,
    of_device=lambda device: device.bias_scale / device.ramp_scale,
)

PANELS = (
    Panel([Series(name, name) for name in _BRANCHES]),
    Panel([Series(f"{name}_slope", name) for name in _BRANCHES]),
)

ENTRIES = (
    Quantity(
        name="iv_curve",
        summary="the I-V curve on a ramp, with both branches and dV/dI",
        solver="phaseslip.experiments.iv.curve:iv_curve",
        axes=[_RAMP],
        grids=[replace(BIAS, argument="biases")],
        options=[ATOL, replace(HBAR, default=0.0)],
        columns=[
            *(replace(MEAN_VOLTAGE, name=name) for name in _BRANCHES),
            *(replace(SLOPE, name=f"{name}_slope") for name in _BRANCHES),
            Column("method"),
        ],
        plots=[Plot(draw="phaseslip.figures.iv:draw_study")],
        command=Command(
            "iv",
            [
                "--Ic 100uA --R 5ohm --C 0.5pF --T 4.2K --bias -200uA:200uA:201 --plot iv.png",
                "--Q 5 --theta 0.002 --ramp 1e-10 --bias 0:1.2:13",
            ],
        ),
        noiseless=True,
        notes={
            "curve": "unless it is given, the ramp is Ic per second for a device and otherwise 0; "
            "error is absolute, in units of Ic·R"
        },
        tunnelling="escape includes tunnelling; retrapping and the running state are classical",
    ),
)
