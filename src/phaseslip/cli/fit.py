"""``phaseslip fit-switching`` and ``fit-iv``: data files in, a junction's parameters out."""

import argparse
import json
import pkgutil
import re
from pathlib import Path
from typing import Any

from phaseslip.cli.outputs import check_writable
from phaseslip.errors import InputError
from phaseslip.files import write_atomically
from phaseslip.quantities.entry import flag
from phaseslip.quantities.fits import FITS, Option

_SWITCHING_EPILOG = """\
examples:
  phaseslip fit-switching data.csv --ramp "1 mA/s" --R 50ohm --C 0.5pF --output fit.json
  phaseslip fit-switching data.txt --ramp 2uA/s --R 1kOhm --C 20fF --unit nA --column 2 --T 0.3K
  phaseslip fit-switching hot.csv --ramp 1mA/s --R 400ohm --C 50fF --detector-time 1us --plot f.pdf
  phaseslip fit-switching run*.csv --ramp 1mA/s --R "50 +- 10 ohm" --C 0.5pF --plot escape.pdf
  phaseslip fit-switching cold.csv --ramp 0.1mA/s --R 150ohm --C 0.1pF --quantum

FILE holds one event on each line, a histogram, a density or an S-curve. Several files, or several
temperatures in one, give one joint fit. The limits are 250 MB and 10 million lines.
"""
_IV_EPILOG = """\
examples:
  phaseslip fit-iv curve.csv --output fit.json --plot fit.pdf
  phaseslip fit-iv scope.csv --current-gain "100 uA/V" --voltage-gain 1e4 --C 0
  phaseslip fit-iv loop.dat --ramp "1 uA/s" --T 4.2K --range -60uA:60uA

FILE holds V(I) or dV/dI(I): one sweep, a loop or many, in the order of the measurement.
"""
_COMMANDS = {
    "switching": (
        "fit the critical current and the temperature to measured switching currents",
        _SWITCHING_EPILOG,
        "+",
    ),
    "iv": ("fit I_c, R, C and the noise temperature to a measured I-V curve", _IV_EPILOG, 1),
}
# fit-switching also takes these under the names that they have in fit-iv.
_ALSO_AS_CURRENT = ("column", "unit", "gain", "offset")


def add_parsers(subparsers: Any) -> None:
    for kind, (summary, epilog, files) in _COMMANDS.items():
        parser = subparsers.add_parser(
            f"fit-{kind}",
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        # So that -50uA is a value and not a flag.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
        parser.set_defaults(handler=_fit, kind=kind)
        parser.add_argument("file", metavar="FILE", type=Path, nargs=files, help="the data")
        groups = {
            "the experiment and the fit": FITS[kind].fitting,
            "the file, where it is ambiguous": FITS[kind].reading,
        }
        for title, options in groups.items():
            add = parser.add_argument_group(title).add_argument
            for name, option in options.items():
                also = [f"--current-{name}"] * (name in _ALSO_AS_CURRENT)
                add(flag(name), *also, help=option.help, **_form(option))
        add = parser.add_argument_group("output").add_argument
        add("--output", type=Path, metavar="FILE.json", help="write the result, in SI units")
        add("--plot", type=Path, metavar="FILE", help="draw the fit, as .pdf, .png or .svg")


def _form(option: Option) -> dict[str, Any]:
    if option.kind is bool:
        return {"action": "store_true"}
    if option.choices:
        return {"choices": option.choices, "action": "append" if option.many else "store"}
    form = {"metavar": option.metavar, "type": option.kind, "required": option.required}
    return form | {"nargs": "+"} if option.many else form


def _fit(args: argparse.Namespace) -> int:
    from phaseslip.cli.fit_summaries import summary

    _check_outputs(args)
    kind = FITS[args.kind]
    options = {name: value for name in kind.options if (value := getattr(args, name)) is not None}
    fit = pkgutil.resolve_name(kind.function)(args.file, **options)
    try:
        if args.output:
            text = json.dumps(fit.as_dict(), indent=2, allow_nan=False)
            write_atomically(args.output, f"{text}\n".encode())
        if args.plot:
            from phaseslip.figures.saving import save_figure

            save_figure(pkgutil.resolve_name(kind.drawing)(fit), args.plot)
    finally:
        print(summary(fit))
    return 0


def _check_outputs(args: argparse.Namespace) -> None:
    """Before the work that a bad output path would waste."""
    if args.output and args.output.suffix.lower() != ".json":
        raise InputError(f"--output must end in .json, got {str(args.output)!r}")
    for path in filter(None, (args.output, args.plot)):
        for data in args.file:
            if path.resolve() == data.resolve():
                raise InputError(
                    f"the output would overwrite the data in {data}; choose another name"
                )
        check_writable(path)
    if args.plot:
        from phaseslip.figures.saving import figure_format

        figure_format(args.plot)
