"""A change reruns what depends on it, and nothing else."""

import os
import shutil

import pandas as pd
from workflow_project import PHASESLIP, PICTURE, STUDY, TABLE, plain_snakemake

from phaseslip.pipeline import server

CHANGED = STUDY.replace("0.6]", "0.7]")
ONE_CURVE = ["build_table", "draw_figure", "solve_noise"]
FIGURE_1 = """\
paper:
  fig1:
    bias: [0.2, 0.6, 1]
    curves:
      - {Q: 1, theta: 0.5, colour: black}
    noiseless: {Q: 2, colour: blue}
"""


def append_comment(path):
    path.write_text(path.read_text(encoding="utf-8") + "\n# edited\n", encoding="utf-8")


def test_respelling_the_config_does_nothing_even_without_snakemakes_records(project):
    project.write(
        "# a comment\nstudies:\n  warm:\n    compute: [noise]\n"
        "    bias: {points: 3.0, stop: 1.0, start: 2e-1}\n"
        "    junction: {theta: [.5, 0.60], Q: 1.0}\n"
    )
    assert project.run().idle
    shutil.rmtree(project / ".snakemake")
    assert project.run().idle


def test_there_and_back_then_prune(project):
    first = project.outputs()
    there = project.write(CHANGED).run()
    assert there.rules == ONE_CURVE
    assert "theta=0.7" in dict(there.jobs)["solve_noise"]
    assert set(pd.read_parquet(project / TABLE).theta) == {0.5, 0.7}
    assert project.outputs()[PICTURE] != first[PICTURE]

    assert project.write(STUDY).run().jobs == []
    assert project.outputs() == first

    prune = [*PHASESLIP, "prune", "my config.yaml"]
    project.write(CHANGED, "other.yaml")
    project.call([*prune, "--dry-run"])
    project.call([*prune, "other.yaml"])
    assert len(project.cached("solve_noise")) == 3
    assert "not used by my config.yaml" in project.call([*PHASESLIP, "prune"]).output
    assert (len(project.cached("solve_noise")), len(project.cached("build_table"))) == (2, 1)
    assert project.run().idle

    (project / "my config.yaml").unlink()
    assert "name those whose cache" in project.call([*PHASESLIP, "prune"], status=2).output


def test_a_dry_run_says_why_and_changes_nothing(project):
    def files():
        paths = [*project.folder.glob("results/**/*.*"), *project.folder.glob("figures/**/*.*")]
        return {path: path.read_bytes() for path in paths}

    before = files()
    jobs = project.write(STUDY + "    rtol: 1e-9\n").run("--dry-run").jobs
    assert len(jobs) == 4
    assert "[parameters changed: rtol]" in dict(jobs)["solve_noise"]
    assert "[inputs changed: table]" in dict(jobs)["draw_figure"]
    assert files() == before


def test_adding_and_removing_a_study(project):
    first = project.outputs()
    name = "a $x_1$; touch `touch hacked` 100% é'\""
    quoted = "'" + name.replace("'", "''") + "'"
    added = f"  {quoted}: {{junction: {{Q: 1, theta: 0.8}}, bias: 1, compute: [noise]}}\n"
    run = project.write(STUDY + added).run("--printshellcmds")
    assert run.rules == ONE_CURVE
    commands = [line for line in run.output.splitlines() if "-m phaseslip.pipeline" in line]
    assert len(commands) == 6
    assert not any("hacked" in command for command in commands)
    assert (project / f"figures/studies/{name}/noise.pdf").exists()

    edited = f"figures/studies/{name}/noise.png"
    (project / edited).write_bytes(b"the user's own work")
    run = project.write(STUDY).run()
    assert run.idle
    assert project.outputs() == first | {edited: b"the user's own work"}
    assert not (project / f"results/studies/{name}").exists()
    assert f"Not from this config, and possibly stale: {edited}" in run.output


def test_another_config_leaves_the_outputs_of_the_first_and_says_so(project):
    first = project.outputs()
    project.write(STUDY.replace("warm", "other"), "other.yaml")
    run = project.call([*PHASESLIP, "run", "other.yaml"])
    assert run.rules == ["draw_figure"]
    assert first.items() <= project.outputs().items()
    assert "Not from this config, and possibly stale: figures/studies/warm/" in run.output


def test_edited_source_reruns_what_imports_it(project):
    package = project.own_source()
    append_comment(package / "cli/run.py")
    append_comment(package / "paper/fig1.py")
    assert project.run("--dry-run").idle

    append_comment(package / "figures/study.py")
    run = project.run()
    assert run.rules == ["draw_figure"]
    assert "[code changed: phaseslip.figures.study]" in run.output

    append_comment(package / "numerics/discretise/operator.py")
    assert project.run("--dry-run").rules.count("solve_noise") == 2


def test_a_short_run_does_not_use_the_job_server_of_another(project, monkeypatch):
    """A script that has run the workflow hands its server's address to all that it starts."""
    for name in (server.ADDRESS, server.RULES):
        monkeypatch.setenv(name, "")  # So that they are restored.
    server.start(["draw_figure"])
    project.environment |= {name: os.environ[name] for name in (server.ADDRESS, server.RULES)}
    append_comment(project.own_source() / "figures/study.py")
    assert project.run().rules == ["draw_figure"]


def test_a_clone_with_a_changed_config_does_not_serve_its_files(project):
    shutil.rmtree(project / "results/cache")
    shutil.rmtree(project / ".snakemake")
    project.write(CHANGED, "config.yaml")
    # A named file is the hard case: it exists, and nothing on disk is newer.
    project.call(plain_snakemake(TABLE))
    assert set(pd.read_parquet(project / TABLE).theta) == {0.5, 0.7}


def test_a_colour_solves_nothing_and_a_new_curve_only_itself(empty):
    empty.write(FIGURE_1).run()
    assert set(empty.outputs()) >= {"figures/fig1.pdf", "figures/fig1.png"}
    assert empty.write(FIGURE_1.replace("black", "green")).run("-n").rules == ["draw_fig1"]
    curve = "      - {Q: 1, theta: 0.9, colour: red}\n    noiseless"
    jobs = empty.write(FIGURE_1.replace("    noiseless", curve)).run("-n").jobs
    (solve,) = [message for rule, message in jobs if rule.startswith("solve")]
    assert "theta=0.9" in solve
