"""What the two fitting commands share: some flags, their output files and their summary."""

import argparse
import json
import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from phaseslip.cli.outputs import check_writable
from phaseslip.errors import InputError
from phaseslip.files import write_atomically


def new_parser(subparsers: Any, name: str, summary: str, epilog: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    # So that -50uA is a value and not a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    return parser


def add_relation_flags(add: Callable[..., object]) -> None:
    many: dict[str, Any] = {"nargs": "+", "type": float, "metavar": "X"}
    add("--sin", **many, help="the relation's amplitudes of sin φ, sin 2φ, ... (default: 1)")
    add("--cos", **many, help="its amplitudes of cos φ, cos 2φ, ...")
    add("--transparency", type=float, metavar="X", help="a short channel, in place of those two")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--output", type=Path, metavar="FILE.json", help="write the result, in SI units")
    add("--plot", type=Path, metavar="FILE", help="draw the fit, as .pdf, .png or .svg")


def check(args: argparse.Namespace, inputs: Sequence[Path]) -> None:
    """Before the work that a bad output path would waste."""
    if args.output and args.output.suffix.lower() != ".json":
        raise InputError(f"--output must end in .json, got {str(args.output)!r}")
    for path in filter(None, (args.output, args.plot)):
        for data in inputs:
            if path.resolve() == data.resolve():
                raise InputError(
                    f"the output would overwrite the data in {data}; choose another name"
                )
        check_writable(path)
    if args.plot:
        from phaseslip.figures.saving import figure_format

        figure_format(args.plot)


def deliver(args: argparse.Namespace, fit: Any, drawing: str, summary: str) -> None:
    """`drawing` is "module:function", so that only a plot imports Matplotlib."""
    try:
        if args.output:
            text = json.dumps(fit.as_dict(), indent=2, allow_nan=False)
            write_atomically(args.output, f"{text}\n".encode())
        if args.plot:
            from phaseslip.figures.saving import save_figure

            save_figure(pkgutil.resolve_name(drawing)(fit), args.plot)
    finally:
        print(summary)


def table(rows: Mapping[str, object]) -> str:
    """A line for each row that has a value."""
    return "\n".join(f"{name:<18}{value}" for name, value in rows.items() if value)
