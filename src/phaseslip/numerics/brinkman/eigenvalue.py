"""λ₀(k) from the hierarchy, followed from λ₀(0) = 0."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.model.arguments import Complexes
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.brinkman.control import known, refuse, settle, settled_moments
from phaseslip.numerics.brinkman.hierarchy import Hierarchy

_KRYLOV_SIZE = 10
_MOST_STEPS = 400


def eigenvalues(
    junction: AnyJunction, bias: float, k: ArrayLike, rtol: float
) -> tuple[Complexes, float]:
    """λ₀ in the shape of `k`, and the largest estimated relative error.

    The path runs along the imaginary axis, where λ₀ is real and never meets another eigenvalue,
    and then parallel to the real axis.
    """
    junction, fields = known(junction), np.asarray(k, dtype=complex)
    targets = np.abs(fields.real) + 1j * fields.imag
    values, error = np.zeros_like(fields), 0.0
    sized = settled_moments(junction, bias, max(rtol, 1e-4))
    origin = _Point(junction, bias, sized.M, sized.P)
    nearest = origin.neighbours(0, 1e-3 * min(junction.Q, junction.gamma))
    anchor = origin = replace(origin, gap=abs(nearest[1] - nearest[0]))
    for height in sorted(set(targets.imag.flat), key=lambda height: (height < 0, abs(height))):
        point = anchor = (anchor if anchor.k.imag * height > 0 else origin).follow(1j * height)
        for target in np.unique(targets[targets.imag == height]):
            point = point.follow(complex(target))
            if point.is_zero():
                continue
            estimate = settle(partial(_refine, point), point.M, point.P, rtol)
            if abs(estimate.values[0] - point.value) > 0.1 * point.gap:
                refuse(f"cannot tell λ₀ from its neighbour at k={target:.6g}")
            point = replace(point, M=estimate.M, P=estimate.P)
            values[targets == target], error = estimate.values[0], max(error, estimate.error)
    return np.where(fields.real < 0, values.conj(), values), error


@dataclass(frozen=True)
class _Point:
    """A point of the branch, with its slope and its distance from the next eigenvalue."""

    junction: Junction
    bias: float
    M: int
    P: int
    k: complex = 0j
    value: complex = 0j
    slope: complex = 0j
    gap: float = 0.0

    def follow(self, target: complex) -> Self:
        point, caution, Q = self, 0.5, self.junction.Q
        for _ in range(_MOST_STEPS):
            if not (remaining := target - point.k):
                return point
            # No eigenvalue moves much faster than this, so none can trade places within a step.
            speed = Q * (abs(self.bias) + 2 * self.junction.theta * abs(point.k)) + min(Q, 1)
            share = caution * point.gap / speed / abs(remaining)
            k = target if share >= 1 else point.k + share * remaining
            expected = point.value + point.slope * (k - point.k)
            found = point.neighbours(k, expected + 0.01 * point.gap)
            gap = abs(found[1] - found[0])
            if k == point.k:
                break
            if abs(found[0] - expected) > 0.25 * min(gap, point.gap):
                caution *= min(share, 1) / share / 2
                continue
            slope = (found[0] - point.value) / (k - point.k)
            point = replace(point, k=k, value=found[0], slope=slope, gap=gap)
            caution = min(2 * caution, 0.5)
        refuse(f"cannot follow λ₀ beyond k={point.k:.6g}")

    def is_zero(self) -> bool:
        """Whether this is the stationary state, or its image under the fluctuation theorem."""
        heights = np.array([0, self.bias / self.junction.theta])
        has_zero = self.k.real % 1 == 0 and np.isclose(self.k.imag, heights, 1e-15, 0).any()
        return bool(has_zero and abs(self.value) <= 0.1 * self.gap)

    def hierarchy(self, M: int, P: int, k: complex, shift: complex, seed: int = 0) -> Hierarchy:
        # A whole number added to k only renumbers the Fourier modes.
        return Hierarchy(self.junction, self.bias, M, P, k - round(k.real), shift, seed)

    def neighbours(self, k: complex, shift: complex) -> list[complex]:
        """The eigenvalues nearest to `shift`, nearest first, by Arnoldi's method."""
        hierarchy = self.hierarchy(self.M, self.P, k, shift)
        basis = np.zeros((_KRYLOV_SIZE + 1, hierarchy.shape[0] * hierarchy.shape[1]), dtype=complex)
        projection = np.zeros((_KRYLOV_SIZE + 1, _KRYLOV_SIZE), dtype=complex)
        basis[0] = hierarchy.solve(_start(hierarchy)).ravel()
        basis[0] /= np.linalg.norm(basis[0])
        for n in range(_KRYLOV_SIZE):
            vector = hierarchy.solve(basis[n].reshape(hierarchy.shape)).ravel()
            for _ in range(2):
                overlaps = basis.conj() @ vector
                vector -= overlaps @ basis
                projection[:, n] += overlaps
            projection[n + 1, n] = np.linalg.norm(vector)
            basis[n + 1] = vector / projection[n + 1, n]
        distances = 1 / np.linalg.eigvals(projection[:-1])
        return [complex(shift + distance) for distance in sorted(distances, key=abs)]


def _refine(point: _Point, M: int, P: int, seed: int) -> Complexes:
    """Inverse iteration from so near that each pass gains five digits."""
    shift = point.value + 1e-5 * min(point.gap, abs(point.value))
    hierarchy = point.hierarchy(M, P, point.k, shift, seed)
    vector = _start(hierarchy)
    # The number of passes varies with the seed, so that too few would show as an error.
    for _ in range(5 if seed else 6):
        previous = vector / np.linalg.norm(vector[0])
        vector = hierarchy.solve(previous)
    return np.array([shift + 1 / np.vdot(previous[0], vector[0])])


def _start(hierarchy: Hierarchy) -> Complexes:
    """A smooth density without any symmetry."""
    vector = np.zeros(hierarchy.shape, dtype=complex)
    p = np.arange(hierarchy.shape[1]) - hierarchy.shape[1] // 2
    vector[:2] = np.exp(1j * p - p**2 / 4)
    return vector
