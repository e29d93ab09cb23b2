"""The parsers of ``phaseslip run`` and ``phaseslip prune``."""

import argparse
from typing import Any

RUN_EXAMPLES = """\
examples:
  phaseslip run                                    the paper, in this directory
  phaseslip run junction.yaml --directory out      only what junction.yaml lists
  phaseslip run junction.yaml -- --dry-run         what would run, and why
  phaseslip run junction.yaml -- --report r.html   Snakemake's report of a finished run
  phaseslip run sweep.yaml -- --workflow-profile slurm
"""
PRUNE_EXAMPLES = """\
examples:
  phaseslip prune --dry-run        what the configs built here no longer use
  phaseslip prune a.yaml b.yaml    keep what either config uses
"""


def add_parsers(subparsers: Any) -> None:
    run = _add(subparsers, "run", "build the paper, or what a config lists", RUN_EXAMPLES)
    run.usage = "%(prog)s [CONFIG] [--directory DIR] [--cores N] [-- SNAKEMAKE ARGS]"
    run.add_argument("config", nargs="?", metavar="CONFIG", help="default: the paper's")
    run.add_argument(
        "--cores", type=core_count, metavar="N", help="jobs at a time (default: all cores)"
    )
    run.set_defaults(handler=_run)

    prune = _add(
        subparsers, "prune", "delete cache entries that a config no longer uses", PRUNE_EXAMPLES
    )
    prune.add_argument(
        "configs", nargs="*", metavar="CONFIG", help="default: those whose outputs are here"
    )
    prune.add_argument("--dry-run", action="store_true", help="count them, and delete nothing")
    prune.set_defaults(handler=_prune)


def _add(subparsers: Any, name: str, summary: str, examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}.",
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--directory",
        default=".",
        metavar="DIR",
        help="where results/ and figures/ are (default: .)",
    )
    return parser


def core_count(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number above 0, or all; got {text!r}")
    return int(text)


def _run(args: argparse.Namespace) -> int:
    from phaseslip.cli.workflow import run

    return run(args.config, args.directory, args.cores, args.snakemake_args)


def _prune(args: argparse.Namespace) -> int:
    from phaseslip.cli.workflow import prune

    return prune(args.configs, args.directory, args.dry_run)
