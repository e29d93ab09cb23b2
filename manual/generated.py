"""The parts of the site that come from the code: reference, gallery and the tutorial's pictures."""

import inspect
import io
import itertools
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import phaseslip
from manual import ROOT
from manual.snippets import furnish, run_page
from phaseslip.cli.main import build_parser

# Kept between builds, so that a config is solved again only when it has changed.
WORK = ROOT / "build" / "manual"
EXAMPLES = sorted(path for path in (ROOT / "examples").iterdir() if path.suffix in (".py", ".yaml"))


def reference() -> str:
    """A mkdocstrings block for each public name."""
    text = ""
    for package in (phaseslip, phaseslip.theory, phaseslip.langevin):
        members = [getattr(package, name) for name in package.__all__]
        for title, is_kind in (("functions", inspect.isfunction), ("classes", inspect.isclass)):
            if found := list(filter(is_kind, members)):
                text += f"\n## `{package.__name__}`: {title}\n"
                text += "".join(f"\n::: {each.__module__}.{each.__name__}\n" for each in found)
    return text


def flags() -> str:
    """Each command's own help."""
    (commands,) = (x.choices for x in build_parser()._actions if isinstance(x.choices, dict))
    return "".join(
        f"\n### `phaseslip {name}`\n\n```text\n{parser.format_help()}```\n"
        for name, parser in commands.items()
    )


def gallery() -> tuple[str, dict[str, Path]]:
    """Run every example. Returns the text, and the pictures by their place in the site."""
    text, pictures = "", {}
    for path in EXAMPLES:
        purpose, source = _purpose_and_source(path)
        text += f"\n## `{path.name}`\n\n{purpose}\n\n"
        for picture in _example_pictures(path):
            place = f"gallery/{path.stem}/{picture.parent.name}_{picture.name}"
            pictures[place] = picture
            text += f'<img src="{place}" width="380" alt="{picture.stem}">\n'
        text += f"\n```{path.suffix[1:]}\n{source.strip()}\n```\n"
    return text, pictures


def _purpose_and_source(path: Path) -> tuple[str, str]:
    """A script says what it shows in its docstring, and a config in its opening comment."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        _, docstring, source = text.split('"""', 2)
        return docstring, source
    lines = text.splitlines()
    comment = list(itertools.takewhile(lambda line: line.startswith("#"), lines))
    return " ".join(line[1:].strip() for line in comment), "\n".join(lines[len(comment) :])


def _example_pictures(path: Path) -> list[Path]:
    folder = WORK / path.name
    folder.mkdir(parents=True, exist_ok=True)
    command: list[Path | str] = [sys.executable, path]
    if path.suffix == ".yaml":
        command = [Path(sys.executable).with_name("phaseslip"), "run", path]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{path.name} failed:\n{done.stdout}{done.stderr}")
    return sorted([*folder.glob("*.png"), *folder.glob("figures/**/*.png")])


def tutorial_pictures() -> dict[str, Path]:
    """Run the tutorial, which fails the build unless it prints what the page says."""
    folder, page = WORK / "tutorial page", ROOT / "docs/tutorial.md"
    folder.mkdir(parents=True, exist_ok=True)
    furnish(folder)
    output = io.StringIO()
    try:
        with chdir(folder), redirect_stdout(output), redirect_stderr(output):
            run_page(page.read_text(encoding="utf-8"), str(page))
    except AssertionError:
        print(output.getvalue())
        raise
    return {f"images/{picture.name}": picture for picture in folder.glob("*.png")}
