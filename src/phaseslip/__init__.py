"""Voltage noise, switching rates and phase-slip rates of a noisy Josephson junction.

Names load on first use, so the command line and each workflow job import only what they need.
The exports are listed once, in ``__init__.pyi``.
"""

import lazy_loader

from phaseslip import _moved
from phaseslip._version import __version__ as __version__

_moved.install()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
