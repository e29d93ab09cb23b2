"""Run a page's code as a reader would, in the current folder.

A ``python`` block runs in its page's namespace, and with ``>>>`` its output must match too. In a
shell block, each line that begins with ``phaseslip`` runs, but for those that build the whole paper
or need a cluster. A ``yaml`` block that is a whole config is validated, and is saved if its first
line is ``# name.yaml``.
"""

import doctest
import re
import shlex
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

from manual import ROOT
from phaseslip.cli.main import build_parser, main
from phaseslip.config.loading import load_config

FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.S | re.M)


def commands(block: str) -> Iterator[list[str]]:
    for line in block.replace("\\\n", " ").splitlines():
        if match := re.match(r"(?:\$ )?(?:\.venv/bin/)?phaseslip (.*)", line):
            yield shlex.split(match[1], comments=True)


def is_out_of_reach(arguments: list[str]) -> bool:
    if arguments[0] != "run" or "--help" in arguments:
        return False
    split = arguments.index("--") if "--" in arguments else len(arguments)
    config = build_parser().parse_args(arguments[:split]).config
    passed_on = " ".join(arguments[split:])
    builds_paper = config in (None, "config.yaml") and "--dry-run" not in passed_on
    return builds_paper or "slurm" in passed_on


def exit_code(arguments: list[str]) -> object:
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


def run_page(text: str, name: str) -> None:
    namespace: dict[str, object] = {"__name__": "__main__"}
    for match in FENCE.finditer(text):
        language, block = match[2], textwrap.dedent(match[3])
        if block.startswith(">>>"):
            line = text.count("\n", 0, match.start(3))
            session = doctest.DocTestParser().get_doctest(block, namespace, name, name, line)
            assert not doctest.DocTestRunner(verbose=False).run(session, clear_globs=False).failed
            namespace |= session.globs
        elif language == "python":
            # Blank lines in front, so that a traceback has the page's own line numbers.
            padding = "\n" * text.count("\n", 0, match.start(3))
            exec(compile(padding + block, name, "exec"), namespace)
        elif language == "yaml" and re.search(r"^(studies|fits):", block, re.M):
            named = re.match(r"# (\S+\.yaml)\b", block)
            path = Path(named[1] if named else "snippet.yaml")
            path.write_text(block, encoding="utf-8")
            load_config(path)
        elif language in ("", "sh", "bash", "shell", "console"):
            for arguments in commands(block):
                if not is_out_of_reach(arguments):
                    assert exit_code(arguments) == 0, f"{name}: phaseslip {shlex.join(arguments)}"


def furnish(folder: Path) -> None:
    """Copy in what a page may expect to find in a clone."""
    leave = shutil.ignore_patterns("cache", "studies")
    for name in ("examples", "results", "tests/inputs"):
        shutil.copytree(ROOT / name, folder / name, ignore=leave, dirs_exist_ok=True)
    shutil.copy(ROOT / "config.yaml", folder)
