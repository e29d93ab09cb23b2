import io
import itertools
import os
import re
import shlex
import subprocess
import sys
import warnings
from types import SimpleNamespace

import pandas as pd
import pytest

import phaseslip as ps
from phaseslip.cli import cores, point_solve
from phaseslip.cli.main import main
from phaseslip.quantities import QUANTITIES
from phaseslip.tables.storage import read_table

COMMANDS = [entry.command for entry in QUANTITIES.values() if entry.command]
WARM = "--Q 1 --theta 0.3"
DEVICE = "--Ic 300nA --R 100ohm --C 150fF --T 2K"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, code=0):
        assert main(shlex.split(command)) == code
        out, err = capsys.readouterr()
        return (pd.read_csv(io.StringIO(out), sep=r"\s+") if out else None), err

    return run


def test_piped_output_is_a_plain_table_of_the_librarys_numbers(run):
    table, err = run(f"noise {WARM} --bias -1:1:5")
    assert list(table) == ["bias", "mean_voltage", "noise", "fano", "error"]
    assert list(table["bias"]) == [-1, -0.5, 0, 0.5, 1]
    expected = ps.noise(ps.Junction(Q=1, theta=0.3), -0.5).noise
    assert table["noise"][1] == pytest.approx(expected, rel=1e-8)
    assert "\r" not in err
    assert "\x1b" not in err


@pytest.mark.parametrize(
    "bias",
    [
        "-200nA:200nA:3",
        "'-200 nA:200 nA:3'",
        "-200 nA 0 200 nA",
        "−0.2µA,0nA,.2uA",
        "-2e-7A --bias 0 2e-7A",
    ],
)
def test_currents_as_people_type_them(run, bias):
    table, _ = run(f"noise {DEVICE} --bias {bias}")
    assert list(table["bias_A"]) == [-2e-7, 0, 2e-7]


def test_junction_flags_are_swept_and_reach_the_solver(run):
    flags = "--beta-c 1 4 --theta 0.3 --sin 1,0.3 --cos 0 -0.25 --series-resistance 0.1"
    table, _ = run(f"noise {flags} --bias -5e-1")
    relation = ps.CurrentPhase([1, 0.3], [0, -0.25])
    expected = [ps.noise(ps.Junction(Q, 0.3, relation, 0.1), -0.5).noise for Q in (1, 2)]
    assert list(table["noise"]) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--Q 5 --bias 1", "theta is missing"),
        ("--Q -5 --theta 1 --bias 1", "--Q must be 0 or above"),
        ("--Q 5 --theta 0 --bias 1", "--theta must be above 0"),
        (WARM, "--bias is missing"),
        ("--Ic 1uA --R 1ohm --T 1K --series-resistance 1 --bias 1", "give C too"),
        ("--Q five --theta 1 --bias 1", "--Q must be a bare number"),
        ("--Q 5 --theta 0,14 --bias 1", "--theta 0,14 has a comma"),
        (f"{WARM} --bias nan", "--bias "),
        (f"{WARM} --bias 0:1", "--bias takes values or one range"),
        (f"{WARM} --bias 0:1:0.1", "whole number of points"),
        (f"{WARM} --bias 0:1:0", "--bias points"),
        (f"{WARM} --bias 200nA", "--bias has a unit"),
        (f"{WARM} --bias 1 --cos 0 0.3", "--cos needs --sin"),
        (f"{WARM} --bias 1 --rtol 0", "--rtol"),
        ("--Q 1:2:9999 --theta 1:2:9999 --bias 1", "limit is 1,000,000"),
        ("--Ic 300 --R 1ohm --C 1fF --T 1K --bias 1", "--Ic must be a current"),
        ("--Ic 3nA --R 1ohm --C 1fF --T 50MK --bias 1", "--T .*mK"),
        (f"{WARM} --bias 1 --output x.xlsx", r"\.csv"),
        (f"{WARM} --bias 1 --plot x.gif", r"\.png"),
        (f"{WARM} --bias 1 --output file/x.csv", "is a file"),
        (f"{WARM} --bias 1 --plot folder.png", "is a folder"),
    ],
)
def test_bad_input_is_one_line_before_any_work(run, monkeypatch, tmp_path, flags, message):
    monkeypatch.delattr(point_solve, "compute")
    (tmp_path / "file").touch()
    (tmp_path / "folder.png").mkdir()
    _, err = run(f"noise {flags}", code=2)
    assert re.fullmatch(f"phaseslip: error: .*{message}.*\n", err)


def test_failed_points_keep_the_others_and_set_the_exit_code(run):
    _, err = run(
        "noise --Q 1 --theta 1e-7 0.3 --bias 0.5 --atol 0 --output 'new dir/x.csv'", code=3
    )
    assert "not converged at theta = 1e-07" in err
    assert list(read_table("new dir/x.csv")["converged"]) == [False, True]
    _, err = run("noise --Q 1 --theta 1e-7 --bias 0.5 --atol 0", code=1)
    assert err.startswith("phaseslip: error: ")


def test_an_invalid_rate_says_why(run):
    table, err = run("rates --Q 5 --theta 0.14 --bias 0.1 0.45")
    assert list(table["valid"]) == [False, True]
    assert "not valid at bias = 0.1" in err


def test_round_off_is_not_shown_as_a_slip_rate(run):
    shown, err = run("slips --Q 4 --theta 0.2 --bias 0.15")
    run("slips --Q 4 --theta 0.2 --bias 0.15 --output all.csv")
    assert {-1, 1, 2, 3} < set(shown["n"]) < set(read_table("all.csv")["n"])
    assert "left out" in err
    exact = ps.slip_rates(ps.Junction(4, 0.2), 0.15, rtol=1e-11)
    assert list(shown["rate"]) == pytest.approx(list(map(exact.rate, shown["n"])), rel=0.01, abs=0)


def test_a_junction_too_cold_for_both_rates_is_sent_to_the_flag_that_works(run):
    command = "rates --Q 17 --theta 0.017 --bias 0.85"
    assert "--escape-only" in run(command, code=1)[1]
    table, _ = run(f"{command} --escape-only")
    exact = ps.escape_rate(ps.Junction(17, 0.017), 0.85).escape
    assert table["escape"].item() == pytest.approx(exact, rel=1e-5)


def test_the_quantum_warning_is_shown(run):
    _, err = run("noise --Ic 300nA --R 400ohm --C 0.5fF --T 1K --bias 1")
    assert "warning: T = 1 K is below the quantum crossover" in err


@pytest.mark.parametrize(
    "command",
    [f"{each.name} {flags}" for each in COMMANDS for flags in each.examples],
)
def test_the_examples_in_the_help_run(run, tmp_path, command):
    table, _ = run(command)
    for name in re.findall(r"--(?:plot|output) (\S+)", command):
        assert (tmp_path / name).stat().st_size
    assert "--output" in command or table["error"].notna().all()


def test_help_loads_no_numerical_library():
    script = (
        "import sys; from phaseslip.cli.main import build_parser; build_parser();"
        "print({'numpy', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_circuit_that_the_solver_does_not_describe_is_bad_input(run):
    _, err = run("rates --Ic 1uA --R 100ohm --T 4K --bias 0.3uA 0.4uA", code=2)
    assert "needs a capacitance" in err
    assert "converge" not in err


def test_biases_too_far_apart_to_share_work_are_a_job_each(run, monkeypatch):
    counts = []

    def counted(function, jobs, _):
        counts.append(len(jobs))
        return cores.mapped(function, jobs, 1)

    monkeypatch.setattr(point_solve, "mapped", counted)
    run("noise --Q 1 --theta 0.3 --bias 0:2:30")
    run("noise --Q 1 --theta 0.3 --bias 0.5:0.6:30")
    assert counts[0] == 30
    assert counts[1] < 7


def test_no_digit_depends_on_the_number_of_cores(run, tmp_path):
    for count in (1, 2):
        run(f"noise {WARM} --bias 1:0.5:40 --cores {count} --output {count}.csv")
    assert (tmp_path / "1.csv").read_bytes() == (tmp_path / "2.csv").read_bytes()


def test_long_work_goes_to_other_processes_by_itself(monkeypatch):
    monkeypatch.setattr(cores, "_usable_cores", lambda: 2)
    assert set(cores.mapped(os.getpid, [{}] * 4, None)) == {os.getpid()}
    monkeypatch.setattr(cores, "time", SimpleNamespace(monotonic=itertools.count(0, 5).__next__))
    first, *others = cores.mapped(os.getpid, [{}] * 4, None)
    assert first == os.getpid() not in others


def test_a_warning_in_another_process_reaches_the_user():
    with pytest.warns(ps.ValidityWarning, match="cold"):
        list(cores.mapped(warnings.warn, [{"message": ps.ValidityWarning("cold")}] * 2, 2))


def test_a_locked_niobium_junction_shows_zero_volts(run):
    table, _ = run("noise --Ic 100uA --R 2ohm --C 0.5pF --T 4.2K --bias 0uA:200uA:11")
    assert (table["mean_voltage_V"][:5] < 1e-20).all()
    assert table["mean_voltage_V"][10] == pytest.approx(2e-4 * 3**0.5, rel=0.1)


def test_below_the_crossover_the_warning_names_the_quantum_rate(run):
    flags = "rates --Ic 1uA --R 1kOhm --C 50fF --T 50mK --bias 930nA"
    assert "--quantum" in run(f"{flags} --escape-only --rtol 1e-3")[1]
    table, _ = run(f"{flags.replace('930', '800')} --quantum")
    device = ps.Device("1 uA", "1 kOhm", "50 fF", "50 mK")
    rate = ps.quantum_escape_rate(device.junction, 0.8, device.hbar).escape * device.rate_scale
    assert table["escape_per_s"].item() == pytest.approx(rate, rel=1e-6)
