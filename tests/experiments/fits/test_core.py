import math

import numpy as np
import pytest
from scipy.optimize import brentq

import phaseslip as ps
from phaseslip.experiments.fits.core.costs import Cost, Parameter
from phaseslip.experiments.fits.core.minimum import goodness, minimum
from phaseslip.experiments.fits.core.profile import NORMAL_95, Profile
from phaseslip.experiments.fits.core.values import with_error


def linear(name):
    return Parameter(name, 1.0, -100, 100, is_linear=True)


def profile(cost, start, free):
    return Profile(cost, minimum(cost, start, free), free)


def test_a_sum_of_costs_gives_the_straight_line_of_the_normal_equations():
    x = np.linspace(1, 3, 12)
    y = 2 + 3 * x + np.random.default_rng(0).normal(size=12)
    halves = [
        Cost.of("ab", lambda at, half=half: (at["a"] + at["b"] * x - y)[half])
        for half in (slice(6), slice(6, None))
    ]
    found = profile(halves[0] + halves[1], {"a": 0, "b": 0}, [linear("b"), linear("a")])
    (slope, _), covariance = np.polyfit(x, y, 1, cov="unscaled")
    ends = slope + NORMAL_95 * math.sqrt(covariance[0, 0]) * np.array([-1, 1])
    assert found.interval("b").ends == pytest.approx(ends, rel=1e-6)
    test = goodness(found.cost, found.best, found.free)
    assert (test.chi_square, test.degrees_of_freedom) == (pytest.approx(found.cost(found.best)), 10)


def test_an_interval_follows_a_curved_valley():
    # The profile of x is (x³ + x)², since y takes up the second residual.
    cost = Cost.of(
        "xy", lambda at: np.array([at["x"] ** 3 + at["x"], 5 * (at["y"] - at["x"] ** 2)])
    )
    end = brentq(lambda x: x**3 + x - NORMAL_95, 0, 2)
    found = profile(cost, {"x": 0.5, "y": 2}, [linear("x"), linear("y")])
    assert found.interval("x").ends == pytest.approx((-end, end), abs=0.015)


def test_a_cost_that_levels_off_bounds_one_side_only():
    cost = Cost.of(["x"], lambda at: np.array([at["x"] - 1.0]))
    interval = profile(cost, {"x": 3}, [Parameter.around("x", 1, 0.1, 1e4)]).interval("x")
    assert (interval.low, interval.ends, interval.error) == (None, None, None)
    assert interval.high == pytest.approx(1 + NORMAL_95, abs=0.05)


def test_a_known_value_bounds_what_only_a_product_fixes():
    product = Cost.of("xy", lambda at: np.array([math.log(at["x"] * at["y"] / 6) / 0.03]))
    free = [Parameter.around(name, 1, 0.1, 100) for name in "xy"]
    assert profile(product, {"x": 1, "y": 1}, free).interval("x").ends is None
    found = profile(product + Cost.known("y", 2, 0.04), {"x": 1, "y": 1}, free)
    assert found.interval("x").ends == pytest.approx(3 * np.exp([-0.098, 0.098]), rel=1e-4)


@pytest.mark.parametrize(
    "given",
    [
        "50 ± 10 ohm",
        "50+-10ohm",
        "(50 +/- 10) Ω",
        "0.05 ± 1e-2 kOhm",
        "0.05 kOhm ± 10 ohm",
        "50 ohm ± 20%",
        (50, 10),
    ],
)
def test_an_uncertainty_can_be_typed_in_many_ways(given):
    assert with_error("R", given, "ohm") == pytest.approx((50, 10))


@pytest.mark.parametrize(
    "given", ["50 ± ohm", "50 ± 10", "50 ± -1 ohm", "± 10 ohm", "50 ± 1 ± 2 ohm", "50 ohm ± x%"]
)
def test_a_bad_uncertainty_is_refused(given):
    with pytest.raises(ps.InputError, match="R must be"):
        with_error("R", given, "ohm")
