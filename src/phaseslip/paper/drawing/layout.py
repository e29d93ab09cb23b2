"""Keeping a panel's curves clear of its insets, legends and labels, for any parameters."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Annotation
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, NullFormatter, NullLocator
from matplotlib.transforms import BboxBase

from phaseslip.model.arguments import Floats

if TYPE_CHECKING:
    from matplotlib.typing import LegendLocType

OVERLAY = "overlay"  # the id of a label that curves must keep clear of
CLEARANCE = 0.025  # between an overlay and a curve, as a share of the panel
HARMLESS_STRETCH = 1.3
MOST_STRETCH = 4.0  # beyond it, flat curves are worse than covered ones
TICK_SPACING = 0.16  # inches, at least
_CORNERS: "tuple[LegendLocType, ...]" = ("lower left", "upper right", "lower right", "upper left")


def arrange(figure: Figure) -> None:
    figure.draw_without_rendering()
    for axes in figure.axes:
        for panel in (*axes.child_axes, axes):
            if isinstance(panel, Axes):
                if legend := panel.get_legend():
                    _place(legend, panel)
                _make_room(panel)
                if panel.get_yscale() == "log":
                    _set_log_ticks(panel)


def overlays(axes: Axes) -> list[Artist]:
    """The insets, legends and labels that lie over a panel's data."""
    labels = [text for text in axes.texts if text.get_gid() == OVERLAY]
    legend = axes.get_legend()
    return [*axes.child_axes, *labels, *([legend] if legend else [])]


def drawn_points(axes: Axes) -> Floats:
    """Points along every line, bar and annotation, as shares of the panel's width and height."""
    to_shares = axes.transData + axes.transAxes.inverted()
    pieces = [np.empty((0, 2))]
    for corners, joined in _outlines(axes):
        points = to_shares.transform(corners)
        pieces.append(points)
        if joined:
            pieces.append(np.linspace(points[:-1], points[1:], 12).reshape(-1, 2))
    for note in axes.texts:
        if isinstance(note, Annotation):
            box = note.get_window_extent().transformed(axes.transAxes.inverted())
            pieces += [np.linspace((x, box.y0), (x, box.y1), 12) for x in box.intervalx]
    shares = np.concatenate(pieces)
    return shares[(np.abs(shares - 0.5) <= 0.5).all(axis=1)]


def _outlines(axes: Axes) -> Iterator[tuple[Floats, bool]]:
    for line in axes.lines:
        if line.get_transform() is axes.transData:
            yield np.asarray(line.get_xydata(), dtype=float), line.get_linestyle() != "None"
    for bars in axes.containers:
        for bar in bars:
            (left, _), (right, top) = bar.get_bbox().get_points()
            yield np.array([[left, top], [right, top]]), True


def _boxes(axes: Axes) -> list[BboxBase]:
    boxes = [box for artist in overlays(axes) if (box := artist.get_tightbbox())]
    return [box.transformed(axes.transAxes.inverted()) for box in boxes]


def _clear_range(points: Floats, boxes: list[BboxBase]) -> tuple[float, float]:
    """The y limits, as shares of the present ones, that put no point under a box."""
    low, high = 0.0, 1.0
    x = points[:, 0]
    for _ in range(20):
        for box in (box.padded(CLEARANCE) for box in boxes):
            y = (points[:, 1] - low) / (high - low)
            covered = y[(box.x0 < x) & (x < box.x1) & (box.y0 < y) & (y < box.y1)]
            if covered.size and box.y0 > 1 - box.y1:
                high = low + (high - low) * covered.max() / box.y0
            elif covered.size and box.y1 < 1:
                low = high - (high - low) * (1 - covered.min()) / (1 - box.y1)
    return low, high


def _place(legend: Legend, axes: Axes) -> None:
    """Move a legend that would flatten the curves to the corner that does so least."""
    points = drawn_points(axes)

    def stretch(corner: "LegendLocType | None" = None) -> float:
        if corner:
            legend.set_loc(corner)
        boxes = _boxes(axes)
        low, high = _clear_range(points, boxes)
        return math.inf if any(map(boxes[-1].overlaps, boxes[:-1])) else high - low

    if stretch() > HARMLESS_STRETCH:
        legend.set_loc(min(_CORNERS, key=stretch))


def _make_room(axes: Axes) -> None:
    """Stretch the y axis until no curve runs under an overlay."""
    boxes, stretch = _boxes(axes), 1.0
    for _ in range(4):  # a stretch can bring more of a curve into view
        low, high = _clear_range(drawn_points(axes), boxes)
        stretch *= high - low
        if high - low < 1.005 or stretch > MOST_STRETCH:
            return
        to_data = axes.transAxes + axes.transData.inverted()
        axes.set_ylim(*to_data.transform([(0, low), (0, high)])[:, 1])


def _set_log_ticks(axes: Axes) -> None:
    low, high = np.log10(axes.get_ylim())
    most = axes.bbox.height / axes.figure.dpi / TICK_SPACING
    axis = axes.yaxis
    axis.set_minor_formatter(NullFormatter())
    if high - low < 2:  # which might hold a single power of ten
        axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=99))
        powers = LogFormatterSciNotation(minor_thresholds=(math.inf, math.inf))
        axis.set_major_formatter("{x:g}" if max(-low, high) < 4 else powers)
    else:
        step = math.ceil((high - low) / most)
        axis.set_ticks(
            [10.0**n for n in range(math.ceil(low), math.floor(high) + 1) if not n % step]
        )
    fine = 1.5 * (high - low) < most
    axis.set_minor_locator(LogLocator(subs="auto", numticks=99) if fine else NullLocator())
