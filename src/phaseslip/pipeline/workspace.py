"""A directory's cache and outputs, set against what a config asks for."""

import contextlib
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from phaseslip.config.loading import Source
from phaseslip.errors import InputError
from phaseslip.files import PARTIAL_SUFFIX, write_atomically
from phaseslip.pipeline.cache import CACHE, read_json, same_bytes
from phaseslip.pipeline.graph import Graph, Job, Publication
from phaseslip.pipeline.lineage import reason_to_run, upstream_parameters

MANIFEST = f"{CACHE}/manifest.json"


class Workspace:
    """Creating one reads and writes nothing in `root`."""

    def __init__(self, source: Source, root: Path) -> None:
        self.root = root.resolve()
        self.source = source
        self.graph = Graph(self.root)
        self.wanted: list[str] | None = None
        """The published files that this run was asked for, once it has begun."""
        self.withdrawn: list[str] = []
        self._findings: dict[Job, dict[str, Any]] = {}

    @cached_property
    def _manifest(self) -> dict[str, dict[str, Any]]:
        """From earlier runs: each label's key, and each published file's config and origin."""
        stored = read_json(self.root / MANIFEST)
        return {part: dict(stored.get(part, {})) for part in ("keys", "published")}

    def findings(self, job: Job) -> dict[str, Any] | None:
        """None unless the cache holds the job whole."""
        if job not in self._findings and (findings := job.entry.findings()) is not None:
            self._findings[job] = findings
        return self._findings.get(job)

    def is_settled(self, job: Job) -> bool:
        """Whether neither the job nor any before it has to run."""
        return all(self.findings(each) is not None for each in (job, *job.ancestors()))

    def is_current(self, publication: Publication) -> bool:
        return self.findings(publication.job) is not None and same_bytes(
            self.root / publication.path, self.root / publication.origin
        )

    def reason(self, job: Job) -> str:
        if self.findings(job) is not None:
            return "forced, or an input is being restored"
        return reason_to_run(job, self._manifest["keys"].get(_label(job)))

    def outdated(self) -> list[str]:
        """The outputs that must be made, whether or not a file has their name."""
        unsound = [job for job in self.graph.jobs.values() if self.findings(job) is None]
        stale = [path for path, p in self.graph.publications.items() if not self.is_current(p)]
        return [path for job in unsound for path in job.entry.outputs] + stale

    def open(self, outputs: set[str]) -> None:
        """Begin a run that is to make `outputs`: clear the way, and write the jobs' orders."""
        publications = self.graph.publications
        self.wanted = [path for path in publications if path in outputs]
        for path in self.files():
            if path.endswith(PARTIAL_SUFFIX):
                (self.root / path).unlink(missing_ok=True)
        self._update_manifest(self.wanted)
        for path, publication in publications.items():
            order = {"path": path, "origin": publication.origin, "log": publication.log}
            _write_if_changed(publication.entry.path(".json"), order)
            if path in outputs and not self.is_current(publication):
                # Should the run fail, a missing file misleads nobody, and a stale one would.
                (self.root / path).unlink(missing_ok=True)
        for job in self.graph.jobs.values():
            if self.findings(job) is None:
                upstream = {"upstream": upstream_parameters(job)}
                _write_if_changed(job.entry.path(".json"), job.order | upstream)

    def _update_manifest(self, wanted: list[str]) -> None:
        """Withdraw the outputs that the config has dropped, and note those of this run."""
        config = os.path.relpath(self.source.path, self.root) if self.source.path else ""
        published = {}
        for path, (owner, origin) in self._manifest["published"].items():
            dropped = owner == config and path not in self.graph.publications
            # Only what nobody has changed, and the cache can restore.
            if dropped and same_bytes(self.root / path, self.root / origin):
                self.remove(path)
                self.withdrawn.append(path)
            elif (self.root / path).exists():
                published[path] = [owner, origin]
        published |= {path: [config, self.graph.publications[path].origin] for path in wanted}
        keys = {_label(job): key for key, job in self.graph.jobs.items()}
        _write_if_changed(self.root / MANIFEST, {"keys": keys, "published": published})

    def remove(self, path: str) -> None:
        """Remove a file, and the folders below results/ or figures/ that it leaves empty."""
        (self.root / path).unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            for folder in Path(path).parents[:-2]:
                (self.root / folder).rmdir()

    def files(self) -> list[str]:
        found = {
            f"{Path(folder).relative_to(self.root).as_posix()}/{name}"
            for top in ("results", "figures", CACHE)  # The cache may be a link to a scratch disk.
            for folder, _, names in os.walk(self.root / top)
            for name in names
        }
        return sorted(found)

    def unused_cache(self) -> set[str]:
        publications = self.graph.publications.values()
        stems = {job.entry.name("") for job in self.graph.jobs.values()}
        stems |= {publication.entry.name("") for publication in publications}
        used = {MANIFEST, *(publication.log for publication in publications)}
        return {
            path
            for path in self.files()
            if path.startswith(f"{CACHE}/")
            and path not in used
            and path.rpartition(".")[0] not in stems
        }


def configs_in_use(root: Path) -> list[str]:
    """The configs whose outputs are in `root`."""
    owners = {owner for owner, _ in read_json(root / MANIFEST).get("published", {}).values()}
    paths = sorted(os.path.relpath(root / owner) for owner in owners)
    if not paths or not all(Path(path).is_file() for path in paths):
        raise InputError(
            f"cannot find every config that built {root}; name those whose cache to keep, "
            "as in: phaseslip prune my.yaml"
        )
    return paths


def _label(job: Job) -> str:
    return f"{job.step.rule}: {job.step.label}"


def _write_if_changed(path: Path, record: dict[str, Any]) -> None:
    content = json.dumps(record, sort_keys=True).encode()
    if not path.is_file() or path.read_bytes() != content:
        write_atomically(path, content)
