"""The paper's own matrix continued fraction, kept as a cross-check of the banded solver.

It expands about v = 0, which costs up to v_r²/2Θ e-folds of accuracy in a running state, and it
refuses wherever that, or an exponentially small result, has taken the digits asked for.
"""

from phaseslip.numerics.brinkman.control import moments
from phaseslip.numerics.brinkman.eigenvalue import eigenvalues
from phaseslip.numerics.brinkman.hierarchy import truncated_moments

__all__ = ["eigenvalues", "moments", "truncated_moments"]
