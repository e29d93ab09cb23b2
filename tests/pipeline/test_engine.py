"""What pipeline/engine.py takes from Snakemake's internals, and the old names of split rules."""

import inspect
import re
from operator import attrgetter

import pytest

from phaseslip.cli import workflow as commands
from phaseslip.pipeline.bridge import Bridge
from phaseslip.pipeline.engine import SUCCESSORS

# Each attribute of the Snakefile's `workflow`, by what it is needed for.
INTERNALS = {
    "telling a module and its names": (
        *("modifier.is_main_snakefile", "modifier.modify_path", "modifier.modify_rulename"),
    ),
    "telling a cluster's node": ("is_main_process", "executor_plugin.common_settings.local_exec"),
    "the job's command under Conda": ("deployment_settings.deployment_method",),
    "line numbers in a config's errors": ("config_settings.configfiles", "config_settings.config"),
    "old rule names": (
        *("resource_settings._parsed_overwrite_resources", "_prepare_dag"),
        *("resource_settings._parsed_overwrite_threads", "dag_settings.forcerun"),
        *("dag_settings.until", "dag_settings.omit_from"),
    ),
    "forcing what fails its checksum": (
        *("_build_dag", "dag.forcefiles", "dag.ignore_incomplete", "dag_settings.force_incomplete"),
        *("dag_settings.forcetargets", "dag_settings.targets"),
    ),
    "preparing a real run": (
        *("dryrun", "touch", "dag.jobs", "dag.needrun_jobs", "iocache.deactivate"),
        "persistence.all_outputfiles",
    ),
}
# profiles/slurm/config.yaml of the first release named these.
RELEASED_RULES = (
    *("solve_stationary", "solve_noise", "solve_spectrum", "solve_eigenvalues"),
    *("simulate_langevin", "extract_rates", "run_checks", "build_table", "draw_figure"),
)


def dry_run(folder, *arguments, config=None):
    assert commands.run(config, str(folder), 1, ["--dry-run", "--quiet=all", *arguments]) == 0
    return Bridge.latest


def rules_to_run(workflow):
    return {job.rule.name for job in workflow.dag.needrun_jobs(exclude_finished=False)}


@pytest.fixture
def seen(monkeypatch):
    """Snakemake's workflow object of each run."""
    workflows, start = [], Bridge.__init__
    monkeypatch.setattr(
        Bridge, "__init__", lambda self, *given: workflows.append(given[0]) or start(self, *given)
    )
    return workflows


def test_snakemake_still_has_each_internal_that_we_use(tmp_path, seen):
    dry_run(tmp_path, "fig1")
    (workflow,) = seen
    for purpose, names in INTERNALS.items():
        for name in names:
            try:
                attrgetter(name)(workflow)
            except AttributeError:
                pytest.fail(f"Snakemake no longer has workflow.{name}, needed for {purpose}")
    steps = re.findall(
        r"_prepare_dag|_build_dag|persistence\.lock", inspect.getsource(workflow.execute)
    )
    assert steps[:3] == ["_prepare_dag", "_build_dag", "persistence.lock"], "the order has changed"
    assert rules_to_run(workflow) == {
        *("solve_stationary", "tabulate_fig1_voltage", "solve_hysteresis", "draw_fig1"),
        *("publish_file", "fig1"),
    }


def test_a_released_profile_reaches_every_rule_that_computes(tmp_path, seen):
    memory = {name: 3000 + index for index, name in enumerate(RELEASED_RULES)}
    memory["draw_fig2"] = 7
    given = "".join(f"  {name}: {{mem_mb: {size}}}\n" for name, size in memory.items())
    (tmp_path / "config.yaml").write_text(f"set-resources:\n{given}")
    dry_run(tmp_path / "run", "--workflow-profile", str(tmp_path))
    jobs = [job for job in seen[0].dag.jobs if not job.is_local or job.resources.get("mem_mb")]
    found = {job.rule.name: job.resources["mem_mb"] for job in jobs}
    assert set(found.values()) <= set(memory.values())
    assert found["solve_slip_grid"] == memory["solve_eigenvalues"]
    assert found["check_detailed_balance"] == memory["run_checks"]
    assert (found["draw_fig1"], found["draw_fig2"]) == (memory["draw_figure"], 7)
    names = {rule.name for rule in seen[0].rules}
    assert set(RELEASED_RULES) <= names | set(SUCCESSORS)


def test_a_released_name_forces_the_rules_that_took_its_work(tmp_path, seen):
    dry_run(tmp_path, "--forcerun", "extract_rates", "--until", "extract_rates")
    forced = {rule.name for rule in seen[0].dag.forcerules}
    assert forced == {"extract_slip_rates", "extract_switching_rates"}
    assert "draw_fig3" not in rules_to_run(seen[0])


def test_config_overrides_a_value_and_is_validated(tmp_path, capsys):
    workspace = dry_run(tmp_path, "fig3", "--config", "paper={fig3: {inset: {theta: 2e-1}}}")
    labels = [job.step.label for job in workspace.graph.jobs.values()]
    assert "noise of Q=15, theta=0.2 at bias 0.09 to 0.22" in labels
    assert commands.run(None, str(tmp_path), 1, ["--config", "paper={fig3: {inset: {Q: 0}}}"]) == 2
    assert "with --config: paper.fig3.inset.Q: must be greater than 0" in capsys.readouterr().err
