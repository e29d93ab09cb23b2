"""The log of an exact rate over its estimate: a polynomial through the few solved points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev

from phaseslip.model.arguments import Floats

# Up to this many nodes, the polynomial is trusted a quarter of their span beyond them. Outside
# that it is a line, since a wild tail would draw all the events to itself.
_FEW = 5


@dataclass(frozen=True)
class Correction:
    """Values at nodes, in the order in which they were added. With none it is zero."""

    nodes: tuple[float, ...] = ()
    values: tuple[float, ...] = ()

    def __call__(self, position: Floats) -> Floats:
        if len(self.nodes) < 2:
            return np.full_like(position, sum(self.values))
        polynomial, slope = self._polynomial
        inside = np.clip(position, *polynomial.domain)
        return np.asarray(polynomial(inside) + slope * (position - inside))

    def with_node(self, node: float, value: float) -> "Correction":
        return Correction((*self.nodes, node), (*self.values, value))

    def doubt(self, position: Floats) -> Floats:
        """The estimated error: what the last node changed, and a tenth of the change before.

        The second term guards against a node that happens to change nothing.
        """
        if len(self.nodes) < 3:
            return np.full_like(position, np.abs(self.values).max(initial=1.0))
        full, last, earlier = (
            Correction(self.nodes[:end], self.values[:end])._polynomial[0](position)
            for end in (None, -1, -2)
        )
        changes = np.abs(full - last) + 0.1 * np.abs(last - earlier)
        return np.asarray(changes + np.abs(full - self(position)))

    def remoteness(self, position: Floats) -> Floats:
        """The product of the distances to the nodes, to which the error is proportional."""
        return np.asarray(np.abs(np.subtract.outer(position, self.nodes)).prod(axis=-1))

    @cached_property
    def _polynomial(self) -> tuple[Chebyshev, float]:
        margin = np.ptp(self.nodes) / 4 * min(1, _FEW / len(self.nodes)) ** 2 or 1.0
        domain = [min(self.nodes) - margin, max(self.nodes) + margin]
        polynomial = Chebyshev.fit(self.nodes, self.values, len(self.nodes) - 1, domain)
        return polynomial, float(np.diff(polynomial(np.array(domain)))[0] / np.ptp(domain))
