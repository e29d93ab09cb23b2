"""The real Fourier basis 1, cos φ, sin φ, sin 2φ, cos 2φ, cos 3φ, ...

Cosine and sine swap places at each order, which keeps the matrix of sin φ within two diagonals.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Complexes, Floats

# Matrices of I(φ) come multiplied by this, so that integer amplitudes give integer entries.
CURRENT_SCALE = 4


def layout(modes: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The order of each basis function, and whether it is a sine."""
    index = np.arange(2 * modes + 1)
    return (index + 1) // 2, index % 4 >= 2


def functions(modes: int, phi: Floats) -> Floats:
    """The basis functions at `phi`, along a new last axis."""
    order, is_sine = layout(modes)
    angles = phi[..., None] * order
    return np.where(is_sine, np.sin(angles), np.cos(angles))


def plane_waves(modes: int) -> tuple[Complexes, Complexes]:
    """The matrices that take coefficients to those of e^{ipφ}, for p = −modes…modes, and back."""
    order, is_sine = layout(modes)
    p = np.arange(-modes, modes + 1)[:, None]
    signs = (abs(p) == order) * np.where(is_sine, -1j * np.sign(p), 1)
    return signs / np.where(order, 2, 1), signs.conj().T


def matrix(word: str, modes: int, sin: NDArray[Any], cos: NDArray[Any]) -> NDArray[Any]:
    """The matrix of some d's followed by at most one I, in the arithmetic of `sin` and `cos`."""
    order, is_sine = layout(modes)
    if word.endswith("I"):
        result = _current(modes, sin, cos)
    else:
        result = np.eye(len(order), dtype=int).astype(sin.dtype)
    partner = np.where(order > 0, 4 * order - 1 - np.arange(len(order)), 0)
    slope = np.where(is_sine, -order, order).astype(sin.dtype)
    for _ in range(word.count("d")):
        result = slope[:, None] * result[partner]
    return result


def _current(modes: int, sin: NDArray[Any], cos: NDArray[Any]) -> NDArray[Any]:
    order, is_sine = layout(modes)
    amplitudes = np.zeros((2, 2 * modes + 1), dtype=sin.dtype)
    amplitudes[:, 1 : len(sin) + 1] = cos[: 2 * modes], sin[: 2 * modes]
    row, column = order[:, None], order[None, :]
    row_sine, column_sine = is_sine[:, None], is_sine[None, :]
    mixed = (row_sine != column_sine).astype(int)
    sum_sign = np.where(row_sine & column_sine, -1, 1)
    difference_sign = np.where(mixed, np.sign(row - column) * np.where(row_sine, 1, -1), 1)
    weight = np.where(row == 0, 1, 2)
    result: NDArray[Any] = (weight * sum_sign) * amplitudes[mixed, row + column] + (
        weight * difference_sign
    ) * amplitudes[mixed, abs(row - column)]
    return result
