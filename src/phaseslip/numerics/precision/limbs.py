"""Long integers as stacks of doubles, on which BLAS does exact arithmetic.

A number is Σ limbs[j]·BASE^j, along the first axis, with each limb an integer of at most BASE/2 in
size. Two thousand products of such limbs add up without rounding, in whatever order.
"""

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array

LIMB_BITS = 22
BASE = 2**LIMB_BITS


def of_integers(integers: Array) -> Floats:
    """From an array of Python integers."""
    limbs = []
    for _ in range(int(max(integers.max(), -integers.min())).bit_length() // LIMB_BITS + 1):
        low = ((integers + BASE // 2) & (BASE - 1)) - BASE // 2
        limbs.append(low.astype(float))
        integers = (integers - low) >> LIMB_BITS
    return np.array([*limbs, integers.astype(float)] if integers.any() else limbs)


def carry(sums: Floats) -> None:
    """Make limbs of integers below 2⁵³, in place. The last two must be left free for it."""
    carried = np.empty(sums.shape[1:])
    for j in range(len(sums) - 1):
        np.rint(np.multiply(sums[j], 1 / BASE, out=carried), out=carried)
        sums[j + 1] += carried
        carried *= BASE
        sums[j] -= carried
