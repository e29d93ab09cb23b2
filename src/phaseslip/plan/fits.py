"""The steps of a config's fits: one for each file, and one that gathers their parameters."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from phaseslip.config.fits import Files
from phaseslip.errors import InputError
from phaseslip.files import content_digest
from phaseslip.plan.step import Product, Step
from phaseslip.quantities.fits import FITS

MOST_FILES = 10_000


def figures(name: str, section: Files, folder: Path) -> list[Product]:
    """The figure of each fit. Its step also makes the rows that `table` gathers."""
    paths = _matches(section.files, folder)
    groups = {"joint": paths} if getattr(section, "joint", False) else _by_name(paths, folder)
    fit, found = FITS[section.kind], []
    for stem, group in groups.items():
        parameters = {
            "kind": section.kind,
            "files": [[os.path.relpath(path), _digest(path)] for path in group],
            "options": section.options,
        }
        function, uses = "phaseslip.figures.fitted_files:fit", (fit.function, fit.drawing)
        step = Step("fit_data", f"{name}: {stem}", function, parameters, uses=uses)
        found.append(Product(f"figures/fits/{name}/{stem}", step, f"The fit of {stem} in {name}."))
    return found


def table(drawn: Sequence[Product]) -> Product:
    names = {"names": [product.path.split("/")[2] for product in drawn]}
    inputs = {"fits": [product.step for product in drawn]}
    step = Step(
        "gather_fits", "the table of all fits", "phaseslip.tables.fits:gather", names, inputs
    )
    return Product("results/fits", step, "The parameters of every fit.")


def _matches(patterns: Sequence[str], folder: Path) -> list[Path]:
    found: dict[Path, None] = {}
    for pattern in map(os.path.expanduser, patterns):
        # A file's own name comes first, even if it holds [ or *.
        literal = (folder / pattern).is_file()
        names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        paths = [folder / name for name in sorted(names) if (folder / name).is_file()]
        if not paths:
            raise InputError(f"no file matches {pattern!r}; paths start from {folder}")
        found |= dict.fromkeys(Path(os.path.normpath(path)) for path in paths)
    if len(found) > MOST_FILES:
        raise InputError(f"{len(found):,} files match, and the limit is {MOST_FILES:,}")
    return list(found)


def _by_name(paths: Sequence[Path], folder: Path) -> dict[str, list[Path]]:
    """Under their own names, or where two share one, under their paths."""
    names = [path.name for path in paths]
    named: dict[str, list[Path]] = {}
    for path in paths:
        name = path.name if names.count(path.name) == 1 else os.path.relpath(path, folder)
        stem = re.sub(r"[/\\{}<>]", "_", name)
        while stem.casefold() in map(str.casefold, named):
            stem += "_"
        named[stem] = [path]
    return named


def _digest(path: Path) -> str:
    try:
        return content_digest(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
