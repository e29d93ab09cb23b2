import numpy as np
import pytest

from phaseslip.config.base import Range
from phaseslip.config.loading import load_config
from phaseslip.errors import InputError

PLAIN = "{Q: 3, theta: 0.1}"
DEVICE = "{Ic: 300 nA, R: 400 ohm, C: 150 fF, T: 0.9 K}"
WIRE = "{Vc: 50 uV, R: 100 kOhm, L: 1 uH, T: 50 mK}"


@pytest.fixture
def load(tmp_path):
    def load(name="a", **changes):
        keys = {"junction": PLAIN, "bias": "0.5", "compute": "[noise]", **changes}
        lines = [f"    {key}: {value}" for key, value in keys.items() if value is not None]
        path = tmp_path / "config.yaml"
        path.write_text("\n".join(["studies:", f"  {name}:", *lines]), encoding="utf-8")
        (study,) = load_config(path).studies.values()
        return study

    return load


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"junction": "{Q: 3}"}, "theta is missing"),
        ({"junction": "{Q: 3, beta_c: 9, theta: 0.1}"}, "Q and beta_c were both given"),
        ({"junction": "{Q: 3, T: 1 K}"}, "Q cannot stand with T"),
        ({"junction": "{Ic: 1 uA, R: 1 ohm}"}, "T is missing"),
        ({"junction": "{theta: 0.1}"}, "Q is missing"),
        ({"junction": "{Q: 3, theta: [1, 0]}"}, "line 3: .*theta must be above 0 for noise"),
        ({"junction": DEVICE.replace("}", ", beta_c: 2}")}, "beta_c cannot stand with"),
        ({"junction": DEVICE.replace("C:", "L:").replace("fF", "nH")}, "L cannot stand with"),
        ({"junction": "{Q: 3, theta: 1, drive_amplitude: 1}"}, "go together"),
        ({"junction": WIRE, "bias": "1 nA"}, "bias must be a voltage"),
        ({"junction": WIRE.replace("}", ", series_resistance: 1}")}, "belongs to a junction"),
        ({"junction": "{Q: [3, -1], theta: 0.1}"}, "Q must be 0 or above, got -1"),
        ({"junction": "{Q: true, theta: 0.1}"}, r"junction\.Q: expected a finite number"),
        ({"junction": "{Q: .nan, theta: 0.1}"}, r"junction\.Q: "),
        ({"junction": "{Q: [], theta: 0.1}"}, r"junction\.Q: "),
        ({"junction": "{Q: 3, theta: 50 mK}"}, "theta must be a bare number"),
        ({"junction": DEVICE.replace("300 nA", "3e-7")}, "Ic must be a current .* no unit"),
        ({"junction": DEVICE.replace("150 fF", "150 fA")}, "C must be a capacitance"),
        ({"junction": DEVICE.replace("0.9 K", "[1 K, 2]")}, "T must be .* no unit"),
        ({"junction": "{Q: 3, theta: 1, series_resistance: 2 ohm}"}, "series_resistance has a"),
        ({"junction": "{Q: 3, theta: 1, cpr: {sin: [0]}}"}, "all zero"),
        ({"junction": "{Q: 3, theta: 1, cpr: {transparency: [0.5, 1]}}"}, "transparency must"),
        ({"junction": "{Q: 3, theta: 1, cpr: {sin: [1], transparency: 0.5}}"}, "cpr takes"),
        ({"junction": "{Q: 3, theta: 1, cpr: {phi: [0, 1], current: [0]}}"}, "same length"),
        ({"bias": "200 nA"}, "line 4: .*bias has a unit"),
        ({"junction": DEVICE, "bias": "{start: 10, stop: 90 nA, points: 3}"}, "10.* has no unit"),
        ({"bias": "{start: 0, stop: 1, points: 3, spacing: log}"}, "line 4: .*log spacing"),
        ({"bias": None}, "bias is missing"),
        ({"compute": "[spectrum]"}, "omega is missing"),
        ({"compute": "[spectrum]", "omega": "-1"}, "omega must be 0 or above"),
        ({"compute": "[switching_distribution]"}, "ramp is missing"),
        ({"compute": "[nois]"}, "did you mean 'noise'"),
    ],
)
def test_a_mistake_is_named(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)


@pytest.mark.parametrize("name", ["../up", "/root", r"a\b", "..", ".hidden", "", "{x}", "x" * 81])
def test_a_name_stays_one_folder(load, name):
    with pytest.raises(InputError, match="folder's name"):
        load(f"'{name}'")


def test_the_limit_is_judged_before_anything_is_expanded(load, monkeypatch):
    monkeypatch.delattr(Range, "values")
    many = "{start: 0.1, stop: 0.9, points: 1000000}"
    junction = f"{{Q: {many}, theta: {many}, cpr: {{transparency: {many}}}}}"
    with pytest.raises(InputError, match=f"{10**24:,} points"):
        load(junction=junction, bias=many)


def test_points_are_counted_as_a_product(load):
    study = load(
        junction="{Q: [1, 2], theta: 0.1, cpr: [{sin: [1]}, {transparency: [0.3, 0.6]}]}",
        bias="{start: 0, stop: 1, points: 5}",
        omega="[1, 2]",
        compute="[noise, spectrum]",
    )
    assert study.point_count() == 2 * 3 * 5 * (1 + 2)


def test_samples_give_back_their_harmonics(load):
    phi = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    current = np.sin(phi) + 0.25 * np.cos(2 * phi)
    relation = f"{{phi: {phi.tolist()}, current: {current.tolist()}}}"
    (cpr,) = load(junction=f"{{Q: 3, theta: 1, cpr: {relation}}}").junction.axes()["cpr"]
    assert cpr["sin"] + cpr["cos"] == pytest.approx([1, 0, 0, 0.25])
