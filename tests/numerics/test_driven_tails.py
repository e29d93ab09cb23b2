import numpy as np
import pytest

import phaseslip as ps
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.tails.basins import watershed
from phaseslip.numerics.driven.tails.grid import Grid, Layout

DRIVE = ps.Drive(0.8, 1.1)


@pytest.mark.parametrize(
    "junction",
    [
        ps.OverdampedJunction(0.05, drive=DRIVE),
        ps.Junction(3, 0.05, drive=DRIVE),
        ps.Junction(1, 0.05, series_resistance=0.2, drive=DRIVE),
    ],
)
def test_a_period_keeps_the_probability_and_expected_is_its_transpose(junction):
    frame = Frame(junction, np.array([0.4]))
    grid = Grid(frame, 20, Layout.needed(frame, 20, 14, 10), 14)
    state, values = np.random.default_rng(0).random((2, *grid.shape))
    later = grid.period(state)
    assert later.sum() == pytest.approx(state.sum(), rel=1e-13)
    assert np.vdot(values, later) == pytest.approx(np.vdot(grid.expected(values), state), rel=1e-13)


def test_only_a_prominent_peak_has_a_basin_and_the_phase_wraps():
    height = np.array([[5, 1, 2, 1e-6, 1e-2, 1e-3, 1e-8, 9]])
    labels, lowest = watershed(height)
    assert labels[0, [0, 1, 2, 4, 5, 7]].tolist() == [7, 7, 7, 4, 4, 7]
    assert lowest == 1e-6
