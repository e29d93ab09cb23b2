"""CI's comparison of rebuilt outputs with committed ones passes rounding, and nothing larger."""

import math
import runpy
import subprocess
import sys

import pytest
from matplotlib.figure import Figure
from workflow_project import CHECKOUT

from phaseslip.figures.saving import save_figure
from phaseslip.tables.storage import write_table
from phaseslip.tables.table import Table

COLUMNS = {
    "rate": [1.0, 1e-8, math.inf, math.nan],
    "valid": [True, True, False, False],
    "error": [1e-9, 1e-9, 1e-9, math.nan],
}
CHECKS = {"kind": ["numerical", "claim"], "value": [1e-13, 300.0], "passed": [True, True]}


def build(folder, columns=None, checks=None, theta=0.14, peak=1.0, name="rates"):
    table = Table(COLUMNS | (columns or {}))
    write_table(folder / f"results/{name}.parquet", table, {"theta": theta})
    write_table(folder / "results/checks.parquet", Table(CHECKS | (checks or {})), {})
    figure = Figure(figsize=(1, 1))
    figure.add_axes((0, 0, 1, 1), ylim=(0, 2), xticks=[], yticks=[]).plot([0, peak, 0])
    for suffix in ("png", "pdf"):
        save_figure(figure, folder / f"figures/fig1.{suffix}")


@pytest.fixture
def compare(tmp_path, monkeypatch):
    build(tmp_path / "old")
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "old"), str(tmp_path / "new")])
    return lambda: runpy.run_path(str(CHECKOUT / ".ci/compare.py"), run_name="__main__")


def test_rounding_passes(tmp_path, compare, capsys):
    columns = {"rate": [1 + 1e-9, 1e-8, math.inf, math.nan], "error": [3e-9] * 4}
    build(tmp_path / "new", columns, {"value": [9e-13, 300.0]}, peak=1 + 1e-9)
    compare()
    assert "agree" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"columns": {"rate": [1.00001, 1e-8, math.inf, math.nan]}}, "rate differs in 1 rows"),
        ({"columns": {"rate": [1.0, 1.01e-8, math.inf, math.nan]}}, "row 1 was 1e-08"),
        ({"columns": {"rate": [math.nan, 1e-8, math.inf, math.nan]}}, "was 1.0 and is nan"),
        ({"columns": {"valid": [True] * 4}}, "valid differs in 2 rows"),
        ({"columns": {"extra": [1] * 4}}, "and has 4 of"),
        ({"checks": {"value": [1e-13, 301.0]}}, "value differs"),
        ({"checks": {"passed": [False, True]}}, "passed differs"),
        ({"theta": 0.15}, "differ in parameters"),
        ({"peak": 1.02}, r"fig1.png: \d+ pixels differ"),
        ({"name": "other"}, "rates.parquet: committed, but not rebuilt\n.*other.parquet: rebuilt"),
    ],
)
def test_a_change_fails_by_name(tmp_path, compare, change, words):
    build(tmp_path / "new", **change)
    with pytest.raises(SystemExit, match=words):
        compare()


def test_a_truncated_pdf_fails(tmp_path, compare):
    build(tmp_path / "new")
    (tmp_path / "new/figures/fig1.pdf").write_bytes(b"%PDF")
    with pytest.raises(SystemExit, match=r"fig1\.pdf: had"):
        compare()


def test_make_says_whether_a_checkout_agrees_with_its_commit(tmp_path, monkeypatch):
    verdict = runpy.run_path(str(CHECKOUT / ".ci/compare.py"))["against_last_commit"]
    monkeypatch.chdir(tmp_path)
    build(tmp_path)
    assert "no committed results" in verdict()
    for command in ("init", "add .", "-c user.name=a -c user.email=a@b commit -m results"):
        subprocess.run(["git", *command.split()], check=True, capture_output=True)
    assert verdict().endswith("agree with the committed ones.")
    build(tmp_path, {"rate": [1 + 1e-9, 1e-8, math.inf, math.nan]})
    assert "1 files as modified, but only by rounding" in verdict()
    build(tmp_path, peak=1.02)
    (tmp_path / "results/rates.parquet").unlink()
    for words in ("rates.parquet: committed, but not", "pixels differ", "DIFFERS"):
        assert words in verdict()
