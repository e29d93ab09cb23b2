"""The fits and their options, which the commands take as flags and a config as keys."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """A keyword of a fit or of its reader. One with a `unit` is checked before the fit starts."""

    metavar: str
    help: str
    kind: type = str
    choices: tuple[str, ...] = ()
    unit: str = ""
    many: bool = False
    required: bool = False


@dataclass(frozen=True)
class Fit:
    """`function` takes a list of files and the options, and `drawing` takes its result."""

    function: str
    drawing: str
    fitting: Mapping[str, Option]
    reading: Mapping[str, Option]

    @property
    def options(self) -> dict[str, Option]:
        return {**self.fitting, **self.reading}


RELATION = {
    "sin": Option("X", "the amplitudes of sin φ, sin 2φ, ... (default: 1)", float, many=True),
    "cos": Option("X", "the amplitudes of cos φ, cos 2φ, ...", float, many=True),
    "transparency": Option("X", "that of a short channel, in place of those two", float),
}
_IC = Option("I", "fix the critical current, such as 10uA", unit="A")
_SWITCHING = {
    "ramp": Option("SPEED", "dI/dt, such as '1 mA/s'; an S-curve needs none", unit="A/s"),
    "R": Option(
        "R",
        "the resistance at the plasma frequency, such as 50ohm or '50 +- 10 ohm'",
        unit="ohm",
        required=True,
    ),
    "C": Option("C", "the capacitance, such as 0.5pF or '0.5 +- 0.1 pF'", unit="F", required=True),
    "Rs": Option("R", "a resistor in series with the capacitor, such as 5ohm", unit="ohm"),
    **RELATION,
    "detector_time": Option(
        "TIME", "count an escape only if the junction keeps running this long: 1us", unit="s"
    ),
    "Ic": _IC,
    "T": Option("T", "fix the temperature: 1.2K, or 'bath' for each set's own", unit="K"),
    "Ic_per_set": Option("", "give each set a critical current of its own", bool),
    "quantum": Option("", "fit the quantum rate at the bath temperatures", bool),
    "free": Option("", "fit R or C as well", choices=("R", "C"), many=True),
    "method": Option(
        "",
        "the escape rate; the default, auto, is exact where it can be, and else the formula",
        choices=("auto", "exact", "turnover"),
    ),
}
_IV = {
    "range": Option("LOW:HIGH", "the currents to fit: -50uA:80uA, or 50uA for ±50 µA"),
    "ramp": Option("SPEED", "dI/dt, such as '1 uA/s' (default: from the file's times)", unit="A/s"),
    "Ic": _IC,
    "R": Option("R", "fix the resistance, as 2ohm, or constrain it: '2 +- 0.1 ohm'", unit="ohm"),
    "C": Option("C", "fix the capacitance, such as 0.5pF; 0 for none, which is fastest", unit="F"),
    "T": Option("T", "fix the temperature, such as 4.2K; 'bath' takes the file's", unit="K"),
    "current_offset": Option("I", "fix the reading at zero current, such as 0", unit="A"),
    "voltage_offset": Option("V", "fix the reading at zero voltage, such as 5uV", unit="V"),
    "second_harmonic": Option("", "fit sin 2φ and cos 2φ too, for a diode", bool),
    **RELATION,
}
_COMMON = {
    "temperature_column": Option("COLUMN", "the column of the bath's temperature"),
    "temperature_unit": Option("", "its unit, if the file has none", choices=("K", "mK")),
    "only_temperature": Option("T", "of several sets, read the one at this temperature"),
    "pool_temperatures": Option("", "take all rows of a file as one set", kind=bool),
    "dataset": Option("NAME", "a workbook's sheet; or an array, a group, or several with commas"),
    "decimal": Option("", "the decimal mark", choices=("point", "comma")),
    "skip_bad_rows": Option("", "warn of unreadable rows and go on", kind=bool),
}
_READING_SWITCHING = {
    "column": Option("COLUMN", "the column of currents, by name or by number from 1"),
    "counts": Option("COLUMN", "the column of counts, of a density or of the switched pulses"),
    "unit": Option("UNIT", "the unit of the column of currents, such as uA"),
    "gain": Option("GAIN", "turns a recorded signal into the current, such as '10 uA/V'"),
    "offset": Option("OFFSET", "subtracted from each current, such as 0.2uA, or 3mV with a gain"),
    "polarity": Option("", "the currents to fit", choices=("positive", "negative", "both")),
    "events": Option("N", "the number of events behind a density", kind=int),
    "pulses": Option("N", "the number of pulses at each height of an S-curve", kind=int),
    "pulse_length": Option("TIME", "the length of those pulses, such as 1us"),
    "bath_temperature": Option("T,T,...", "one for all sets or one for each, such as 1K,1.5K"),
    "ignore_order": Option("", "accept events that look like a sweep", kind=bool),
    **_COMMON,
}
_READING_IV = {
    "current_column": Option("COLUMN", "the column of the bias, by name or by number from 1"),
    "voltage_column": Option("COLUMN", "the column of the voltage"),
    "resistance_column": Option("COLUMN", "the column of dV/dI, in place of the voltage"),
    "time_column": Option("COLUMN", "the column of the time; in seconds, if it has no unit"),
    "current_unit": Option("UNIT", "the unit of the column of the bias, such as uA"),
    "voltage_unit": Option("UNIT", "the unit of the voltage or of dV/dI, such as uV or kohm"),
    "current_gain": Option("GAIN", "turns a recorded signal into the bias, such as '100 uA/V'"),
    "voltage_gain": Option("GAIN", "the amplification of the voltage, such as 1e4"),
    **_COMMON,
}

FITS = {
    "switching": Fit(
        "phaseslip.experiments.fits.from_files:fit_switching_files",
        "phaseslip.figures.fit:draw_fit",
        _SWITCHING,
        _READING_SWITCHING,
    ),
    "iv": Fit(
        "phaseslip.experiments.fits.from_files:fit_iv_files",
        "phaseslip.figures.fit_iv:draw_iv_fit",
        _IV,
        _READING_IV,
    ),
}
