import math

import numpy as np
import pytest
from relations import DIODE, SINE, TWO_WELLS, shifted_sine

from phaseslip import CurrentPhase, InputError, ValidityWarning

PHI = np.linspace(-7, 7, 301)


def test_current_slope_and_potential_belong_together():
    assert DIODE(PHI) == pytest.approx(np.sin(PHI) + 0.3 * np.sin(2 * PHI) + np.cos(2 * PHI) / 4)
    above, below = PHI + 1e-5, PHI - 1e-5
    assert (DIODE(above) - DIODE(below)) / 2e-5 == pytest.approx(DIODE.slope(PHI), abs=1e-8)
    rise = DIODE.potential(above, 0.3) - DIODE.potential(below, 0.3)
    assert rise / 2e-5 == pytest.approx(DIODE(PHI) - 0.3, abs=1e-8)
    assert DIODE.mirrored()(PHI) == pytest.approx(-DIODE(-PHI))


def test_is_sine():
    assert CurrentPhase(sin=[1, 0], cos=[0]).is_sine
    assert CurrentPhase.from_function(math.sin).sin == pytest.approx([1])
    assert not CurrentPhase(sin=[-1]).is_sine


@pytest.mark.parametrize("bias", [0, 0.3, -0.8, 1 - 1e-6])
@pytest.mark.parametrize("phase", [0, 0.1 + np.pi / 2, 2, np.pi])
def test_well_of_a_shifted_sine(phase, bias):
    (well,) = shifted_sine(phase).wells(bias)
    assert math.remainder(well.minimum - phase, 2 * np.pi) == pytest.approx(np.arcsin(bias))
    assert well.forward_top - well.minimum == pytest.approx(2 * np.arccos(bias))
    height = 2 * (np.sqrt((1 - bias) * (1 + bias)) - bias * np.arccos(bias))
    assert well.forward_barrier == pytest.approx(height, abs=1e-14)
    assert well.backward_barrier == pytest.approx(height + 2 * np.pi * bias)


@pytest.mark.parametrize("seed", range(20))
def test_wells_and_critical_currents_against_a_fine_grid(seed):
    random = np.random.default_rng(seed)
    cpr = CurrentPhase(*random.normal(size=(2, 1 + seed % 5)))
    current = cpr(np.linspace(0, 2 * np.pi, 20001))
    assert cpr.critical_currents == pytest.approx((current.min(), current.max()), rel=1e-6)
    bias = random.uniform(*cpr.critical_currents)
    wells = cpr.wells(bias)
    assert len(wells) == np.count_nonzero((current[:-1] < bias) & (current[1:] >= bias))
    for well in wells:
        phases = [well.backward_top, well.minimum, well.forward_top]
        assert phases == sorted(phases)
        assert cpr(phases) == pytest.approx([bias] * 3)
        assert np.sign(cpr.slope(phases)).tolist() == [-1, 1, -1]


def test_number_of_wells():
    assert [len(TWO_WELLS.wells(bias)) for bias in (0, 1, 1.4)] == [2, 1, 0]
    assert SINE.wells(1) == SINE.wells(-1) == ()


@pytest.mark.parametrize("rtol", [1e-3, 1e-7, 1e-12])
def test_from_function_meets_its_tolerance(rtol):
    def relation(phi):
        return np.cos(phi - 1) * np.exp(2 * np.sin(phi - 1))

    error = np.abs(CurrentPhase.from_function(relation, rtol=rtol)(PHI) - relation(PHI)).max()
    assert 1e-3 * rtol < error / np.abs(relation(PHI)).max() < rtol


@pytest.mark.parametrize("transparency", [0, 0.5, 0.99])
def test_short_channel(transparency):
    cpr = CurrentPhase.short_channel(transparency)
    shape = np.sin(PHI) / np.sqrt(1 - transparency * np.sin(PHI / 2) ** 2)
    assert cpr.critical_currents == pytest.approx((-1, 1), rel=1e-10)
    assert cpr(PHI) == pytest.approx(cpr.slope(0) * shape, abs=1e-9)


@pytest.mark.parametrize(
    "phi",
    [
        np.linspace(0, 2 * np.pi, 16, endpoint=False),
        np.linspace(np.pi, -np.pi, 17),
        np.random.default_rng(0).uniform(-10, 10, 60),
    ],
)
def test_from_samples_recovers_the_harmonics(phi):
    cpr = CurrentPhase.from_samples(phi, DIODE(phi))
    assert cpr.sin + cpr.cos == pytest.approx(DIODE.sin + DIODE.cos, abs=1e-12)


def test_from_samples_does_not_fit_the_scatter():
    measured = DIODE(PHI) + np.random.default_rng(0).uniform(-0.01, 0.01, len(PHI))
    assert CurrentPhase.from_samples(PHI, measured, rtol=0.02).sin == pytest.approx(
        DIODE.sin, abs=2e-3
    )
    with pytest.raises(InputError, match="scatter"):
        CurrentPhase.from_samples(PHI, measured)


@pytest.mark.parametrize("stated", [0.007, 0.01, 0.02])
@pytest.mark.parametrize("count", [40, 101, 1000])
@pytest.mark.parametrize("is_even", [True, False])
def test_from_samples_keeps_only_harmonics_that_stand_out_of_the_scatter(is_even, count, stated):
    random = np.random.default_rng(count)
    phi = np.arange(count) * 2 * np.pi / count if is_even else random.uniform(-9, 9, count)
    for true in (SINE, CurrentPhase(sin=[1, 0, 0.05])):
        measured = true(phi) + random.normal(0, 0.01, count)
        cpr = CurrentPhase.from_samples(phi, measured, rtol=stated)
        assert cpr.sin == pytest.approx(true.sin, abs=0.06 / np.sqrt(count))
        assert len(cpr.wells(0.9)) == 1


def test_from_samples_follows_a_sharp_relation_at_uneven_phases():
    true, phi = CurrentPhase.short_channel(0.9), np.random.default_rng(1).uniform(0, 7, 400)
    assert CurrentPhase.from_samples(phi, true(phi))(PHI) == pytest.approx(true(PHI), abs=2e-7)


@pytest.mark.parametrize("rtol", [1e-8, 0.01, 0.05])
@pytest.mark.parametrize("count", [21, 100, 101, 600])
def test_from_samples_refuses_a_sawtooth(count, rtol):
    phi = (np.arange(count) + 0.5) * 2 * np.pi / count - np.pi
    with pytest.raises(InputError, match="jump"):
        CurrentPhase.from_samples(phi, phi / np.pi, rtol=rtol)


def test_from_samples_warns_when_no_sample_is_left_to_check_the_series():
    phi = np.arange(31) * 2 * np.pi / 31
    with pytest.warns(ValidityWarning, match="every sample"):
        CurrentPhase.from_samples(phi, np.sin(phi) + 0.01 * np.diff(np.cos(phi**3), append=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CurrentPhase(sin=[0]), "all zero"),
        (lambda: CurrentPhase(sin=[1, np.nan]), "sin must"),
        (lambda: CurrentPhase(cos=[[1]]), "cos must"),
        (lambda: CurrentPhase.short_channel(1), "transparency must"),
        (lambda: CurrentPhase.from_function("sin"), "function must"),
        (lambda: CurrentPhase.from_function(lambda phi: np.sin(phi / 2)), "period"),
        (lambda: CurrentPhase.from_function(lambda phi: np.sin(phi) + 0.1), "averages"),
        (lambda: CurrentPhase.from_function(lambda phi: np.arcsin(np.sin(phi))), "kink"),
        (lambda: CurrentPhase.from_samples([0, 1, 2, 3], [0, 1]), "same length"),
        (lambda: CurrentPhase.from_samples(PHI / 7, PHI), "cover one period"),
        (lambda: SINE.wells(np.inf), "bias must"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
