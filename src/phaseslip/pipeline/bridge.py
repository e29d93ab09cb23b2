"""What the rules need and Snakemake cannot do: name each job by a key, and trust only checksums.

Snakemake reruns nothing when an imported module changes, and judges a file by its age and by
records that a clone lacks. So an output's path holds a key of all that it is made from, a job is
forced when its checksum fails, and the inputs of a sound job are ``ancient``.
"""

import atexit
import mimetypes
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

from phaseslip.config.loading import Source
from phaseslip.errors import InputError, PhaseslipError
from phaseslip.paper.config import PaperConfig
from phaseslip.pipeline.cache import VERDICT, Entry
from phaseslip.pipeline.engine import Engine, plainly
from phaseslip.pipeline.graph import Job
from phaseslip.pipeline.locations import PAPER_CONFIG
from phaseslip.pipeline.summary import Summary
from phaseslip.pipeline.workspace import Workspace
from phaseslip.plan.build import products
from phaseslip.plan.step import Product, Step

LABEL_WIDTH = 70
InputFunction: TypeAlias = Callable[[Any], list[str]]


@dataclass
class _Input:
    """To Snakemake an input function, and to the key the steps that make the files."""

    bridge: "Bridge"
    steps: Callable[[], Step | list[Step]]

    def __call__(self, wildcards: Any) -> list[str]:
        return self.bridge.files(wildcards, lambda _: self.bridge.graph.tables(self.steps()))


class Bridge:
    handed: ClassVar[Source | None] = None
    """The config of ``phaseslip run``, which prints the summary itself."""
    latest: ClassVar[Workspace | None] = None

    @plainly
    def __init__(
        self, workflow: Any, config: Mapping[str, Any], ancient: Callable[[str], str]
    ) -> None:
        self._engine, self._ancient = Engine(workflow), ancient
        self._workspace = Workspace(self._source(config), Path(self._engine.prefix))
        self.graph = self._workspace.graph
        self.paper = self._workspace.source.validate().paper or PaperConfig()
        self._published_as: dict[str, str] = {}
        self._functions: dict[str, str] = {}
        self._steps: dict[str, Step] = {}

    def _source(self, config: Mapping[str, Any]) -> Source:
        engine = self._engine
        if engine.is_remote:
            # A node needs every rule, and of a job only its order, however the config has changed.
            return Source.from_file(PAPER_CONFIG)
        if engine.is_module and config and "configfile" not in config:
            return Source.from_mapping(config, "the module's config")
        files, changes = ([], dict(config)) if engine.is_module else engine.given_config()
        files += [str(changes.pop("configfile"))] if "configfile" in changes else []
        if len(files) + bool(self.handed) > 1:
            raise InputError("the workflow takes one config file, which stands alone; drop one")
        files += [] if engine.is_module else Path().glob("config.yaml")
        return (self.handed or Source.from_file([*files, PAPER_CONFIG][0])).overridden(changes)

    # The words of a rule. Snakemake evaluates them in the order in which they stand.

    def cached(self, rule: str, publish_as: str = "") -> list[str]:
        """The outputs ``results/cache/RULE/{key}.*``, which are then copied to `publish_as`."""
        self._published_as[rule] = publish_as
        return Entry(Path(), rule, "{key}").outputs

    def call(self, function: str = "", order: str = "{log:q}") -> str:
        """The command that runs ``function(**inputs, **params)``, written ``"module:name"``."""
        self._functions.setdefault(next(reversed(self._published_as)), function)
        return f"{self._engine.job_command} {order} {function}"

    def output_of(self, *sources: Any) -> _Input:
        """An input: the table of the rule with this name, or the tables of these lists of steps."""
        if isinstance(sources[0], str):
            return _Input(self, lambda: self._step(sources[0]))
        return _Input(self, lambda: [step for steps in sources for step in steps])

    def planned(self, name: str) -> InputFunction:
        """An input of a rule with many jobs, each of which is a `Step` that lists its own."""
        return lambda wildcards: self.files(
            wildcards, lambda job: self.graph.tables(job.step.inputs[name])
        )

    def data_files(self, wildcards: Any) -> list[str]:
        """An input: the measurements that a job fits, whose contents are in its key."""
        return self.files(
            wildcards,
            lambda job: [str(Path(p).absolute()) for p, _ in job.step.parameters["files"]],
        )

    def has_rule(self, rule: str) -> bool:
        return rule in self._published_as

    @plainly
    def assign_keys(self, rules: Any) -> None:
        """Plan the jobs of the rules that publish, of the rules that those name, and of studies."""
        self._rules = {name: getattr(rules, name).rule for name in self._published_as}
        self._engine.apply_old_names(self._rules)
        if self._engine.is_remote:
            return
        for name, path in self._published_as.items():
            if path:
                self.graph.publish(Product(path, self._step(name), self._rules[name].docstring))
        for product in products(self._workspace.source):
            self.graph.publish(product)
        if self.has_rule(VERDICT):
            self.graph.targets += self.graph.add(self._step(VERDICT)).entry.outputs
        self._engine.announce(self._rules, self._why)
        self._engine.intercept(self._workspace.outdated, self._begin)
        Bridge.latest = self._workspace

    def _step(self, name: str) -> Step:
        if name not in self._steps:
            if (rule := self._rules.get(name)) is None:
                raise InputError(f"a rule needs the output of {name}, which this config leaves out")
            inputs = {key: x.steps() for key, x in rule.input.items() if isinstance(x, _Input)}
            label = textwrap.shorten(rule.docstring or name, LABEL_WIDTH, placeholder="…")
            self._steps[name] = Step(name, label, self._functions[name], dict(rule.params), inputs)
        return self._steps[name]

    def _begin(self, outputs: set[str]) -> None:
        self._workspace.open(outputs)
        if not (self.handed or self._engine.is_module):
            atexit.register(lambda: print(Summary(self._workspace)))

    # What Snakemake asks while it builds its graph. Nothing here changes a file.

    @plainly
    def files(self, wildcards: Any, of_job: Callable[[Job], Iterable[str]]) -> list[str]:
        if self._engine.is_remote:
            return []
        if (job := self.graph.jobs.get(wildcards.key)) is None:
            raise InputError(f"the config has no step with the key {wildcards.key}")
        return self._aged(of_job(job), self._workspace.is_settled(job))

    def _aged(self, paths: Iterable[str], settled: bool) -> list[str]:
        """Snakemake skips even a forced job if a rerun reaches it only through ancient inputs."""
        settled = settled and not self._engine.is_forced()
        return [self._ancient(path) if settled else path for path in paths]

    def target(self, *patterns: str) -> InputFunction:
        @plainly
        def matching(_: object) -> list[str]:
            paths = [p for p in self.graph.targets if any(fnmatchcase(p, x) for x in patterns)]
            if not paths:
                raise InputError(f"the config lists nothing that makes {patterns[0]}")
            return paths

        return matching

    def published_before_verdict(self, wildcards: Any) -> list[str]:
        alone = self._engine.is_target("checks")
        return self.files(wildcards, lambda _: [] if alone else self.graph.publications)

    def origin(self, wildcards: Any) -> list[str]:
        publication, workspace = self.graph.publications[wildcards.path], self._workspace
        settled = workspace.is_current(publication) and workspace.is_settled(publication.job)
        return self._aged([publication.origin], settled)

    @property
    def published_pattern(self) -> str:
        """The files that this config publishes, and no file of a host workflow's."""
        return "|".join(map(re.escape, self.graph.publications)) or "(?!)"

    @plainly
    def category(self, wildcards: Any) -> str:
        """Only a report asks this, and Snakemake would put any file of the right name in it."""
        if not self._workspace.is_current(self.graph.publications[wildcards.path]):
            raise PhaseslipError(f"{wildcards.path} is not up to date; run first, then report")
        mimetypes.add_type("application/vnd.apache.parquet", ".parquet")
        return "Figures" if wildcards.path.startswith("figures/") else "Tables"

    # Snakemake does not track a parameter whose function takes `output`, so these rerun nothing.

    def _why(self, wildcards: Any, output: Any) -> str:
        job = self.graph.jobs[wildcards.key]
        return f"{job.step.label} [{self._workspace.reason(job)}]"

    def order(self, wildcards: Any, output: Any) -> str:
        return self._engine.prefix + self.graph.publications[wildcards.path].entry.name(".json")

    def state(self, wildcards: Any, output: Any) -> str:
        current = self._workspace.is_current(self.graph.publications[wildcards.path])
        return "forced, or its input is redone" if current else "missing or out of date"

    def caption(self, wildcards: Any, output: Any) -> str:
        return " ".join((self.graph.publications[wildcards.path].caption or "").split())
