"""The steps of a plan under their keys."""

import hashlib
import json
import os
from collections.abc import Iterable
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
    lead_time: float = 0.0
    """Seconds from its start to the end of the run, along the longest chain."""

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


class Graph:
    def __init__(self, products: Iterable[Product], root: Path) -> None:
        self.root = root
        self.jobs: dict[str, Job] = {}
        self.publications: dict[str, Publication] = {}
        self._known: dict[Step, Job] = {}
        for product in products:
            _check_path(product.path)
            job = self._add(product.step)
            for suffix in job.entry.suffixes:
                path = product.path + suffix
                self.publications[path] = Publication(path, job, product.caption)
        for job in reversed(self.jobs.values()):
            job.lead_time += job.step.seconds
            for earlier in job.inputs:
                earlier.lead_time = max(earlier.lead_time, job.lead_time)

    def _add(self, step: Step) -> Job:
        if step in self._known:
            return self._known[step]
        inputs: list[Job] = []
        files: dict[str, str | list[str]] = {}
        for name, given in sorted(step.inputs.items()):
            jobs = [self._add(each) for each in ([given] if isinstance(given, Step) else given)]
            names = [job.entry.name(".parquet") for job in jobs]
            files[name] = names[0] if isinstance(given, Step) else names
            inputs += jobs
        order = {
            "function": step.function,
            "parameters": dict(step.parameters),
            "inputs": files,
            "code": _code((step.function, *step.uses), step.rule == "draw_figure"),
        }
        key = short_hash(json.dumps([step.rule, order], sort_keys=True))
        job = Job(step, Entry(self.root, step.rule, key), order, list(dict.fromkeys(inputs)))
        self._known[step] = self.jobs.setdefault(key, job)
        return self._known[step]


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


@cache
def _code(functions: tuple[str, ...], draws: bool) -> dict[str, str]:
    """The functions' closures, and the code that calls them and stores the result."""
    modules = {f"phaseslip.pipeline.{name}" for name in ("job", "findings", "lineage")}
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
