"""A fit as a job of the workflow, which stores both its table and its figure."""

import pkgutil
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from phaseslip.errors import PhaseslipError, ValidityWarning
from phaseslip.figures import style
from phaseslip.files import content_digest
from phaseslip.quantities.fits import FITS
from phaseslip.tables import fits
from phaseslip.tables.table import Table


def fit(
    kind: str, files: Sequence[tuple[str, str]], options: Mapping[str, Any]
) -> tuple[Table, Figure]:
    """`files` are paths with their digests. A file that cannot be fitted costs no other its row."""
    paths = [path for path, _ in files]
    try:
        result = pkgutil.resolve_name(FITS[kind].function)(paths, **options)
        made = fits.of_fit(kind, paths, result), pkgutil.resolve_name(FITS[kind].drawing)(result)
        for text in result.warnings:
            warnings.warn(text, ValidityWarning, stacklevel=1)
    except PhaseslipError as error:
        made = fits.of_failure(kind, paths, str(error)), _notice(str(error))
    for path, digest in files:
        if content_digest(path) != digest:
            raise PhaseslipError(f"{path} changed during the run; run again")
    return made


@style.styled()
def _notice(reason: str) -> Figure:
    figure = style.new_figure(height=1.5)
    text = textwrap.fill(f"No fit: {reason}", 60, max_lines=9)
    figure.text(0.03, 0.95, text, va="top", parse_math=False)
    return figure
