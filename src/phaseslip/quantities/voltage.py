"""The entries of the voltage and its fluctuations."""

from dataclasses import replace

from phaseslip.quantities import shared
from phaseslip.quantities.entry import (
    Column,
    Command,
    Panel,
    Plot,
    Quantity,
    Series,
    Setting,
    panel,
)
from phaseslip.quantities.shared import BIAS, EXAMPLE_DEVICE, MEAN_VOLTAGE, NOISE, RATE, RTOL

_HIGHEST_ORDER = 8
_SWEEP = "phaseslip.numerics.moments.neighbours:Sweep"
_TWO_SIDED = {"sidedness": "S is two-sided: the variance of v is the integral of S over all ω/2π"}
_ONE_SIDED = r"S_V^\mathrm{\ one\ sided}"

_OMEGA = Setting(
    "omega",
    shared.FREQUENCY,
    r"\omega/\omega_p",
    "f",
    si_name="frequency",
    help="ω/ω_p (ω/ω_c without C), or a frequency ω/2π such as 5GHz",
    limits=shared.NOT_NEGATIVE,
)
_ORDER = Setting(
    "order",
    help="the highest order of the cumulants",
    single=int,
    limits={"ge": 1, "le": _HIGHEST_ORDER},
    default=4,
)
_STATE = Setting(
    "state",
    help="stationary (the default), or running for that state alone, while it lasts",
    single=("stationary", "running"),
)
# With an atol, a cold junction that is locked shows zero volts and is not refused.
_OPTIONS = (RTOL, replace(shared.ATOL, default=1e-20), _STATE)

ENTRIES = (
    Quantity(
        name="stationary",
        summary="the mean and the variance of the voltage",
        solver="phaseslip.observables.stationary:stationary",
        axes=[BIAS],
        options=[RTOL],
        columns=[
            MEAN_VOLTAGE,
            Column(
                "voltage_variance", shared.VOLTAGE_SQUARED, r"\mathrm{Var}\,v", r"\mathrm{Var}\,V"
            ),
        ],
        plots=[Plot([panel("mean_voltage"), panel("voltage_variance")])],
        batch=200,
    ),
    Quantity(
        name="noise",
        summary="the mean voltage, the voltage noise and the Fano factor",
        solver="phaseslip.observables.noise:noise",
        axes=[BIAS],
        options=_OPTIONS,
        columns=[MEAN_VOLTAGE, Column("noise", NOISE, "S", _ONE_SIDED), shared.FANO],
        plots=[
            Plot(
                [
                    panel("mean_voltage"),
                    panel("noise", log=True),
                    panel("fano", log=True, unsigned=True),  # it has the sign of the voltage
                ]
            )
        ],
        command=Command(
            "noise",
            [
                "--Q 5 --theta 0.14 --bias 0:1.2:61 --plot noise.png",
                f"{EXAMPLE_DEVICE} --bias -300nA:300nA:7 --output noise.csv",
            ],
        ),
        batch=200,
        sweep=_SWEEP,
        fallback={
            "solver": "phaseslip.observables.cumulants:cumulants",
            "arguments": {"order": 1},
            "columns": {"mean_voltage": "values"},
        },
        notes=_TWO_SIDED,
    ),
    Quantity(
        name="cumulants",
        summary="the cumulants of the phase, per unit of time",
        solver="phaseslip.observables.cumulants:cumulants",
        axes=[BIAS],
        grids=[_ORDER],
        options=_OPTIONS,
        columns=[Column("values", RATE)],
        plots=[
            Plot(
                [
                    Panel([Series("values", where={"order": n})], f"C_{{{n}}}", log=n > 1)
                    for n in range(1, _HIGHEST_ORDER + 1)
                ]
            )
        ],
        batch=200,
        sweep=_SWEEP,
    ),
    Quantity(
        name="spectrum",
        summary="the voltage noise against frequency",
        solver="phaseslip.observables.spectrum:spectrum",
        axes=[BIAS],
        grids=[_OMEGA],
        options=_OPTIONS,
        columns=[Column("values", NOISE, r"S(\omega)", _ONE_SIDED)],
        plots=[Plot([panel("values", log=True)], against=["omega", "bias"])],
        command=Command(
            "spectrum",
            [
                "--Q 5 --theta 0.14 --bias 0.2 0.45 --omega 0:3:61 --plot spectrum.png",
                f"{EXAMPLE_DEVICE} --bias 60nA --omega 0:30GHz:31",
            ],
        ),
        batch=24,
        notes=_TWO_SIDED,
    ),
    Quantity(
        name="eigenvalue",
        summary="the generating function λ₀(k) of the phase",
        solver="phaseslip.observables.eigenvalue:eigenvalue",
        axes=[BIAS],
        grids=[Setting("k", symbol="k", help="real values of the counting field")],
        options=[RTOL],
        columns=[
            Column("values_real", RATE, r"\mathrm{Re}\,\lambda_0", attribute="values.real"),
            Column("values_imag", RATE, r"\mathrm{Im}\,\lambda_0", attribute="values.imag"),
        ],
        plots=[Plot([panel("values_real"), panel("values_imag")], against=["k", "bias"])],
        batch=24,
    ),
)
