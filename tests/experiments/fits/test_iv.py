"""Fits of I-V curves: the sample files, and curves whose truth is known."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import phaseslip as ps
from phaseslip.cli.main import main

INPUTS = Path(__file__).parents[2] / "inputs"
CURRENT = np.linspace(-30e-6, 30e-6, 601)
DEVICE = ps.Device(Ic="10 uA", R="2 ohm", T="20 K")


def noisy(device=DEVICE):
    return ps.iv_curve(device, CURRENT).rising + np.random.default_rng(0).normal(0, 1e-7, 601)


@pytest.mark.parametrize(
    ("name", "flags", "truth"),
    [
        ("iv_no_header.dat", "", (110e-6, 0.8, 4.2)),
        ("iv_oscilloscope.csv", "--current-gain 100uA/V --voltage-gain 1e4", (50e-6, 1.4, 77)),
        ("iv_hysteretic.csv", "--ramp 1uA/s", (22e-6, 20, 4.2, 0.4e-12)),
        ("differential_resistance.txt", "--C 0", (0.6e-6, 2.5, 0.3)),
    ],
)
def test_a_sample_file_gives_its_junction(name, flags, truth, tmp_path):
    outputs = ["--output", str(tmp_path / "fit.json"), "--plot", str(tmp_path / "fit.pdf")]
    assert main(["fit-iv", str(INPUTS / name), *shlex.split(flags), *outputs]) == 0
    fit = json.loads((tmp_path / "fit.json").read_text(encoding="utf-8"))
    keys = ("critical_current", "resistance", "temperature", "capacitance")
    for key, value in zip(keys, truth, strict=False):
        assert abs(fit[key] - value) < 3 * fit[f"{key}_error"] < 0.25 * value, key
    assert (fit["capacitance"] is None) == (len(truth) == 3 and "--C" not in flags)
    assert not any("does not describe" in text for text in fit["warnings"])
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")


def test_offsets_spikes_and_clipping_do_not_move_the_fit():
    voltage = np.minimum(noisy() + 3e-6, 50e-6)
    voltage[[50, 290, 333]] += 20e-6
    fit = ps.fit_iv(CURRENT + 1e-6, voltage, C=0)
    truth = {"critical_current": 1e-5, "temperature": 20, "current_offset": 1e-6}
    for key, value in (truth | {"voltage_offset": 3e-6}).items():
        assert abs(getattr(fit, key) - value) < 3 * getattr(fit, f"{key}_error") < 0.1 * value
    # A sample within the noise of the rail cannot be told from a clipped one.
    assert (voltage == 50e-6).sum() <= fit.left_out["clipped"] <= (voltage > 49.6e-6).sum()
    assert fit.left_out["spikes"] == 3


def test_a_fixed_value_stays():
    fit = ps.fit_iv(CURRENT, noisy(), C=0, T="20 K", R=2, voltage_offset=0)
    assert (fit.temperature, fit.resistance, fit.voltage_offset) == pytest.approx((20, 2, 0))
    assert {"temperature", "resistance"} <= set(fit.fixed)
    assert fit.critical_current == pytest.approx(1e-5, rel=2e-3)


def test_a_knee_draws_a_warning_and_a_range_leaves_it_out():
    voltage = noisy() - np.sign(CURRENT) * np.maximum(np.abs(CURRENT) - 22e-6, 0)
    with pytest.warns(ps.ValidityWarning, match="does not describe"):
        ps.fit_iv(CURRENT, voltage, C=0)
    fit = ps.fit_iv(CURRENT, voltage, C=0, range="21 uA")
    assert not fit.warnings
    assert fit.resistance == pytest.approx(2, rel=2e-3)


def test_a_diode_gives_its_second_harmonic():
    relation = ps.CurrentPhase(sin=[1, -0.2], cos=[0, 0.15])
    voltage = noisy(ps.Device(Ic="10 uA", R="2 ohm", T="20 K", cpr=relation))
    with pytest.warns(ps.ValidityWarning, match="sign of sin2 is unknown"):
        fit = ps.fit_iv(CURRENT, voltage, C=0, current_offset=0, second_harmonic=True)
    assert abs(fit.sin2 - 0.2) < 3 * fit.sin2_error < 0.1
    assert abs(fit.cos2 - 0.15) < 3 * fit.cos2_error < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [({"range": "5uA:1uA"}, "range"), ({"T": "bath"}, "--T 4.2K"), ({"R": "2 uA"}, "R")],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.fit_iv(CURRENT, noisy(), **options)
