"""The units, settings and columns that several entries share."""

import math

from phaseslip.quantities.entry import Column, Setting, Unit

CURRENT = Unit("A", "A", lambda device: device.bias_scale)
PER_CURRENT = Unit("1/A", "per_A", lambda device: 1 / device.bias_scale)
CURRENT_PER_TIME = Unit("A/s", "A_per_s", lambda device: device.ramp_scale)
VOLTAGE = Unit("V", "V", lambda device: device.response_scale)
VOLTAGE_SQUARED = Unit("V²", "V2", lambda device: device.response_scale**2)
NOISE = Unit("V²/Hz", "one_sided_V2_per_Hz", lambda device: device.noise_scale)
RATE = Unit("1/s", "per_s", lambda device: device.rate_scale)
TIME = Unit("s", "s", lambda device: 1 / device.rate_scale)
FREQUENCY = Unit("Hz", "Hz", lambda device: device.rate_scale / (2 * math.pi))
TEMPERATURE = Unit("K", "K", lambda device: device.temperature_scale)
RESISTANCE = Unit("ohm", "ohm", lambda device: device.response_scale / device.bias_scale)

POSITIVE = {"gt": 0}
NOT_NEGATIVE = {"ge": 0}

BIAS = Setting(
    "bias",
    CURRENT,
    "i_b",
    "I_b",
    help="the bias I/Ic, or a current such as 200nA; for a wire, a voltage",
)
RTOL = Setting(
    "rtol",
    help="the relative tolerance (default: 1e-8, and 1e-3 for a distribution)",
    single=float,
    limits={"ge": 1e-13, "lt": 1},
)
ATOL = Setting(
    "atol",
    help="a dimensionless value below this need not meet rtol (default: 1e-20); for an I-V curve "
    "or a map, the tolerance in units of Ic·R (default: 1e-4 and 1e-3)",
    single=float,
    limits=NOT_NEGATIVE,
)
HBAR = Setting(
    "hbar",
    help="ħω_p/E_J, for escape by tunnelling (default: a device's own); 0 keeps iv classical",
    single=float,
    limits=NOT_NEGATIVE,
    of_device=lambda device: device.usable_hbar,
)

SLOPE = Column(
    "slope", RESISTANCE, r"\mathrm{d}\langle v\rangle/\mathrm{d}i_b", r"\mathrm{d}V/\mathrm{d}I"
)
MEAN_VOLTAGE = Column("mean_voltage", VOLTAGE, r"\langle v\rangle", r"\langle V\rangle")
FANO = Column("fano", symbol="F")
VALID = Column("valid")

EXAMPLE_DEVICE = "--Ic 300nA --R 400ohm --C 150fF --T 0.9K"
