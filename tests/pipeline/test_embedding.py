"""The workflow under plain Snakemake, as a module, and in a report; and what its tables record."""

import os
import signal
import time

import pandas as pd
from workflow_project import PICTURE, SNAKEMAKE, STUDY, TABLE, plain_snakemake

import phaseslip

HOST = """\
from phaseslip.pipeline.locations import SNAKEFILE

configfile: "host.yaml"

rule host:
    input: "noise/results/studies/warm/noise.parquet"
    output: "results/copy.parquet"
    shell: "cp {input:q} {output:q}"

module phaseslip:
    snakefile: SNAKEFILE
    config: config["phaseslip"]
    prefix: "noise"

use rule * from phaseslip as phaseslip_*
"""


def test_plain_snakemake_shares_the_cache_and_prints_the_summary(project):
    # Snakemake itself reads a --configfile first, and only as UTF-8.
    (project / "old.yaml").write_bytes(f"# 5 µA\n{STUDY}".encode("cp1252"))
    run = project.call(plain_snakemake("studies", "--config", "configfile=old.yaml"))
    assert run.idle
    assert "Up to date in" in run.output
    project.write(STUDY.replace("points", "pionts"))
    run = project.call(plain_snakemake("--configfile", "my config.yaml"), status=2)
    assert "line 4: studies.warm.bias.pionts: unknown key; did you mean 'points'?" in run.output


def test_another_workflow_uses_ours_as_a_module(built, empty):
    def host_config(study):
        return "phaseslip:\n" + "".join(f"  {line}\n" for line in study.splitlines())

    empty.write(HOST, "Snakefile").write(host_config(STUDY.replace("0.2", "2e-1")), "host.yaml")
    empty.call(SNAKEMAKE)
    assert (empty / "results/copy.parquet").read_bytes() == (built / TABLE).read_bytes()

    empty.write(host_config(STUDY.replace("[0.5, 0.6]", "0.5")), "host.yaml")
    assert empty.call(SNAKEMAKE).rules == ["phaseslip_build_table"]
    assert set(pd.read_parquet(empty / "results/copy.parquet").theta) == {0.5}


def test_a_live_host_run_keeps_its_lock(project):
    slow = 'rule slow:\n    output: "slow"\n    shell: "touch begun; sleep 60; touch slow"\n'
    full = 'rule full:\n    input: "slow", rules.phaseslip_all.input\n'
    module = HOST[HOST.index("module") :].replace('config["phaseslip"]', '{"configfile": "c.yaml"}')
    header = HOST.splitlines()[0]
    project.write(f"{header}\n{module}\n{slow}\n{full}", "Snakefile").write(STUDY, "c.yaml")
    first = project.start([*SNAKEMAKE, "slow"], start_new_session=True)
    try:
        while not (project / "begun").exists():
            assert first.poll() is None, first.communicate()[0]
            time.sleep(0.05)
        assert "cannot be locked" in project.call([*SNAKEMAKE, "full"], status=1).output
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()


def test_the_report_holds_the_outputs_and_their_captions(project):
    project.write(STUDY + "  a *b* c_: {junction: {Q: 1, theta: 0.5}, bias: 1, compute: noise}\n")
    project.run()
    project.run("--report", "report.html")
    page = (project / "report.html").read_text(encoding="utf-8")
    for expected in ("studies/warm/noise.png", "<p>Noise in the study a *b* c_.", "solve_noise"):
        assert expected in page

    (project / PICTURE).write_bytes(b"another config's picture")
    assert "not up to date" in project.run("--report", "stale.html", status=1).output
    assert not (project / "stale.html").exists()


def test_a_table_tells_plain_pandas_where_it_came_from(built):
    table = pd.read_parquet(built / TABLE)
    assert table.attrs["format_version"] == 1
    assert table.attrs["package_version"] == phaseslip.__version__
    assert table.attrs["error"] == table.error.max()
    assert table.attrs["units"]["bias"]
    (solves,) = table.attrs["parameters"]["upstream"].values()
    assert solves["junctions.theta"] == [0.5, 0.6]
    assert solves["bias"] == [0.2, 0.6, 1.0]
