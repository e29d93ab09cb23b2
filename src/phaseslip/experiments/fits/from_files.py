"""Each fit as one call from files and plain options, which a command or a rule can make."""

from collections.abc import Sequence
from typing import Any

from phaseslip.errors import InputError
from phaseslip.experiments.files.iv_reading import read_iv_curve
from phaseslip.experiments.files.reading import read_switching_sets
from phaseslip.experiments.fits.iv.fit import fit_iv
from phaseslip.experiments.fits.iv.result import IVFit
from phaseslip.experiments.fits.switching.fit import fit_switching
from phaseslip.experiments.fits.switching.result import SwitchingFit
from phaseslip.files import StrPath
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.quantities.fits import FITS, RELATION, Fit


def fit_switching_files(paths: Sequence[StrPath], **options: Any) -> SwitchingFit:
    fitting, reading = _parted(options, FITS["switching"])
    return fit_switching(read_switching_sets(paths, **reading), **fitting)


def fit_iv_files(paths: Sequence[StrPath], **options: Any) -> IVFit:
    (path,), (fitting, reading) = paths, _parted(options, FITS["iv"])
    return fit_iv(read_iv_curve(path, **reading), **fitting)


def _parted(options: dict[str, Any], fit: Fit) -> tuple[dict[str, Any], dict[str, Any]]:
    fitting = {name: value for name, value in options.items() if name in fit.fitting}
    relation = {name: fitting.pop(name, None) for name in RELATION}
    if any(value is not None for value in relation.values()):
        fitting["cpr"] = _relation(**relation)
    return fitting, {name: value for name, value in options.items() if name in fit.reading}


def _relation(sin: Any, cos: Any, transparency: Any) -> CurrentPhase:
    if transparency is not None:
        if sin is not None or cos is not None:
            raise InputError("--transparency stands in place of --sin and --cos; give one form")
        return CurrentPhase.short_channel(transparency)
    if sin is None:
        raise InputError("--cos needs --sin too: --sin 1 keeps sin φ, and --sin 0 drops it")
    return CurrentPhase(sin, () if cos is None else cos)
