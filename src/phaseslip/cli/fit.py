"""``phaseslip fit-switching``: a file of switching currents in, I_c and T out."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phaseslip.cli.outputs import check_writable
from phaseslip.errors import InputError
from phaseslip.files import write_atomically

if TYPE_CHECKING:
    from phaseslip.experiments.fits.result import SwitchingFit

EPILOG = """\
examples:
  phaseslip fit-switching data.csv --ramp "1 mA/s" --R 50ohm --C 0.5pF --output fit.json
  phaseslip fit-switching data.txt --ramp 2uA/s --R 1kOhm --C 20fF --unit nA --column 2 --T 0.3K
  phaseslip fit-switching hot.csv --ramp 1mA/s --R 400ohm --C 50fF --detector-time 1us --plot f.pdf

FILE holds one event on each line, or a histogram's bins and counts. Its encoding, delimiter and
header are detected. The limits are 250 MB and 10 million lines.
"""
_READING = ("column", "counts", "unit", "polarity", "decimal", "skip_bad_rows")
_FITTING = ("ramp", "R", "C", "Ic", "T", "detector_time", "method")


def add_parsers(subparsers: Any) -> None:
    summary = "fit the critical current and the temperature to measured switching currents"
    parser = subparsers.add_parser(
        "fit-switching",
        help=summary,
        description=f"{summary.capitalize()}.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(handler=_fit)
    parser.add_argument("file", metavar="FILE", type=Path, help="a text file of switching currents")
    add = parser.add_argument_group("the experiment").add_argument
    add("--ramp", required=True, help="dI/dt, such as '1 mA/s'")
    add("--R", required=True, help="the resistance at the plasma frequency, such as 50ohm")
    add("--C", required=True, help="the capacitance, such as 0.5pF")
    add("--Ic", help="fix the critical current, such as 10uA")
    add("--T", help="fix the temperature, such as 1.2K")
    add(
        "--detector-time",
        default=0.0,
        metavar="TIME",
        help="count an escape only if the junction keeps running this long, such as 1us",
    )
    add(
        "--method",
        choices=("auto", "exact", "turnover"),
        default="auto",
        help="the escape rate; auto is exact where it can be, and else the turnover formula",
    )
    add = parser.add_argument_group("the file, where it is ambiguous").add_argument
    add("--column", help="the column of currents, by name or by number from 1")
    add("--counts", metavar="COLUMN", help="the column of a histogram's counts")
    add("--unit", help="the unit of the currents, such as uA")
    add("--polarity", choices=("positive", "negative", "both"), help="the currents to fit")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--skip-bad-rows", action="store_true", help="warn of unreadable rows and go on")
    add = parser.add_argument_group("output").add_argument
    add("--output", type=Path, metavar="FILE.json", help="write the result, in SI units")
    add("--plot", type=Path, metavar="FILE", help="draw the fit, as .pdf, .png or .svg")


def _fit(args: argparse.Namespace) -> int:
    from phaseslip.experiments.files.reading import read_switching_currents
    from phaseslip.experiments.fits.switching import fit_switching

    if args.output and args.output.suffix.lower() != ".json":
        raise InputError(f"--output must end in .json, got {str(args.output)!r}")
    if any(path and path.resolve() == args.file.resolve() for path in (args.output, args.plot)):
        raise InputError(f"the output would overwrite the data in {args.file}; choose another name")
    for path in filter(None, (args.output, args.plot)):
        check_writable(path)
    if args.plot:
        from phaseslip.figures.fit import draw_fit
        from phaseslip.figures.saving import figure_format, save_figure

        figure_format(args.plot)
    options = vars(args)
    data = read_switching_currents(args.file, **{name: options[name] for name in _READING})
    fit = fit_switching(data, **{name: options[name] for name in _FITTING})
    try:
        if args.output:
            text = json.dumps(fit.as_dict(), indent=2, allow_nan=False)
            write_atomically(args.output, f"{text}\n".encode())
        if args.plot:
            save_figure(draw_fit(fit), args.plot)
    finally:
        print(_summary(fit))
    return 0


def _summary(fit: "SwitchingFit") -> str:
    goodness = fit.goodness_of_fit
    rows = {
        "critical current": fit.described("critical_current"),
        "temperature": fit.described("temperature"),
        "correlation": fit.correlation is not None and f"{fit.correlation:.5f}",
        "goodness of fit": goodness.p_value is not None
        and f"χ² = {goodness.chi_square:.1f} for {goodness.degrees_of_freedom} degrees of freedom, "
        f"p = {goodness.p_value:.2g}",
        "events": f"{fit.events:,}" + f", with {fit.outliers:,} outliers" * bool(fit.outliers),
        "junction": f"Q = {fit.junction.Q:.4g}, Θ = {fit.junction.theta:.4g}",
        "escape rate": f"turnover formula, since {fit.method_reason}"
        if fit.method_reason
        else "exact",
    }
    return "\n".join(f"{name:<18}{value}" for name, value in rows.items() if value)
