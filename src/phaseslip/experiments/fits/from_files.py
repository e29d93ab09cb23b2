"""Each fit as one call from files and plain options, which a command or a rule can make."""

import inspect
from collections.abc import Sequence
from typing import Any

from phaseslip.errors import InputError
from phaseslip.experiments.files.reading import read_switching_sets
from phaseslip.experiments.fits.switching.fit import fit_switching
from phaseslip.experiments.fits.switching.result import SwitchingFit
from phaseslip.files import StrPath
from phaseslip.model.current_phase import CurrentPhase

_RELATION = ("sin", "cos", "transparency")
_FITTING = set(inspect.signature(fit_switching).parameters) - {"currents", "counts"}
SWITCHING_OPTIONS = (*sorted(_FITTING), *_RELATION)


def fit_switching_files(paths: Sequence[StrPath], **options: Any) -> SwitchingFit:
    """The options are the flags of `fit-switching`; those that no fit takes go to the reader."""
    relation = {name: options.pop(name, None) for name in _RELATION}
    fitting = {name: options.pop(name) for name in _FITTING & set(options)}
    if any(value is not None for value in relation.values()):
        fitting["cpr"] = _relation(**relation)
    return fit_switching(read_switching_sets(paths, **options), **fitting)


def _relation(sin: Any, cos: Any, transparency: Any) -> CurrentPhase:
    if transparency is not None:
        if sin is not None or cos is not None:
            raise InputError("--transparency stands in place of --sin and --cos; give one form")
        return CurrentPhase.short_channel(transparency)
    if sin is None:
        raise InputError("--cos needs --sin too: --sin 1 keeps sin φ, and --sin 0 drops it")
    return CurrentPhase(sin, () if cos is None else cos)
