"""The registry of what can be computed, which configs, studies, commands and figures all read.

It is plain data that names its solvers as text, so reading it loads no numerical library. A new
quantity is one entry in a module of this package; `Quantity` says what an entry holds.
"""

from phaseslip.quantities import iv, ramps, rates, shapiro, voltage
from phaseslip.quantities.entry import Quantity

QUANTITIES: dict[str, Quantity] = {
    entry.name: entry for module in (voltage, rates, ramps, iv, shapiro) for entry in module.ENTRIES
}

# The keys of a study. Where entries differ on one, the first describes it.
SETTINGS = {
    setting.name: setting for entry in reversed(QUANTITIES.values()) for setting in entry.settings
}
