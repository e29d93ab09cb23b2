"""Every use of what Snakemake does not document. tests/pipeline/test_engine.py names each."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from fnmatch import fnmatchcase
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

from phaseslip.errors import InputError, PhaseslipError
from phaseslip.pipeline import server, sources
from phaseslip.pipeline.cache import CACHE
from phaseslip.pipeline.locations import ENVIRONMENT
from phaseslip.pipeline.locking import clear_own_locks, lock_directory

Result = TypeVar("Result")

# Starting the server costs as much as the imports of two or three jobs.
FEWEST_SERVED = 4

# Rules of earlier releases that have been split, and the rules that now do their work.
SUCCESSORS = {
    "solve_stationary": ("solve_hysteresis", "solve_voltage_distribution"),
    "solve_noise": ("solve_cumulants", "solve_second_routes"),
    "solve_eigenvalues": (
        *("solve_eigenvalue", "solve_slip_grid", "solve_escape_rate"),
        *("solve_switching_*", "solve_retrapping_*"),
    ),
    "extract_rates": ("extract_*",),
    "run_checks": ("check_*", "collect_checks"),
    "build_table": ("tabulate_*", "compare_*", "evaluate_*", "derive_table"),
    "draw_figure": ("draw_fig*",),
}


def plainly(function: Callable[..., Result]) -> Callable[..., Result]:
    """End with one line, where Snakemake would show a traceback through the Snakefile."""

    @wraps(function)
    def guarded(*args: Any, **kwargs: Any) -> Result:
        try:
            return function(*args, **kwargs)
        except (PhaseslipError, OSError) as error:
            print(f"phaseslip: error: {error}", file=sys.stderr)
            raise SystemExit(2 if isinstance(error, InputError) else 1) from None

    return guarded


class Engine:
    def __init__(self, workflow: Any) -> None:
        self._workflow, modifier = workflow, workflow.modifier
        # A Snakefile is not told whether it is a module, under which names, or on a cluster's node.
        self.is_module = not modifier.is_main_snakefile()
        self.is_remote = not workflow.is_main_process
        self.prefix = str(modifier.modify_path("results", "output")).removesuffix("results")
        self._renamed: Callable[[str], str] = modifier.modify_rulename
        self._names: dict[str, str] = {}
        self._successors: dict[str, list[str]] = {}
        self.job_command = self._job_command()
        server.forget()

    def _job_command(self) -> str:
        """Paths reach the shell as variables: in its text, a change would rerun every job."""
        variable = '"%{}%"' if os.name == "nt" else '"${}"'
        if "conda" not in map(str, self._workflow.deployment_settings.deployment_method):
            os.environ["PHASESLIP_PYTHON"] = sys.executable
            # -P keeps the working directory off the import path.
            return f"{variable.format('PHASESLIP_PYTHON')} -P -m phaseslip.pipeline"
        # The Conda environment has the libraries. The package is this one, which the keys describe.
        sources.PINNED.update(re.findall(r"(\w+)==(\S+)", Path(ENVIRONMENT).read_text("utf-8")))
        os.environ["PHASESLIP_LAUNCH"] = (
            f"import runpy, sys; sys.path.append({str(sources.PACKAGE_FOLDER.parent)!r}); "
            "runpy.run_module('phaseslip.pipeline', run_name='__main__')"
        )
        return f"python -P -c {variable.format('PHASESLIP_LAUNCH')}"

    def given_config(self) -> tuple[list[Any], dict[str, Any]]:
        """--configfile and --config apart. Merged by Snakemake, they have lost their lines."""
        settings = self._workflow.config_settings
        return list(settings.configfiles), dict(settings.config)

    def is_forced(self) -> bool:
        settings = self._workflow.dag_settings
        return bool(settings.forcerun or settings.forcetargets)

    def is_target(self, rule: str) -> bool:
        return self._renamed(rule) in self._workflow.dag_settings.targets

    def announce(self, rules: Mapping[str, Any], why: Callable[..., str]) -> None:
        """Give each rule a message that says what its job is, and the real reason that it runs."""
        for name, rule in rules.items():
            self._names[rule.name] = name
            rule.set_params(why=why)
            rule.message = "{rule}: {params.why}"

    def apply_old_names(self, rules: Mapping[str, Any]) -> None:
        """Snakemake has no aliases, and ignores what a profile sets for a rule that it lacks."""
        settings = self._workflow.resource_settings
        resources, threads = (
            settings._parsed_overwrite_resources,
            settings._parsed_overwrite_threads,
        )
        for old, patterns in SUCCESSORS.items():
            names = [n for n in rules if n == old or any(fnmatchcase(n, x) for x in patterns)]
            self._successors[self._renamed(old)] = list(map(self._renamed, names))
            for name in names:
                for given in map(self._renamed, (old, name)):
                    rules[name].resources.update(resources.get(given, {}))
                    if given in threads:
                        rules[name].resources["_cores"] = threads[given]

    def intercept(
        self, outdated: Callable[[], Iterable[str]], begin: Callable[[set[str]], None]
    ) -> None:
        """Force the `outdated` files, and in a real run call `begin` with the wanted outputs.

        ``onstart`` would not do: it comes after Snakemake has chosen its jobs and met a killed
        run's lock, and never in a module or with nothing to do.
        """
        workflow = self._workflow
        prepare, build = workflow._prepare_dag, workflow._build_dag

        def prepare_dag(*args: Any, **kwargs: Any) -> None:
            for option in ("forcerun", "until", "omit_from"):
                given = getattr(workflow.dag_settings, option)
                names = {new for name in given for new in self._successors.get(name, [name])}
                setattr(workflow.dag_settings, option, names)
            prepare(*args, **kwargs)

        @plainly
        def build_dag() -> None:
            real = workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)
            # The seals tell a finished job from an interrupted one. A host's files have none.
            if self.is_module:
                workflow.dag_settings.force_incomplete = True
            else:
                workflow.dag.ignore_incomplete = True
            workflow.dag.forcefiles.update(self.prefix + path for path in outdated())
            build()
            outputs = {str(path) for job in workflow.dag.jobs for path in job.output}
            # After a host's checkpoint, the graph may grow by jobs of ours.
            may_grow = any(job.is_checkpoint for job in workflow.dag.jobs)
            if real and (may_grow or any(f"{CACHE}/" in path for path in outputs)):
                if lock_directory(Path.cwd().resolve()):
                    clear_own_locks(workflow.persistence.all_outputfiles())
                begin({path.removeprefix(self.prefix) for path in outputs})
                workflow.iocache.deactivate()  # It remembers the stale outputs that are now gone.
                self._serve_short_jobs()

        workflow._prepare_dag, workflow._build_dag = prepare_dag, build_dag

    def _serve_short_jobs(self) -> None:
        """A rule with a benchmark keeps a process of its own, which is what Snakemake measures."""
        workflow = self._workflow
        local = workflow.executor_plugin.common_settings.local_exec
        # Elsewhere a fork is unsafe after these imports, or does not exist.
        if local and sys.platform == "linux" and not workflow.deployment_settings.deployment_method:
            ours = (
                self._names.get(j.rule.name) for j in workflow.dag.needrun_jobs() if not j.benchmark
            )
            if len(rules := list(filter(None, ours))) >= FEWEST_SERVED:
                server.start(set(rules))
