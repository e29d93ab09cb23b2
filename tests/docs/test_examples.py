"""Each example config is solved and drawn, and shows what its comment says that it shows."""

import pkgutil
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import find_peaks

import phaseslip as ps
from phaseslip.cli.point_solve import compute
from phaseslip.config.loading import load_config
from phaseslip.figures.saving import figure_bytes
from phaseslip.plan.studies import figure_steps, table_step

EXAMPLES = Path(__file__).parents[2] / "examples"


@cache
def solved(example):
    """The step and the rows of each of the example's tables."""
    studies = load_config(EXAMPLES / f"{example}.yaml").studies.values()
    wanted = [(study, quantity) for study in studies for quantity in study.compute]
    return [(table_step(*each), compute(*each).frame()) for each in wanted]


def rows_of(example):
    return [rows for _, rows in solved(example)]


@pytest.mark.parametrize("example", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_every_point_converges_and_is_drawn(example):
    for step, rows in solved(example):
        assert rows["converged"].all()
        for drawing in figure_steps(step.parameters["quantity"], step, example).values():
            figure = pkgutil.resolve_name(drawing.function)(**drawing.parameters, table=rows)
            assert figure.axes[0].has_data()
            assert figure_bytes(figure, ".png")


def test_only_the_diode_tells_the_directions_apart():
    (rows,) = rows_of("diode")
    sine, diode = (each["mean_voltage"].to_numpy() for _, each in rows.groupby("cpr", sort=False))
    assert sine == pytest.approx(-sine[::-1], rel=1e-7)
    assert (diode + diode[::-1]).max() > 0.2


def test_the_series_resistor_tames_the_noise():
    (rows,) = rows_of("rc_shunt")
    assert (np.diff(rows.groupby("Rs_ohm")["noise"].max()) < 0).all()


def test_the_spectrum_has_its_three_lines():
    (rows,) = rows_of("spectrum")
    locked, bistable, running = (each for _, each in rows.groupby("bias"))
    junction = ps.Junction(Q=5, theta=0.14)
    for each, line in (locked, 1), (running, ps.running_voltage(junction, 0.9)):
        peaks, _ = find_peaks(each["values"])
        assert list(each["omega"].iloc[peaks]) == pytest.approx([line], rel=0.07)
    rates = ps.switching_rates(junction, 0.45)
    half = np.interp(rates.escape + rates.retrapping, bistable["omega"], bistable["values"])
    assert half == pytest.approx(bistable["values"].iloc[0] / 2, rel=0.02)


def test_the_tutorials_rates_cross_at_the_peak_of_the_noise():
    curves, rates = rows_of("tutorial")
    crossing = np.interp(0, np.log(rates["escape"] / rates["retrapping"]), rates["bias_A"])
    assert curves["bias_A"].iloc[curves["noise"].argmax()] == pytest.approx(crossing, abs=3e-9)


def test_the_width_turns_over():
    (rows,) = rows_of("turnover")
    assert rows["valid"].all()
    width = rows.groupby("T_K")["width_A"].first()
    assert width[0.2] / width[0.1] == pytest.approx(2 ** (2 / 3), rel=0.03)
    assert width.iloc[-1] < width.iloc[0] / 3


def script(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def test_the_junction_of_1985_is_close_to_the_closed_formula(tmp_path, monkeypatch):
    found = script("devoret", tmp_path, monkeypatch)
    assert (found["crossover"], found["plateau"]) == pytest.approx((30, 35.9), rel=0.02)


def test_the_width_has_a_plateau_a_power_law_and_a_turnover(tmp_path, monkeypatch):
    found = script("plateau", tmp_path, monkeypatch)
    powers = np.diff(np.log(found["widths"])) / np.diff(np.log(found["baths"]))
    assert abs(powers[0]) < 0.01
    assert powers[8:11] == pytest.approx(2 / 3, abs=0.06)
    assert powers[-1] < -1
