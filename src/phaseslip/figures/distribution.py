"""The distribution of a switching or a retrapping current."""

from contextlib import nullcontext

import pandas as pd
from matplotlib.axes import Axes

from phaseslip.errors import InputError
from phaseslip.figures.style import COLUMN_WIDTH, styled

# The far tails would squeeze the peak, so this share of the events is left out at each end.
_HIDDEN = 1e-4


def draw_density(frame: pd.DataFrame, ax: Axes | None) -> Axes:
    """`frame` is that of a `Distribution`. Axes that are given keep their own style."""
    if frame.empty:
        raise InputError(f"there is no distribution to draw, since {frame.attrs['reason']}")
    shown = frame[frame["cumulative"].between(_HIDDEN, 1 - _HIDDEN)]
    with styled() if ax is None else nullcontext():
        if is_new := ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(figsize=(COLUMN_WIDTH, 2.4), dpi=200, layout="constrained")[1]
        assert ax is not None
        ax.plot(shown["bias"], shown["density"])
        ax.set(xlabel="$i_b$", ylabel="$P(i_b)$")
        if is_new:
            ax.set_ylim(bottom=0)
            ax.figure.canvas.draw()  # Ticks take their style when they are first drawn.
    return ax
