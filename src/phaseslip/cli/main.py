"""The ``phaseslip`` command: its parser, its messages and its exit codes."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from phaseslip._version import __version__
from phaseslip.cli import fit, point, run
from phaseslip.errors import InputError, PhaseslipError

EPILOG = """\
examples:
  phaseslip run                    reproduce the paper in this directory
  phaseslip run my_junction.yaml   build the studies of a config
  phaseslip noise --Q 5 --theta 0.14 --bias 0:1.2:61 --plot noise.png
  phaseslip COMMAND --help         a command's options and examples

exit codes:
  0 done, 1 the work failed, 2 bad input, 3 some points did not converge, 130 interrupted
"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="phaseslip",
        description="Voltage noise, switching rates and phase-slip rates of a Josephson junction.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"phaseslip {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (run, point, fit):
        module.add_parsers(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Θ and ω, where the locale lacks them
    # argparse cannot tell what follows "--" from an optional positional argument.
    split = arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else None
    args = build_parser().parse_args(arguments[:split])
    args.snakemake_args = [] if split is None else arguments[split + 1 :]
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        return _call_handler(args)


def _call_handler(args: argparse.Namespace) -> int:
    try:
        code: int = args.handler(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has what it wanted; keep Python from flushing to it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (PhaseslipError, OSError) as error:
        print(f"phaseslip: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("phaseslip: interrupted", file=sys.stderr)
        return 130
    return code


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print("phaseslip: warning:", *str(message).split(), file=sys.stderr)
