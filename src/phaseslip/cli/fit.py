"""``phaseslip fit-switching``: files of switching currents in, I_c and T out."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phaseslip.cli import fit_outputs, reading_flags

if TYPE_CHECKING:
    from phaseslip.experiments.fits.switching.result import SwitchingFit

EPILOG = """\
examples:
  phaseslip fit-switching data.csv --ramp "1 mA/s" --R 50ohm --C 0.5pF --output fit.json
  phaseslip fit-switching data.txt --ramp 2uA/s --R 1kOhm --C 20fF --unit nA --column 2 --T 0.3K
  phaseslip fit-switching hot.csv --ramp 1mA/s --R 400ohm --C 50fF --detector-time 1us --plot f.pdf
  phaseslip fit-switching run*.csv --ramp 1mA/s --R "50 +- 10 ohm" --C 0.5pF --plot escape.pdf

FILE holds one event on each line, a histogram, a density or an S-curve. Several files, or several
temperatures in one, give one joint fit. The limits are 250 MB and 10 million lines.
"""


def add_parsers(subparsers: Any) -> None:
    summary = "fit the critical current and the temperature to measured switching currents"
    parser = fit_outputs.new_parser(subparsers, "fit-switching", summary, EPILOG)
    parser.set_defaults(handler=_fit)
    parser.add_argument("file", metavar="FILE", type=Path, nargs="+", help="switching currents")
    add = parser.add_argument_group("the experiment").add_argument
    add("--ramp", help="dI/dt, such as '1 mA/s'; an S-curve needs none")
    add(
        "--R",
        required=True,
        help="the resistance at the plasma frequency, such as 50ohm or '50 +- 10 ohm'",
    )
    add("--C", required=True, help="the capacitance, such as 0.5pF or '0.5 +- 0.1 pF'")
    add("--Rs", default=0.0, help="a resistor in series with the capacitor, such as 5ohm")
    fit_outputs.add_relation_flags(add)
    add(
        "--detector-time",
        default=0.0,
        metavar="TIME",
        help="count an escape only if the junction keeps running this long, such as 1us",
    )
    add = parser.add_argument_group("the fit").add_argument
    add("--Ic", help="fix the critical current, such as 10uA")
    add("--T", help="fix the temperature, such as 1.2K; 'bath' fixes each set's at its bath's")
    add("--Ic-per-set", action="store_true", help="give each set a critical current of its own")
    add("--quantum", action="store_true", help="fit the quantum rate at the bath temperatures")
    add("--free", action="append", choices=("R", "C"), default=[], help="fit R or C as well")
    add(
        "--method",
        choices=("auto", "exact", "turnover"),
        default="auto",
        help="the escape rate; auto is exact where it can be, and else the turnover formula",
    )
    reading_flags.add_switching_flags(parser)
    fit_outputs.add_flags(parser)


def _fit(args: argparse.Namespace) -> int:
    from phaseslip.experiments.fits.from_files import SWITCHING_OPTIONS, fit_switching_files

    fit_outputs.check(args, args.file)
    options = {name: vars(args)[name] for name in SWITCHING_OPTIONS if name in args}
    fit = fit_switching_files(args.file, **options, **reading_flags.switching_options(args))
    fit_outputs.deliver(args, fit, "phaseslip.figures.fit:draw_fit", _summary(fit))
    return 0


def _summary(fit: "SwitchingFit") -> str:
    from phaseslip.experiments.fits.core.values import shown

    is_joint = len(fit.sets) > 1
    rows = {
        "critical current": fit.critical_current and fit.described("critical_current"),
        "temperature": fit.temperature and fit.described("temperature"),
    }
    for number, each in enumerate(fit.sets if is_joint else (), 1):
        parts = [
            f"{each.events:,} events",
            each.bath_temperature and f"bath {shown(each.bath_temperature, 'K', digits=4)}",
            f"escape temperature {each.described('temperature')}",
            not fit.critical_current and f"I_c {each.described('critical_current')}",
        ]
        rows[f"set {number}"] = ", ".join(str(part) for part in parts if part)
    rows |= {
        "resistance": fit.R_error != 0 and fit.described("R"),
        "capacitance": fit.C_error != 0 and fit.described("C"),
        "correlation": fit.correlation is not None and f"{fit.correlation:.5f}",
        "goodness of fit": fit.goodness_of_fit.p_value is not None and str(fit.goodness_of_fit),
        "events": f"{fit.events:,}" + f", with {fit.outliers:,} outliers" * bool(fit.outliers),
        "junction": f"Q = {fit.junction.Q:.4g}"
        + f", Θ = {fit.junction.theta:.4g}" * (not is_joint),
        "escape rate": f"turnover formula, since {fit.method_reason}"
        if fit.method_reason
        else fit.method,
    }
    read = reading_flags.describe(each.reading for each in fit.sets)
    return f"{fit_outputs.table(rows)}\n\n{read}"
