"""The junction without capacitance, whose phase is its only coordinate."""

from phaseslip.numerics.overdamped.curve import voltage_and_slope
from phaseslip.numerics.overdamped.floquet import eigenvalues, slip_contour
from phaseslip.numerics.overdamped.leaving import leaving_rate
from phaseslip.numerics.overdamped.lines import spectrum
from phaseslip.numerics.overdamped.moments import cumulants
from phaseslip.numerics.overdamped.profiles import Profile, density

__all__ = [
    "Profile",
    "cumulants",
    "density",
    "eigenvalues",
    "leaving_rate",
    "slip_contour",
    "spectrum",
    "voltage_and_slope",
]
