import math
import subprocess
import sys
import warnings

import pytest
from scipy import constants

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.model.circuit import Drive
from phaseslip.model.junction import OverdampedJunction
from phaseslip.model.units import Device, quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("300 nA", "A", 3e-7),
        ("0.3uA", "A", 3e-7),
        ("1.2 \N{MICRO SIGN}A", "A", 1.2e-6),
        ("1.2\N{NO-BREAK SPACE}\N{GREEK SMALL LETTER MU}A", "A", 1.2e-6),
        ("\N{MINUS SIGN}200nA", "A", -2e-7),
        (" +.5e-3 microamperes ", "A", 5e-10),
        ("4 kOhm", "ohm", 4e3),
        ("4 KOhm", "ohm", 4e3),
        ("4k\N{GREEK CAPITAL LETTER OMEGA}", "ohm", 4e3),
        ("4 k\N{OHM SIGN}", "ohm", 4e3),
        ("4 mohm", "ohm", 4e-3),
        ("4 MOhms", "ohm", 4e6),
        ("150 fF", "F", 1.5e-13),
        ("0.5pF", "F", 5e-13),
        ("50 mK", "K", 0.05),
        ("4.2 \N{KELVIN SIGN}", "K", 4.2),
        ("-269 °C", "K", 4.15),
        ("1 uA / ms", "A/s", 1e-3),
        ("60 mA/min", "A/s", 1e-3),
        ("10 µs", "s", 1e-5),
        ("5 MHz", "Hz", 5e6),
        (f"{2 * math.pi} Grad/s", "Hz", 1e9),
    ],
)
def test_reads_what_people_type(text, unit, value):
    assert quantity("x", text, unit) == pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("300", "A", "no unit"),
        (3e-7, "A", "no unit"),
        ("300 nF", "A", "not a current"),
        ("300 nV", "A", "not a current"),
        ("300 nW", "A", "unit of current"),
        ("300 na", "A", "case"),
        ("50 MK", "K", "write mK"),
        ("1 MA/s", "A/s", "write mA/s"),
        ("50 mk", "K", "case"),
        ("20 C", "K", "unit of temperature"),
        ("4k", "ohm", "unit of resistance"),
        ("1,2 uA", "A", "comma"),
        ("1,200 ohm", "ohm", "comma"),
        ("2*3 nA", "A", "one number"),
        ("9**9**9 A", "A", "one number"),
        ("1 200 ohm", "ohm", "one number"),
        ("10² nA", "A", "one number"),
        ("1e9 1/s", "Hz", "one number"),
        ("nA", "A", "one number"),
        ("nan A", "A", "one number"),
        (None, "A", "one number"),
        ("1e999 A", "A", "too large"),
    ],
)
def test_refuses_with_the_field_and_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=f"^the_field must be .* but .*{cause}"):
        quantity("the_field", text, unit)


def test_two_spellings_are_one_number():
    assert quantity("Ic", "300 nA", "A") == quantity("Ic", "0.3 uA", "A") == 3e-7


def test_scales_follow_the_textbook_forms():
    Ic, R, C, T = 3e-7, 400.0, 1.5e-13, 0.9
    device = Device("300 nA", "400 ohm", "150 fF", "0.9 K", Rs="80 ohm")
    assert device == Device(Ic, R, C, T, Rs=80)
    flux_quantum = constants.value("mag. flux quantum")
    junction = device.junction
    beta_c = junction.Q**2
    assert beta_c == pytest.approx(2 * math.pi * Ic * R**2 * C / flux_quantum)
    assert junction.theta == pytest.approx(2 * math.pi * constants.k * T / (Ic * flux_quantum))
    assert junction.series_resistance == pytest.approx(0.2)
    assert device.voltage_scale * junction.Q / (Ic * R) == pytest.approx(1)
    johnson = 2 * junction.theta * junction.Q * device.noise_scale
    assert johnson / (4 * constants.k * T * R) == pytest.approx(1)


def test_warns_below_the_crossover_and_only_there():
    omega = math.sqrt(2 * constants.e * 3e-7 / (constants.hbar * 1.5e-13))
    crossover = constants.hbar * omega / (2 * math.pi * constants.k)
    with pytest.warns(ValidityWarning, match="quantum"):
        Device(3e-7, 400, 1.5e-13, 0.999 * crossover)
    with warnings.catch_warnings(action="error"):
        Device(3e-7, 400, 1.5e-13, 1.001 * crossover)


@pytest.mark.parametrize("bad", [{"T": "-300 °C"}, {"Ic": 0}, {"R": math.nan}, {"Rs": "-1 ohm"}])
def test_device_names_a_value_out_of_range(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))} must be"):
        Device(**{"Ic": 3e-7, "R": 400, "C": 1.5e-13, "T": 0.9, **bad})


def test_a_dimensionless_study_does_not_load_the_units_library():
    script = (
        "import sys; from phaseslip.plan.studies import Study, products;"
        "products('a', Study(junction={'Q': 1, 'theta': 1}, bias=0.5, compute='noise'));"
        "print({'pint', 'scipy', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("C", [None, 0, "0 pF"])
def test_without_capacitance_the_units_are_those_of_ic_r_and_nothing_warns(C):
    with warnings.catch_warnings(action="error"):
        device = Device("100 uA", "2 ohm", C, "20 mK")
    assert isinstance(device.junction, OverdampedJunction)
    assert device.voltage_scale == pytest.approx(2e-4)
    assert device.rate_scale == pytest.approx(2 * constants.e * 2e-4 / constants.hbar)


def test_beta_c_stands_for_r_or_for_c():
    whole = Device(3e-7, 400, 1.5e-13, 0.9)
    beta_c = whole.junction.Q**2
    assert pytest.approx((1, 1)) == (
        Device(3e-7, R=400, T=0.9, beta_c=beta_c).C / whole.C,
        Device(3e-7, C="150 fF", T=0.9, beta_c=beta_c).R / whole.R,
    )
    with pytest.raises(InputError, match="just one"):
        Device(3e-7, 400, 1.5e-13, 0.9, beta_c=beta_c)


def test_hbar_is_the_root_of_eight_charging_over_josephson_energies():
    charging, josephson = constants.e**2 / 3e-13, constants.hbar * 3e-7 / (2 * constants.e)
    expected = math.sqrt(8 * charging / josephson)
    assert Device(3e-7, 400, 1.5e-13, 0.9).hbar == pytest.approx(expected)


@pytest.mark.parametrize("C", [0, 1.5e-13])
def test_the_drives_first_step_lies_at_hf_over_2e(C):
    device = Device(3e-7, 400, C, 0.9, drive=Drive("150 nA", "10 GHz"))
    drive = device.junction.drive
    assert drive.amplitude == pytest.approx(0.5)
    assert drive.frequency * device.voltage_scale == pytest.approx(constants.h * 5e9 / constants.e)


def test_a_drive_in_the_wrong_units_is_refused():
    for drive in (Drive(0.5, 0.5), Drive("1 uV", "1 GHz")):
        with pytest.raises(InputError, match="a Drive with units"):
            Device(3e-7, 400, T=0.9, drive=drive)
    with pytest.raises(InputError, match="belongs to a Device"):
        OverdampedJunction(0.1, drive=Drive("1 uA", "1 GHz"))
    with pytest.raises(InputError, match=r"frequency must be .* has no unit"):
        Drive("1 uA", 0.5)
