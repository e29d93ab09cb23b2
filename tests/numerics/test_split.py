from fractions import Fraction

import numpy as np

from phaseslip.numerics.precision.split import SPLIT_ROUND_OFF, Split

exactly = np.frompyfunc(Fraction, 1, 1)


def test_sums_of_products_keep_the_digits_that_are_claimed():
    random = np.random.default_rng(0)
    a, b, c = (random.standard_normal(shape) for shape in [(3, 900), (900, 4), (4, 4)])
    a *= np.logspace(0, -8, 900)
    product = Split.of(a) @ Split.of(b)
    found = product @ Split.of(c) + product
    expected = exactly(a) @ exactly(b) @ (exactly(c) + np.eye(4, dtype=int))
    miss = (exactly(found.high) + exactly(found.low) - expected).astype(float)
    assert (np.abs(miss) < SPLIT_ROUND_OFF * (np.abs(a) @ np.abs(b) @ (np.abs(c) + 1))).all()
