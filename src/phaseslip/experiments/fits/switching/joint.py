"""One or more sets of switching currents, with the parameters that are fitted to them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from phaseslip.experiments.fits.core.costs import Cost, Parameter, Values
from phaseslip.experiments.fits.core.minimum import Goodness, goodness, minimum
from phaseslip.experiments.fits.core.profile import Profile
from phaseslip.experiments.fits.switching.likelihood import Likelihood

# The factor by which one search may change I_c or T.
_REACH = 55.0


@dataclass(frozen=True)
class Joint:
    """The sum of the sets' likelihoods.

    Args:
        free: the names of the critical currents and the temperatures that are fitted.
        circuit: those of R and C that are fitted, or given with an uncertainty.
        known: the cost of leaving the given R and C.
    """

    sets: tuple[Likelihood, ...]
    free: frozenset[str]
    circuit: tuple[Parameter, ...] = ()
    known: Cost = field(default_factory=Cost)

    @property
    def cost(self) -> Cost:
        return sum((each.cost for each in self.sets), self.known)

    def with_sets(self, sets: Iterable[Likelihood]) -> Self:
        return replace(self, sets=tuple(sets))

    def alone(self, likelihood: Likelihood, held: str = "") -> "Joint":
        """One of the sets, at fixed R and C, and with one more parameter held."""
        return Joint((likelihood,), self.free.intersection(likelihood.names) - {held})

    def parameters(self, values: Values) -> list[Parameter]:
        """With steps that move a distribution by about its width."""
        steps = {each.Ic: each.spread / each.median for each in self.sets}
        steps |= {each.T: 0.1 for each in self.sets}
        fitted = [(name, step) for name, step in steps.items() if name in self.free]
        return [
            *(Parameter.around(name, values[name], step, _REACH) for name, step in fitted),
            *self.circuit,
        ]

    def maximum(self, start: Values) -> Values:
        """The nearest maximum. Quantiles lead the way, since far off the likelihood is flat."""
        mismatch = sum((Cost.of(each.names, each.mismatch) for each in self.sets), Cost())
        leading = replace(self, circuit=()).parameters(start)
        return self.polished(minimum(mismatch, start, leading, 1e-4))

    def polished(self, start: Values, tolerance: float = 1e-8) -> Values:
        return minimum(self.cost, start, self.parameters(start), tolerance)

    def profile(self, best: Values) -> Profile:
        fisher = sum((each.fisher for each in self.sets), self.known)
        return Profile(self.cost, best, self.parameters(best), fisher)

    def goodness(self, best: Values) -> Goodness:
        groups, ties = zip(*(each.groups(best) for each in self.sets), strict=True)
        return goodness(sum(groups, self.known), best, self.parameters(best), sum(ties))
