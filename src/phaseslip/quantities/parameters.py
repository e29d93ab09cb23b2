"""A junction's parameters, as configs, flags, tables and figures name them."""

from collections.abc import Mapping
from operator import attrgetter

from phaseslip.quantities.entry import Setting, Unit
from phaseslip.quantities.shared import CURRENT, FREQUENCY, NOT_NEGATIVE, POSITIVE


def _laboratory(name: str, unit: str, symbol: str, limits: Mapping[str, int], text: str) -> Setting:
    return Setting(name, Unit(unit, unit), symbol, help=text, limits=limits)


def _number(name: str, symbol: str, text: str) -> Setting:
    return Setting(name, None, symbol, help=text, limits=NOT_NEGATIVE)


# These need their unit.
LABORATORY = (
    _laboratory("Ic", "A", "I_c", POSITIVE, "the critical current, such as 300nA"),
    _laboratory("Vc", "V", "V_c", POSITIVE, "a phase-slip wire's critical voltage, such as 50uV"),
    _laboratory("R", "ohm", "R", POSITIVE, "the shunt, or a wire's series resistor, such as 4kOhm"),
    _laboratory("C", "F", "C", NOT_NEGATIVE, "the capacitance, such as 150fF (default: none)"),
    _laboratory("L", "H", "L", NOT_NEGATIVE, "a wire's inductance, such as 1uH (default: none)"),
    _laboratory("T", "K", "T", NOT_NEGATIVE, "the temperature, such as 50mK"),
)
DIMENSIONLESS = (
    _number("beta_c", r"\beta_c", "the McCumber parameter Q², in place of Q, or of R or C"),
    _number("Q", "Q", "the quality factor ω_p·R·C; 0 for no capacitance"),
    _number("theta", r"\Theta", "the temperature k_B·T/E_J"),
)
# The sets of them that make a junction.
FORMS = (
    ("Q", "theta"),
    ("beta_c", "theta"),
    ("Ic", "R", "T"),
    ("Ic", "R", "C", "T"),
    ("Ic", "R", "T", "beta_c"),
    ("Ic", "C", "T", "beta_c"),
    ("Vc", "R", "T"),
    ("Vc", "R", "L", "T"),
)
FORMS_IN_WORDS = (
    "a junction takes theta and Q or beta_c (0 for no capacitance), or Ic, R, T and perhaps C, "
    "where beta_c can stand for R or C; a phase-slip wire takes Vc, R, T and perhaps L"
)
# A junction may have these too: as bare numbers, or in a device with their unit.
OPTIONAL = (
    Setting(
        "series_resistance",
        Unit("ohm", "ohm", attrgetter("R")),
        "R_s/R",
        "R_s",
        si_name="Rs",
        help="a resistor in series with C, as R_s/R or in ohms",
        limits=NOT_NEGATIVE,
    ),
    Setting(
        "drive_amplitude",
        CURRENT,
        r"i_\mathrm{ac}",
        r"I_\mathrm{ac}",
        help="that of an ac drive, in the units of the bias",
        limits=NOT_NEGATIVE,
    ),
    Setting(
        "drive_frequency",
        FREQUENCY,
        r"\Omega",
        r"f_\mathrm{ac}",
        help="that of the drive, as Ω/ω_p (Ω/ω_c without C) or such as 10GHz",
        limits=POSITIVE,
    ),
)
PARAMETERS = {setting.name: setting for setting in (*LABORATORY, *DIMENSIONLESS, *OPTIONAL)}

TRANSPARENCY = Setting(
    "transparency",
    symbol=r"\mathcal{T}",
    help="that of a short channel with the critical current Ic, from 0 to below 1",
    limits=NOT_NEGATIVE,
)


def described(setting: Setting, is_wire: bool) -> Setting:
    """A parameter or a setting, in the units of a junction or of a wire."""
    return setting.of_wire(is_wire and setting not in LABORATORY)
