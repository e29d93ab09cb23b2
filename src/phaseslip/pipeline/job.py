"""Compute one step from its order, and store it in the cache."""

import json
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Any

from phaseslip.errors import PhaseslipError, ValidityWarning
from phaseslip.pipeline import sources
from phaseslip.pipeline.cache import Entry
from phaseslip.tables.storage import read_table, table_bytes
from phaseslip.tables.table import Table


def compute(entry: Entry, named: str = "") -> None:
    """Run the order's function, which must be the one that the rule has `named`, or call it."""
    content = entry.path(".json").read_bytes()
    order = json.loads(content)
    if named not in ("", order["function"], order["parameters"].get("solver")):
        raise PhaseslipError(f"the rule names {named}, but its job was planned for another")
    errors: list[float] = []

    def read(names: str | list[str]) -> Any:
        if isinstance(names, list):
            return [read(name) for name in names]
        frame = read_table(entry.root / names)
        errors.append(frame.attrs["error"])
        return frame

    inputs = {name: read(names) for name, names in order["inputs"].items()}
    if entry.draws:
        # A matplotlibrc of the user's is not part of the key, so it must not reach the figure.
        import_module("matplotlib").rcdefaults()
    findings: dict[str, Any] = {"warnings": []}
    outputs = []
    with warnings.catch_warnings(record=True) as caught:
        result = pkgutil.resolve_name(order["function"])(**order["parameters"], **inputs)
        parts = result if isinstance(result, tuple) else (result,)
        for suffix in entry.suffixes:
            if suffix == ".parquet":
                upstream = {"upstream": order["upstream"]} if order["upstream"] else {}
                parameters = json.loads(content)["parameters"] | upstream
                outputs.append(table_bytes(parts[0], parameters, suffix, errors))
                findings = table_findings(parts[0])
            elif entry.draws:
                from phaseslip.figures.saving import figure_bytes

                outputs.append(figure_bytes(parts[-1], suffix))
            else:
                outputs.append(parts[0].encode())
    for warning in caught:
        print(f"{warning.category.__name__}: {warning.message}")
        if issubclass(warning.category, ValidityWarning):
            findings["warnings"].append(str(warning.message))
    _check_code(order["code"])
    entry.store(content, outputs, findings)


def table_findings(table: Table) -> dict[str, Any]:
    """What the summary says of a table, noted here so that a later run need not open it."""
    columns, notes = table.columns, table.notes
    findings: dict[str, Any] = {name: notes.get(name, "") for name in ("summary", "failure")}
    findings["warnings"] = [notes["warning"]] if "warning" in notes else []
    if "converged" in columns:
        # A spectrum has a row for each frequency, and is one point to solve.
        names = notes.get("solve", "panel, Q, theta, bias").split(", ")
        points = zip(*(columns[name] for name in names if name in columns), strict=False)
        converged = columns["converged"]
        rows = set(zip(points, converged, columns.get("valid", converged), strict=False))
        findings |= {
            "points": len({point for point, _, _ in rows}),
            "unconverged": len({point for point, done, _ in rows if not done}),
            "invalid": len({point for point, done, valid in rows if done and not valid}),
        }
    return findings


def _check_code(code: dict[str, str]) -> None:
    """Refuse to file a result under a key that does not describe the code that computed it."""
    for module in list(sys.modules):
        if module.startswith("phaseslip.") and not module.startswith("phaseslip.pipeline"):
            if module not in code:
                raise PhaseslipError(
                    f"the step loaded {module}, which its key does not cover; "
                    "import it by its full name in a plain import statement"
                )
            if sources.digest(module) != code[module]:
                raise PhaseslipError(f"{module} was edited during the run; run again")
