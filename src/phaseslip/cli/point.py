"""The parsers of the commands that solve one junction without a config."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from phaseslip.cli.run import core_count
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Command, Quantity, flag
from phaseslip.quantities.parameters import PARAMETERS, TRANSPARENCY

_RELATION = {
    "sin": "amplitudes of sin φ, sin 2φ, ... (default: 1)",
    "cos": "amplitudes of cos φ, cos 2φ, ...",
    "transparency": f"{TRANSPARENCY.help}, in place of --sin and --cos",
}
_FORMS = (
    "Give --Q and --theta, or --Ic, --R, --T and, unless it is negligible, --C.\n"
    "A phase-slip wire takes --Vc, --R, --L and --T, and gives currents for voltages."
)
_VALUES = "Each takes a value, several values, or a range START:STOP:POINTS[:log]."
_MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "X"}


def add_parsers(subparsers: Any) -> None:
    commands: dict[str, list[tuple[Quantity, Command]]] = {}
    for entry in QUANTITIES.values():
        if entry.command:
            commands.setdefault(entry.command.name, []).append((entry, entry.command))
    for name, choices in commands.items():
        main = next(entry for entry, command in choices if not command.flag)
        examples = (flags for _, command in choices for flags in command.examples)
        parser = subparsers.add_parser(
            name,
            help=main.summary,
            description=f"Compute {main.summary}.",
            epilog="examples:" + "".join(f"\n  phaseslip {name} {flags}" for flags in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        # Otherwise argparse takes -1:1:21 and -200nA for flags.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
        _add_flags(parser, choices)
        parser.set_defaults(handler=_handle, quantity=main.name)


def _add_flags(
    parser: argparse.ArgumentParser, choices: Sequence[tuple[Quantity, Command]]
) -> None:
    junction = parser.add_argument_group("the junction", f"{_FORMS}\n{_VALUES}")
    for setting in PARAMETERS.values():
        junction.add_argument(flag(setting.name), help=setting.help, **_MANY)
    relation = parser.add_argument_group("the current-phase relation")
    for key, text in _RELATION.items():
        relation.add_argument(flag(key), help=text, **_MANY)

    points = parser.add_argument_group("what to compute", "Values and ranges are given as above.")
    for setting in {s.name: s for entry, _ in choices for s in entry.settings}.values():
        form = {"metavar": "X"} if setting.single else _MANY
        points.add_argument(flag(setting.name), help=setting.help, **form)
    for entry, command in choices:
        if command.flag:
            points.add_argument(
                command.flag,
                dest="quantity",
                action="store_const",
                const=entry.name,
                help=f"compute {entry.summary}",
            )
    points.add_argument(
        "--cores", type=core_count, metavar="N", help="processes (default: up to 8 for long work)"
    )

    output = parser.add_argument_group("output")
    output.add_argument("--output", metavar="FILE", help="write every column to .csv or .parquet")
    output.add_argument("--plot", metavar="FILE", help="draw a figure to .png, .pdf or .svg")


def _handle(args: argparse.Namespace) -> int:
    from phaseslip.cli.point_solve import solve

    return solve(args)
