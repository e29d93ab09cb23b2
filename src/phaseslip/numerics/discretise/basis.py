"""Hermite functions in v times Fourier modes in φ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import Term
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.operator import Factors, Operator

VELOCITY_WORDS = ("", "X", "D", "DX", "DD")
_LARGEST_CACHED = 128
_COSINE = CurrentPhase(cos=[1.0])


@dataclass(frozen=True)
class Basis:
    """`levels` Hermite functions that span `low` ≤ v ≤ `high`, and Fourier orders up to `modes`.

    A function is a (levels, 2·modes + 1) array of coefficients. With a `tilt`, they are those of
    the function divided by exp(tilt·v), and serve only for eigenvalues.

    With no `levels` there is no axis v, as for a circuit without capacitance. With `harmonics`,
    Fourier orders up to that one in a drive's phase make a further axis, in front.
    """

    levels: int
    modes: int
    low: float = 0.0
    high: float = 0.0
    tilt: float = 0.0
    harmonics: int = 0

    @property
    def shape(self) -> tuple[int, ...]:
        drive = [2 * self.harmonics + 1] if self.harmonics else []
        return (*drive, *([self.levels] if self.levels else []), 2 * self.modes + 1)

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    @property
    def scale(self) -> float:
        return (self.high - self.low) / (2 * math.sqrt(2 * max(self.levels, 1)))

    def mass(self) -> Floats:
        """The coefficients' weights in the total probability."""
        weights = np.zeros(self.shape)
        steady = weights[0] if self.harmonics else weights
        steady[..., 0] = _integrals(self.levels) if self.levels else 1
        return weights

    def velocity_functions(self, v: Floats) -> Floats:
        """Scaled so that coefficients of unit mass give a normalised W(v)."""
        values = hermite.functions(self.levels, (v - self.centre) / self.scale)
        return np.asarray(values / (self.scale * hermite.GROUND_INTEGRAL))

    def joined(self, other: Self) -> Self:
        """A basis that holds whatever either of the two holds."""
        low, high = min(self.low, other.low), max(self.high, other.high)
        density = max(each.levels / (each.high - each.low) for each in (self, other))
        levels = 2 * math.ceil(density * (high - low) / 2 - 1e-9)
        return type(self)(levels, max(self.modes, other.modes), low, high)

    def discretise(self, terms: list[Term], cpr: CurrentPhase) -> Operator:
        phases, drives = phase_words(terms), tuple(sorted({term.drive for term in terms}))
        powers = 1 + max(term.power for term in terms)
        weights = np.zeros((powers, len(drives), len(VELOCITY_WORDS), len(phases)))
        for term in terms:
            drive, phase = drives.index(term.drive), phases.index(term.phase)
            for factor, word in expand(term.velocity, self.centre, self.scale, self.tilt):
                velocity = VELOCITY_WORDS.index(word)
                weights[term.power, drive, velocity, phase] += term.coefficient * factor
        hermite_axis, fourier_axis = _velocity_factors.__wrapped__, _phase_factors.__wrapped__
        if max(self.shape) <= _LARGEST_CACHED:
            hermite_axis, fourier_axis = _velocity_factors, _phase_factors
        axes = [fourier_axis(self.harmonics, drives, _COSINE)] if self.harmonics else []
        axes += [hermite_axis(self.levels)] if self.levels else []
        axes += [fourier_axis(self.modes, phases, cpr)]
        if (not self.levels and weights[:, :, 1:].any()) or (
            not self.harmonics and len(drives) > 1
        ):
            raise ValueError("the basis lacks an axis that the circuit's terms act on")
        kept = [slice(None) if size else 0 for size in (self.harmonics, self.levels)]
        return Operator(tuple(axes), weights[:, kept[0], kept[1]])


def phase_words(terms: list[Term]) -> tuple[str, ...]:
    return tuple(sorted({"", *(term.phase for term in terms)}))


def expand(word: str, centre: float, scale: float, tilt: float) -> Iterator[tuple[float, str]]:
    """A word in v = centre + scale·x and ∂/∂v, as a sum of words in x and ∂/∂x."""
    if not word:
        yield 1, ""
        return
    for factor, rest in expand(word[1:], centre, scale, tilt):
        if word[0] == "D":
            yield factor / scale, "D" + rest
            if tilt:
                yield factor * tilt, rest
        else:
            yield factor * centre, rest
            yield factor * scale, "X" + rest


_integrals = lru_cache(maxsize=128)(hermite.integrals)


@lru_cache(maxsize=64)
def _velocity_factors(levels: int) -> Factors:
    matrices = np.stack([hermite.matrix(word, levels) for word in VELOCITY_WORDS])
    return Factors(matrices, shells=np.arange(levels), watched=4)


@lru_cache(maxsize=64)
def _phase_factors(modes: int, words: tuple[str, ...], cpr: CurrentPhase) -> Factors:
    sin, cos = (np.array(row) / fourier.CURRENT_SCALE for row in (cpr.sin, cpr.cos))
    matrices = np.stack([fourier.matrix(word, modes, sin, cos) for word in words])
    # A strong harmonic of order m feeds only every m-th shell.
    amplitudes = np.hypot(sin, cos)
    stride = 1 + int(np.flatnonzero(amplitudes > 0.05 * amplitudes.max())[-1])
    return Factors(matrices, shells=fourier.layout(modes)[0], watched=min(stride + 1, modes))
