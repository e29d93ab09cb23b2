"""Orthonormal Hermite functions ψ_n(x), and the matrices of x and ∂/∂x between them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Floats


def diagonals(word: str, size: int, roots: NDArray[Any]) -> dict[int, NDArray[Any]]:
    """The matrix of a word in X and D: entry [n + offset, n] is ``result[offset][n]``.

    `roots` holds √(n/2) for n below size + len(word) + 1, in the arithmetic that is wanted.
    The product is formed in full and cut afterwards.
    """
    levels = np.arange(size)
    found: dict[int, NDArray[Any]] = {0: np.ones(size, dtype=roots.dtype)}
    for letter in reversed(word):
        earlier, found = found, {}
        for offset, values in earlier.items():
            level = np.maximum(levels + offset, 0)
            raised = values * roots[level + 1]
            found[offset + 1] = found.get(offset + 1, 0) + (raised if letter == "X" else -raised)
            found[offset - 1] = found.get(offset - 1, 0) + values * roots[level]
    return found


def matrix(word: str, size: int) -> Floats:
    result = np.zeros((size, size))
    roots = np.sqrt(np.arange(size + len(word) + 1) / 2)
    for offset, values in diagonals(word, size, roots).items():
        columns = np.arange(max(0, -offset), min(size, size - offset))
        result[columns + offset, columns] = values[columns]
    return result


def integrals(size: int) -> Floats:
    """∫ψ_n dx / ∫ψ₀ dx."""
    even = np.arange(2, size, 2)
    result = np.zeros(size)
    result[0] = 1
    result[even] = np.cumprod(np.sqrt((even - 1) / even))
    return result


GROUND_INTEGRAL = math.sqrt(2) * math.pi**0.25


def functions(size: int, x: Floats) -> Floats:
    """ψ_n(x), with n along a new last axis."""
    values = np.empty((size, *x.shape))
    # The Gaussian underflows where high orders are still large, so it is carried as a logarithm.
    x = np.clip(x, -1e6, 1e6)
    logarithm = -(x**2) / 2
    below, current = np.zeros_like(x), np.full_like(x, math.pi**-0.25)
    for n in range(size):
        values[n] = current * np.exp(logarithm)
        above = math.sqrt(2 / (n + 1)) * x * current - math.sqrt(n / (n + 1)) * below
        norm = np.hypot(current, above)
        below, current, logarithm = current / norm, above / norm, logarithm + np.log(norm)
    return np.moveaxis(values, 0, -1)
