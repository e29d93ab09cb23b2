import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from experiments.synthetic_events import sampler

import phaseslip as ps
from phaseslip.cli.main import main

DEVICE = ps.Device("10 uA", "50 ohm", "0.5 pF", "1.5 K")
MICROAMPS = np.round(1e6 * sampler(DEVICE)(0, 1000), 5)
LINES = ["I_sw (µA)", *map(str, MICROAMPS)]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(flags="", lines=LINES, encoding="utf-8", code=0):
        Path("data.csv").write_text("\n".join(lines), encoding=encoding)
        command = f'fit-switching data.csv --ramp "1 mA/s" --R 50ohm --C 0.5pF {flags}'
        assert main(shlex.split(command)) == code
        return capsys.readouterr()

    return run


def saved():
    return json.loads(Path("fit.json").read_text(encoding="utf-8"))


def test_the_command_gives_the_fit_of_the_library(run):
    out, err = run("--output fit.json --plot plots/fit.pdf")
    fit, result = ps.fit_switching(1e-6 * MICROAMPS, ramp=1e-3, R=50, C=0.5e-12), saved()
    assert result | {"reading": {}} == json.loads(json.dumps(fit.as_dict()))
    for name, truth in (("critical_current", DEVICE.Ic), ("temperature", DEVICE.T)):
        assert result[f"{name}_interval"][0] < truth < result[f"{name}_interval"][1]
        assert fit.described(name) in out
    assert (result["method"], result["events"], err) == ("exact", 1000, "")
    assert Path("plots/fit.pdf").read_bytes().startswith(b"%PDF")


def test_the_docs_list_every_key(run):
    run("--output fit.json")
    page = (Path(__file__).parents[2] / "docs/fits.md").read_text(encoding="utf-8")
    assert [key for key in saved() | saved()["goodness_of_fit"] if f"`{key}`" not in page] == []


def test_a_spreadsheet_gives_the_fit_of_a_clean_file(run):
    rows = [f"{index};{-current}".replace(".", ",") for index, current in enumerate(MICROAMPS)]
    fit, reading = run("", ["Probe 3", "", "Nr;I_sw [µA]", *rows, ";"], "utf-16").out.split("\n\n")
    assert fit == run().out.split("\n\n")[0]
    assert "column 2 ('I_sw [µA]') in µA" in reading


def test_a_histogram_is_fitted_and_drawn(run):
    counts, edges = np.histogram(MICROAMPS, np.linspace(8, 9, 51))
    rows = [f"{edge + 0.01:.2f},{count}" for edge, count in zip(edges, counts, strict=False)]
    out, _ = run("--T 1.5K --output fit.json --plot fit.svg", ["current (uA),counts", *rows])
    result = saved()
    assert (result["temperature"], result["fixed"]) == (1.5, ["temperature"])
    assert result["critical_current"] == pytest.approx(
        1e-5, abs=3 * result["critical_current_error"]
    )
    assert "1.5 K (fixed)" in out


def test_warnings_reach_the_terminal_and_the_file(run):
    cold = ps.Device("10 uA", "50 ohm", "0.5 pF", "0.1 K", warn=False)
    lines = [*map(str, sampler(cold)(0, 300)), "overload"]
    out, err = run("--unit A --skip-bad-rows --output fit.json", lines)
    assert "turnover formula, since Θ" in out
    assert saved()["method"] == "turnover"
    for text in ("line 301", "quantum regime"):
        assert err.count(text) == 1
        assert text in " ".join(saved()["warnings"])


@pytest.mark.parametrize(
    ("flags", "lines", "message"),
    [
        ("", LINES[1:], "--unit"),
        ("", [*LINES, "8.1.2"], "line 1002"),
        ("--R 50", LINES, "unit"),
        ("--output fit.csv", LINES, ".json"),
        ("--plot fit.doc", LINES, "fit.doc"),
        ("--plot data.csv", LINES, "overwrite the data"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(run, flags, lines, message):
    out, err = run(f"--output fit.json {flags}", lines, code=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["data.csv"]
