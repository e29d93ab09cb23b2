"""Whatever ends a run or harms its files, the same command finishes the job."""

import os
import resource
import signal
import sys
import time

import filelock
import pandas as pd
import pytest
from workflow_project import PHASESLIP, PICTURE, STUDY, TABLE, Project


def start_and_pause_midway(project):
    """Stop the run and its jobs once one solve is finished and the other has begun."""
    process = project.start(project.command(), start_new_session=True)
    # A job opens its log first, and then spends most of a second on imports.
    while len(list(project.folder.glob("results/cache/solve_noise/*.log"))) < 2:
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.002)
    os.killpg(process.pid, signal.SIGSTOP)
    return process


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_live_run_is_exclusive_and_an_ended_one_resumes(built, empty, ending, status):
    process = start_and_pause_midway(empty)
    try:
        assert "another run is already working" in empty.run(status=1).output
        assert "another run" in empty.call([*PHASESLIP, "prune"], status=1).output
    finally:
        os.killpg(process.pid, ending)
        os.killpg(process.pid, signal.SIGCONT)
    assert "Traceback" not in process.communicate()[0]
    assert process.returncode == status

    assert empty.run().rules == ["build_table", "draw_figure", "solve_noise"]
    assert empty.outputs() == built.outputs()


def test_a_write_that_finds_no_room_leaves_no_part_and_no_stale_file(project):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    project.write(STUDY.replace("[0.5, 0.6]", "0.5"))
    run = project.run("--keep-going", status=1, preexec_fn=limit_file_size)
    assert "cannot write" in run.output
    assert "Not built: figures/studies/warm/" in run.output
    assert list(project.outputs()) == [TABLE]
    assert not list(project.folder.rglob("*.phaseslip-partial"))

    assert project.run().rules == ["draw_figure"]
    assert (project / PICTURE).exists()


def test_damaged_files_are_restored(built, project):
    solved = project.cached("solve_noise")[0]
    sound, stamp = solved.read_bytes(), solved.stat()
    solved.write_bytes(sound[:100] + bytes([sound[100] ^ 1]) + sound[101:])
    os.utime(solved, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    (project / TABLE).write_bytes(b"PAR1")
    (project / PICTURE).unlink()
    (project / "results/cache/manifest.json").write_text("{")
    (project / "results/.0123.phaseslip-partial").write_text("left by a killed job")

    run = project.run()
    assert run.rules.count("solve_noise") == 1
    assert "damaged" in dict(run.jobs)["solve_noise"]
    assert solved.read_bytes() == sound
    assert project.outputs() == built.outputs()

    (project / TABLE).write_bytes(b"PAR1")
    assert project.run().jobs == []
    assert project.outputs() == built.outputs()


def test_a_bad_config_stops_before_anything_is_made(empty):
    run = empty.write(STUDY.replace("theta", "thetta")).run(status=2)
    assert run.output == (
        "phaseslip: error: my config.yaml, line 3: studies.warm.junction.thetta: "
        "unknown key; did you mean 'theta'?\n"
    )
    assert [path.name for path in empty.folder.iterdir()] == ["my config.yaml"]


def test_a_point_that_cannot_converge_is_counted_in_every_run(tmp_path):
    config = STUDY.replace("[0.5, 0.6]", "[0.5, 1e-7]").replace("points: 3", "points: 2")
    # Both biases leave a well, where the spectrum of so cold a junction is out of reach.
    config = config.replace("stop: 1,", "stop: 0.5,")
    config = config.replace("[noise]", "[spectrum]\n    omega: [0.5, 1, 2]")
    table = TABLE.replace("noise", "spectrum")
    project = Project(tmp_path).write(config)
    for run in (project.run(status=3), project.run(status=3)):
        assert f"{table}: 2 of 4 points did not converge" in run.output
    assert run.idle
    assert pd.read_parquet(project / table).converged.sum() == 6


def test_without_fcntl_a_run_and_a_prune_work_and_exclude_each_other(project):
    blocked = [*PHASESLIP[:2], f"import sys; sys.modules['fcntl'] = None; {PHASESLIP[2]}"]
    (project / PICTURE).unlink()
    (project / ".snakemake/phaseslip.lock").unlink(missing_ok=True)
    assert "Up to date" in project.call([*blocked, *project.command()[3:]]).output
    with filelock.SoftFileLock(project / ".snakemake/phaseslip.lock"):
        assert "another run" in project.call([*blocked, "prune"], status=1).output


@pytest.mark.skipif(sys.platform == "darwin", reason="its file names are always UTF-8")
def test_a_name_that_the_locale_cannot_spell_is_refused_with_the_remedy(empty):
    empty.environment |= {"LC_ALL": "C", "PYTHONUTF8": "0"}
    assert "set PYTHONUTF8=1" in empty.write(STUDY.replace("warm", "Θ")).run(status=2).output
