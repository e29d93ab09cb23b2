"""The entries of what a ramp of the bias shows."""

from dataclasses import replace

from phaseslip.quantities import shared
from phaseslip.quantities.entry import Column, Plot, Quantity, Setting, panel
from phaseslip.quantities.shared import BIAS, CURRENT

RAMP = Setting(
    "ramp",
    shared.CURRENT_PER_TIME,
    r"\mathrm{d}i_b/\mathrm{d}\tau",
    r"\mathrm{d}I_b/\mathrm{d}t",
    help="the speed di_b/dτ of the bias, or a current per time such as 1mA/s",
    limits=shared.POSITIVE,
)
_DETECTOR_TIME = Setting(
    "detector_time",
    shared.TIME,
    r"\tau_d",
    "t_d",
    help="how long a new state must last to count, in 1/ω_p or such as 10us",
    limits=shared.NOT_NEGATIVE,
    default=0.0,
)


def _distribution(event: str, subscript: str) -> Quantity:
    mark = rf"\mathrm{{{subscript}}}"
    return Quantity(
        name=f"{event}_distribution",
        summary=f"the distribution of the {event} current on a ramp",
        solver=f"phaseslip.experiments.ramps.distributions:{event}_distribution",
        axes=[RAMP, _DETECTOR_TIME],
        options=[shared.RTOL],
        columns=[
            BIAS,
            Column("density", shared.PER_CURRENT, "P(i_b)", "P(I_b)"),
            Column("cumulative"),
            Column("mean", CURRENT, rf"\langle i_{mark}\rangle", rf"\langle I_{mark}\rangle"),
            Column("width", CURRENT, rf"\sigma_{mark}"),
            Column("skewness"),
            Column("method"),
            shared.VALID,
        ],
        plots=[
            Plot([panel("density")]),
            Plot([panel("mean"), panel("width")], ["theta", "T"], f"{event}_width", overview=True),
        ],
        weight=400,
    )


_SWITCHING = _distribution("switching", "sw")
_WITH_TUNNELLING = replace(
    _SWITCHING,
    name="quantum_switching_distribution",
    summary=f"{_SWITCHING.summary}, with tunnelling",
    options=[shared.HBAR, shared.RTOL],
    plots=[replace(plot, stem=plot.stem and f"quantum_{plot.stem}") for plot in _SWITCHING.plots],
    noiseless=True,
    tunnelling="the rate is semiclassical, and the error includes that",
)
ENTRIES = (_SWITCHING, _WITH_TUNNELLING, _distribution("retrapping", "r"))
