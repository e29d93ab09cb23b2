"""A junction's parameters, as configs, flags, tables and figures name them."""

from phaseslip.quantities.entry import Setting, Unit
from phaseslip.quantities.shared import NOT_NEGATIVE, POSITIVE

_OHM = Unit("ohm", "ohm", lambda device: device.R)


def _laboratory(name: str, unit: str, symbol: str, text: str) -> Setting:
    return Setting(name, Unit(unit, unit), symbol, help=text, limits=POSITIVE)


# These need their unit.
LABORATORY = (
    _laboratory("Ic", "A", "I_c", "the critical current, such as 300nA"),
    _laboratory("R", "ohm", "R", "the shunt resistance, such as 4kOhm"),
    _laboratory("C", "F", "C", "the capacitance, such as 150fF"),
    _laboratory("T", "K", "T", "the temperature, such as 50mK"),
)
DIMENSIONLESS = (
    Setting("beta_c", None, r"\beta_c", help="the McCumber parameter Q²", limits=POSITIVE),
    Setting("Q", None, "Q", help="the quality factor ω_p·R·C", limits=POSITIVE),
    Setting("theta", None, r"\Theta", help="the temperature k_B·T/E_J", limits=POSITIVE),
)
# Any junction may have these: a bare number, or with its unit in a device, as `si_name`.
OPTIONAL = (
    Setting(
        "series_resistance",
        _OHM,
        "R_s/R",
        "R_s",
        si_name="Rs",
        help="a resistor in series with C, as R_s/R or in ohms",
        limits=NOT_NEGATIVE,
    ),
)
PARAMETERS = {setting.name: setting for setting in (*LABORATORY, *DIMENSIONLESS, *OPTIONAL)}

TRANSPARENCY = Setting(
    "transparency",
    symbol=r"\mathcal{T}",
    help="that of a short channel with the critical current Ic, from 0 to below 1",
    limits=NOT_NEGATIVE,
)
