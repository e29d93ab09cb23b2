"""The steps of a plan under their keys."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from phaseslip.errors import InputError
from phaseslip.pipeline import sources
from phaseslip.pipeline.cache import CACHE, Entry
from phaseslip.plan.step import Product, Step

KEY_LENGTH = 20


@dataclass(eq=False)
class Job:
    """A step under its key. `order` is all that the key covers, and all that the job is told."""

    step: Step
    entry: Entry
    order: dict[str, Any]
    inputs: "list[Job]"

    def ancestors(self) -> "list[Job]":
        """Every job that this one is computed from, once each."""
        return list(dict.fromkeys(a for job in self.inputs for a in (*job.ancestors(), job)))


@dataclass(frozen=True)
class Publication:
    """One file under its fixed name."""

    path: str
    job: Job
    caption: str

    @property
    def origin(self) -> str:
        return self.job.entry.name(PurePosixPath(self.path).suffix)

    @property
    def entry(self) -> Entry:
        """Where the order to copy it is kept."""
        return Entry(self.job.entry.root, "publish_file", _short_hash(self.path))

    @property
    def log(self) -> str:
        return f"{CACHE}/publish_file/{self.path}.log"


class Graph:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.jobs: dict[str, Job] = {}
        self.publications: dict[str, Publication] = {}
        self.targets: list[str] = []
        self._known: dict[Step, Job] = {}

    def publish(self, product: Product) -> None:
        _check_path(product.path)
        job = self.add(product.step)
        suffixes = (".pdf", ".png") if job.entry.draws else job.entry.suffixes
        for path in (product.path + suffix for suffix in suffixes):
            self.publications[path] = Publication(path, job, product.caption)
            self.targets.append(path)

    def add(self, step: Step) -> Job:
        if step not in self._known:
            files = {
                name: self.tables(given)[0] if isinstance(given, Step) else self.tables(given)
                for name, given in step.inputs.items()
            }
            order = {
                "function": step.function,
                "parameters": dict(step.parameters),
                "inputs": files,
                "code": _code((step.function, *step.uses), Entry(self.root, step.rule, "").draws),
            }
            key = _short_hash(json.dumps([step.rule, order], sort_keys=True))
            inputs = [job for name in sorted(files) for job in self._jobs(step.inputs[name])]
            job = Job(step, Entry(self.root, step.rule, key), order, list(dict.fromkeys(inputs)))
            self._known[step] = self.jobs.setdefault(key, job)
        return self._known[step]

    def tables(self, steps: Step | Sequence[Step]) -> list[str]:
        return [job.entry.name(".parquet") for job in self._jobs(steps)]

    def _jobs(self, steps: Step | Sequence[Step]) -> list[Job]:
        return list(map(self.add, [steps] if isinstance(steps, Step) else steps))


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


@cache
def _code(functions: tuple[str, ...], draws: bool) -> dict[str, str]:
    """The functions' closures, and the code that calls them and stores the result."""
    modules = {f"phaseslip.pipeline.{name}" for name in ("job", "lineage")}
    for function in functions:
        modules |= sources.closure(function.partition(":")[0])
    modules |= sources.closure("phaseslip.tables.storage")
    if draws:
        modules |= sources.closure("phaseslip.figures.saving")
    return {module: sources.digest(module) for module in sorted(modules)}


def _check_path(path: str) -> None:
    parts = path.split("/")
    if (
        parts[0] not in ("results", "figures")
        or path.casefold().startswith(f"{CACHE}/")
        or {"", ".", ".."}.intersection(parts)
        or set("{}<>").intersection(path)
    ):
        raise InputError(
            f"cannot publish {path!r}: an output stays inside results/ or figures/, "
            "and Snakemake reserves { } < and >"
        )
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        raise InputError(
            f"cannot publish {path!r}: this locale lacks one of its characters; "
            "set PYTHONUTF8=1, or rename the study"
        ) from None
