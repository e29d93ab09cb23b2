"""Which source files and libraries a step depends on, found without importing any of them.

The scan is by regular expression: parsing the package would cost a run with nothing to do a tenth
of a second. It errs towards too much, and a job fails if it loads a module that the scan missed.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = "phaseslip"
PACKAGE_FOLDER = Path(__file__).parent.parent
LIBRARIES = ("matplotlib", "numpy", "pandas", "pint", "pyarrow", "scipy")
# The versions that jobs run with, where they have an environment of their own.
PINNED: dict[str, str] = {}

_TYPE_CHECKING = re.compile(r"^if TYPE_CHECKING:\n(?:(?: .*)?\n)*", re.MULTILINE)
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_path(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != PACKAGE:
        return None
    stem = PACKAGE_FOLDER.joinpath(*parts)
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _text(module: str) -> str:
    path = source_path(module)
    return path.read_text(encoding="utf-8") if path else ""


@cache
def digest(module: str) -> str:
    """A hash of a module's source, or a library's version."""
    if module in LIBRARIES:
        from importlib.metadata import version

        return PINNED.get(module) or version(module)
    return hashlib.sha256(_text(module).encode()).hexdigest()[:16]


@cache
def closure(module: str) -> frozenset[str]:
    """The module and all that it can import from the package, with the libraries they use."""
    found, pending = set(), [module]
    while pending:
        if (current := pending.pop()) not in found:
            found.add(current)
            pending += _imports(current)
    return frozenset(found)


@cache
def _imports(module: str) -> frozenset[str]:
    if (path := source_path(module)) is None:
        return frozenset()
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    names = {module.rpartition(".")[0], *_named(_TYPE_CHECKING.sub("", _text(module)), package)}
    libraries = {name.partition(".")[0] for name in names}.intersection(LIBRARIES)
    return frozenset(libraries.union(filter(source_path, names)))


def _named(text: str, package: str) -> Iterator[str]:
    for origin, listed in _IMPORT.findall(text):
        names = re.findall(r"[\w.]+", re.sub(r"#.*|\bas +\w+", "", listed))
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = f"{package.rsplit('.', dots - 1)[0]}.{origin[dots:]}".rstrip(".")
        if origin:
            names = [origin, *(f"{origin}.{name}" for name in names)]
        yield from names
