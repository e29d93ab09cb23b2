import warnings

import pytest
from study_tables import study_frame

from phaseslip import ValidityWarning
from phaseslip.figures.saving import figure_bytes
from phaseslip.figures.study import study_figure


@pytest.fixture(scope="module")
def table():
    return study_frame("stationary", {"Q": 1, "theta": 1}, bias=0.5)


def test_a_title_falls_back_on_another_font(table):
    # The style's two fonts lack this symbol, and Matplotlib's DejaVu Sans Mono has it.
    with warnings.catch_warnings(action="error"):
        assert figure_bytes(study_figure("stationary", "chip \N{COUNTERSINK}", table), ".png")


def test_a_character_that_no_font_has_is_warned_of(table):
    with pytest.warns(ValidityWarning, match="no font .* has \U000e0fff"):
        study_figure("stationary", "chip \U000e0fff", table)
