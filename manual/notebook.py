"""The tutorial as a notebook: ``python -m manual.notebook`` writes docs/tutorial.ipynb."""

import doctest
import json
import re
import shlex
from collections.abc import Iterator

from manual import ROOT
from manual.snippets import FENCE, commands

PAGE, NOTEBOOK = ROOT / "docs/tutorial.md", ROOT / "docs/tutorial.ipynb"
_PICTURE = re.compile(r"^<img .*\n?", re.M)


def notebook_text(page: str) -> str:
    cells: list[dict[str, object]] = [
        {"cell_type": kind, "id": f"cell-{index}", "metadata": {}}
        | ({"execution_count": None, "outputs": []} if kind == "code" else {})
        | {"source": source.strip().splitlines(keepends=True)}
        for index, (kind, source) in enumerate(_cells(page))
        if source.strip()
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


def _cells(page: str) -> Iterator[tuple[str, str]]:
    position = 0
    for match in FENCE.finditer(page):
        language, block = match[2], match[3]
        if language not in ("python", "sh"):
            continue
        yield "markdown", _PICTURE.sub("", page[position : match.start()])
        position = match.end()
        if language == "sh":
            yield from (("code", _command(arguments)) for arguments in commands(block))
        elif block.startswith(">>>"):
            yield "code", "".join(x.source for x in doctest.DocTestParser().get_examples(block))
        else:
            yield "code", block
    yield "markdown", _PICTURE.sub("", page[position:])


def _command(arguments: list[str]) -> str:
    """A shell command, and below it the picture that it makes."""
    cell = f"!phaseslip {shlex.join(arguments)}"
    if "--plot" in arguments:
        picture = arguments[arguments.index("--plot") + 1]
        cell += f'\nfrom IPython.display import Image\n\nImage("{picture}", width=420)'
    return cell


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook_text(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
