"""What an attempt will cost, judged before anything is allocated.

Seconds are counted from sizes and never timed, so that every machine answers the same points.
"""

from dataclasses import dataclass
from typing import NamedTuple

from phaseslip.model.junction import Junction
from phaseslip.numerics.precision.refinement import GUARD_BITS

FLOPS = 3e10
BYTES_PER_SECOND = 1e10
_FRESH_BYTES_PER_SECOND = 1.2e9
_SECONDS_PER_EXACT_ENTRY = 6e-6


class Cost(NamedTuple):
    memory: float
    seconds: float


@dataclass(frozen=True)
class BandCost:
    """`refined_solves` are paid for in extended precision only."""

    junction: Junction
    refined_solves: float
    solves: int = 0
    factorisations: int = 1
    is_complex: bool = False

    def __call__(self, shape: tuple[int, ...], bits: int | None) -> Cost:
        levels, modes = (float(min(size, 10**12)) for size in shape)
        cpr, parts = self.junction.cpr, 1 + self.is_complex
        reach = len(cpr.sin) if self.is_complex else 2 * len(cpr.sin) + any(cpr.cos)
        width = min(2 * modes, (reach + bool(self.junction.feedthrough)) * levels)
        memory = levels * modes * 3 * width * 8 * parts
        flops = levels * modes * (2 * width * parts) ** 2
        seconds = self.factorisations * (flops / FLOPS + memory / _FRESH_BYTES_PER_SECOND)
        seconds += self.solves * memory / BYTES_PER_SECOND
        if bits:
            harmonics = min(len(cpr.sin), modes / 4) * (1 + any(cpr.cos))
            residual = _SECONDS_PER_EXACT_ENTRY * levels * modes * parts * (0.85 + 0.15 * harmonics)
            steps = self.refined_solves * (bits - GUARD_BITS) / 40
            seconds += steps * (residual + memory / BYTES_PER_SECOND)
        return Cost(memory, seconds)
