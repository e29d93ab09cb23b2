"""The paper's figures are complete and readable, with its parameters and with a user's."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text
from paper_steps import call, committed, computed, paper_section, planned, step_of

from phaseslip.figures.style import COLUMN_WIDTH, styled
from phaseslip.paper.drawing import layout

PANELS_AND_INSETS = {"fig1": (2, 0), "fig2": (2, 2), "fig3": (1, 1), "fig4": (4, 3), "fig5": (9, 0)}


def drawn(name, edit=lambda table: table):
    """A figure from the committed tables."""
    products = planned(paper_section())
    paths = {product.step: product.path.removeprefix("results/") for product in products}
    step = step_of(paper_section(), f"figures/{name}")
    return call(step, **{key: edit(committed(paths[made])) for key, made in step.inputs.items()})


def all_axes(figure):
    return [panel for axes in figure.axes for panel in (axes, *axes.child_axes)]


def visible_texts(figure):
    hidden = set()
    for axes in all_axes(figure):
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
            shown = {t.label1 for t in ticks if axes.axison and low <= t.get_loc() <= high}
            hidden |= {tick.label1 for tick in ticks} - shown
    return [t for t in figure.findobj(Text) if t.get_visible() and t.get_text() and t not in hidden]


def assert_readable(figure):
    with styled():
        figure.draw_without_rendering()
        boxes = [(t.get_text(), Text.get_window_extent(t)) for t in visible_texts(figure)]
        for text, box in boxes:
            assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
        for (first, one), (second, other) in combinations(boxes, 2):
            assert not one.padded(-1).overlaps(other.padded(-1)), (first, second)
        for axes in all_axes(figure):
            points = axes.transAxes.transform(layout.drawn_points(axes))
            for overlay in layout.overlays(axes):
                assert overlay.get_tightbbox().count_contains(points) == 0, overlay


@pytest.mark.parametrize("name", PANELS_AND_INSETS)
def test_a_figure_has_every_panel_and_nothing_overlaps(name):
    figure = drawn(name)
    insets = len(all_axes(figure)) - len(figure.axes)
    assert (len(figure.axes), insets) == PANELS_AND_INSETS[name]
    assert figure.get_figwidth() == COLUMN_WIDTH
    assert all(len(layout.drawn_points(axes)) for axes in all_axes(figure))
    assert_readable(figure)


def test_a_peak_under_the_inset_moves_the_inset_and_does_not_flatten_the_curves():
    def move_the_peak(table):
        return table.assign(bias=table["bias"] ** 0.35) if "fano" in table else table

    figure = drawn("fig2", move_the_peak)
    assert_readable(figure)
    assert np.ptp(layout.drawn_points(figure.axes[1])[:, 1]) > 0.45


def test_the_fano_peaks_are_resolved():
    for _, rows in committed("fig2_fano").query("panel == 'b' and bias > 0.1").groupby("theta"):
        assert (rows["fano"] > rows["fano"].max() / 2).sum() >= 10


def test_a_point_that_did_not_converge_is_a_gap_with_a_note():
    def lose_a_point(table):
        lost = table["bias"] == 0.4
        return table.assign(escape=table["escape"].mask(lost), converged=~lost)

    figure = drawn("fig3", lose_a_point)
    assert "1 of the points did not converge" in figure.get_supxlabel()
    bias, escape = figure.axes[0].lines[0].get_data()
    assert list(np.asarray(bias)[np.isnan(escape)]) == [0.4]


def test_junctions_without_bistability_or_slips_still_get_figures():
    section = paper_section()
    hot = {"Q": 0.5, "theta": 1, "bias": [0.5, 1.1]}
    section["fig3"] |= {"rates": hot, "inset": hot}
    section["fig4"]["strong_damping"] = hot | {"bars": 1.1}
    section["fig4"]["weak_damping"] = hot | {"bars": [0.5, 1.1], "line": [0.5, 1.1]}
    section["fig5"]["columns"] = [hot]
    for name in ("fig3", "fig4", "fig5"):
        figure = computed(step_of(section, f"figures/{name}"))
        assert_readable(figure)
        assert any("see the table" in text.get_text() for text in visible_texts(figure))
