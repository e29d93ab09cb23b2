"""The sample files, through the command: a junction of 10 µA, mostly at 1.5 K."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import phaseslip as ps
from phaseslip.cli.main import main

INPUTS = Path(__file__).parents[2] / "inputs"
EVENTS = [(200, 8.661782)]
THREE = [(100, 8.990433), (100, 8.657712), (100, 8.361896)]


def run(name, flags=""):
    junction = "--ramp 1mA/s --R 50ohm --C 0.5pF"
    return main(["fit-switching", str(INPUTS / name), *shlex.split(f"{junction} {flags}")])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("qtlab_two_units.dat", {}, EVENTS),
        ("nan_first_rows.dat", {"unit": "A", "column": 1}, [(20, 8.679675)]),
        ("monitor_volts.csv", {"gain": "10 uA/V"}, EVENTS),
        ("density_4_digits.txt", {"events": 2000}, [(2000, 8.664291)]),
        ("three_temperatures_long.csv", {}, THREE),
        ("three_temperatures_blocks.dat", {}, THREE),
        ("origin.txt", {}, EVENTS),
        ("labview.lvm", {}, EVENTS),
        ("events.xlsx", {}, EVENTS),
        ("events.npy", {"unit": "A"}, EVENTS),
        ("events.mat", {"unit": "A"}, EVENTS),
    ],
)
def test_the_number_of_events_and_their_mean(name, options, expected):
    sets = ps.read_switching_sets(INPUTS / name, **options)
    for data, (events, mean) in zip(sets, expected, strict=True):
        assert events == (len(data.currents) if data.counts is None else data.counts.sum())
        assert 1e6 * np.average(data.currents, weights=data.counts) == pytest.approx(mean, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("ic_against_field.csv", "", "a sweep against column 1"),
        ("iv_up_down.csv", "", "fit-iv"),
        ("iv_up_down.csv", "--polarity positive", "fit-iv"),
        ("iv_hysteretic.csv", "--polarity both", "fit-iv"),
        ("iv_no_header.dat", "--unit A --column 1 --polarity both", "fit-iv"),
        ("iv_oscilloscope.csv", "--gain 100uA/V --column 3", "fit-iv"),
        ("differential_resistance.txt", "", "fit-iv"),
        ("monitor_volts.csv", "--unit uA", "--gain"),
        ("density_4_digits.txt", "", "--events"),
        ("s_curve.csv", "", "--pulses and their length with --pulse-length"),
    ],
)
def test_refusals(capsys, name, flags, message):
    assert run(name, flags) == 2
    assert message in capsys.readouterr().err


def test_what_was_chosen_is_printed_and_stored(capsys, tmp_path):
    output = tmp_path / "fit.json"
    assert run("monitor_volts.csv", f"--gain '10 uA/V' --output '{output}'") == 0
    result, printed = json.loads(output.read_text(encoding="utf-8")), capsys.readouterr().out
    assert result["temperature"] == pytest.approx(1.5, abs=2 * result["temperature_error"])
    assert "column 2 ('Vmon (V)') in V" in result["reading"]["current"]
    assert all(text in printed for text in result["reading"].values())


def test_half_of_the_pulses_switch_where_they_should():
    data = ps.read_switching_currents(INPUTS / "s_curve.csv", pulses=200, pulse_length="1 ms")
    middle = np.interp(0.5, (data.switched / data.pulses)[3:11], data.currents[3:11])
    assert middle == pytest.approx(8.674e-6, abs=1e-8)


@pytest.mark.filterwarnings("ignore:.*has no unit")
@pytest.mark.parametrize(
    ("name", "options", "rows", "resistance"),
    [
        ("iv_no_header.dat", {}, 600, 0.8),
        ("iv_oscilloscope.csv", {"current_gain": "100 uA/V", "voltage_gain": 1e4}, 1200, 1.4),
        ("iv_hysteretic.csv", {}, 801, 20),
        ("differential_resistance.txt", {}, 401, 2.5),
    ],
)
def test_curves_approach_their_resistance(name, options, rows, resistance):
    data = ps.read_iv_curve(INPUTS / name, **options)
    assert len(data.current) == rows
    is_slope = data.voltage is None
    found = (
        data.differential_resistance[0] if is_slope else np.ptp(data.voltage) / np.ptp(data.current)
    )
    # At twice the critical current, V/I is still 13% below R.
    assert found == pytest.approx(resistance, rel=0.13)
