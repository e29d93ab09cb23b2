"""Running and pruning the workflow. Snakemake runs in this process."""

import contextlib
import gc
import io
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from phaseslip.cli.progress import Progress
from phaseslip.config.loading import Source
from phaseslip.errors import InputError, PhaseslipError
from phaseslip.pipeline.bridge import Bridge
from phaseslip.pipeline.cache import CACHE
from phaseslip.pipeline.locations import PAPER_CONFIG, SNAKEFILE, WORKFLOW_FOLDER
from phaseslip.pipeline.locking import lock_directory
from phaseslip.pipeline.summary import Summary
from phaseslip.pipeline.workspace import Workspace, configs_in_use

# With any other argument, the user is talking to Snakemake and gets its own log.
DRY_RUN_FLAGS = frozenset({"-n", "--dry-run", "--dryrun"})


def run(config: str | None, directory: str, cores: int | None, extra: Sequence[str]) -> int:
    # The imports make many objects and little garbage.
    gc.set_threshold(50_000)
    logging.raiseExceptions = False  # On a full disk, each line of the log would be a traceback.
    source = Source.from_file(PAPER_CONFIG if config is None else config)
    source.validate()
    if any(argument.startswith("--configfile") for argument in extra):
        raise InputError("the workflow takes one config file; name it as in: phaseslip run my.yaml")
    root = Path(directory).resolve()
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use --directory {directory}: {error.strerror}") from error
    local = root / "config.yaml"
    if config is None and local.exists() and local != PAPER_CONFIG:
        print(f"phaseslip: building the paper; to build {local}, name it", file=sys.stderr)
    arguments = [*_arguments(root), f"--cores={cores or 'all'}", *extra]
    with _interruptible(), _handing_over(source):
        if DRY_RUN_FLAGS.issuperset(extra):
            status = _snakemake_with_progress(arguments, sys.stderr.isatty() and not extra)
        else:
            status = _snakemake(arguments)
    if Bridge.latest is None or Bridge.latest.wanted is None:
        return status
    summary = Summary(Bridge.latest)
    print(summary)
    return status or (3 if summary.has_unconverged_study else 0)


def planned(source: Source, root: Path) -> Workspace:
    """The jobs of a config, from reading the rules and running none."""
    with contextlib.redirect_stdout(io.StringIO()), _handing_over(source):
        _snakemake_with_progress([*_arguments(root), "--list-rules"], bar=False)
    if Bridge.latest is None:
        raise PhaseslipError(f"cannot plan the jobs of {source.name}")
    return Bridge.latest


def _arguments(root: Path) -> list[str]:
    profile = str(WORKFLOW_FOLDER / "profiles/default")
    return ["--snakefile", SNAKEFILE, "--directory", str(root), "--workflow-profile", profile]


@contextlib.contextmanager
def _handing_over(source: Source) -> Iterator[None]:
    Bridge.handed, Bridge.latest = source, None
    try:
        yield
    finally:
        Bridge.handed = None


def _snakemake(arguments: list[str]) -> int:
    from snakemake.cli import main

    try:
        main(arguments)
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def _snakemake_with_progress(arguments: list[str], bar: bool) -> int:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.logging import logger

    with contextlib.redirect_stderr(io.StringIO()):  # It announces the profile.
        parser, args = parse_args(arguments)
    progress = Progress(logger, bar)
    logger.addFilter(progress)
    try:
        return 0 if args_to_api(args, parser) else 1
    finally:
        logger.removeFilter(progress)
        progress.close()


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Snakemake stops its jobs at Ctrl-C, and then reports it as an ordinary failure."""
    interrupts = []

    def note(*_: object) -> None:
        interrupts.append(True)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if interrupts:
        raise KeyboardInterrupt


def prune(configs: Sequence[str], directory: str, dry_run: bool) -> int:
    root = Path(directory).resolve()
    if not (root / CACHE).is_dir():
        print(f"There is no cache in {root}.")
        return 0
    lock_directory(root)
    configs = configs or configs_in_use(root)
    workspaces = [planned(Source.from_file(path), root) for path in configs]
    unused = sorted(set.intersection(*(workspace.unused_cache() for workspace in workspaces)))
    megabytes = sum((root / path).lstat().st_size for path in unused) / 1e6
    for path in () if dry_run else unused:
        workspaces[0].remove(path)
    verb = "Would delete" if dry_run else "Deleted"
    names = " or ".join(configs)
    print(f"{verb} {len(unused)} files ({megabytes:.1f} MB) of {CACHE} not used by {names}.")
    return 0
