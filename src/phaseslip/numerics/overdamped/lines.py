"""The noise at finite frequency, as a mean of positive terms: S(ω) = 2Θ·∫W·|h|² dφ.

h is the response of the phase to a kick at φ. It is the sensitivity h₀ at ω = 0, and
h = h₀ + iωδ with (Θδ′ + (i_b − I)·δ)′ − iωδ = h₀ − 1, a band matrix in plane waves.
"""

import math

import numpy as np
from scipy.linalg import solve_banded

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.accuracy.control import MOST_BAND_BYTES, MOST_SECONDS, unreachable
from phaseslip.numerics.accuracy.cost import FLOPS
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.overdamped.moments import cumulants
from phaseslip.numerics.overdamped.profiles import Profile, density, sensitivity

_SECONDS_PER_POINT = 1e-7


def spectrum(
    junction: OverdampedJunction, bias: float, omega: Floats, rtol: float
) -> tuple[Floats, float]:
    """S at frequencies of zero or above, and its worst relative error."""
    values, errors = np.full(len(omega), np.nan), np.full(len(omega), np.inf)
    if (still := omega == 0).any():
        (_, values[still]), errors[still] = cumulants(junction, bias, 2, rtol)
    if still.all():
        return values, float(errors.max())
    weight, weight_error = density(junction, bias, rtol / 3)
    static, static_error = sensitivity(junction, bias, rtol / 3)
    inherited, reach = weight_error + static_error, len(junction.cpr.sin)
    count = 2 ** math.ceil(math.log2(32 + 8 * reach))
    while not (_is_resolved(weight, count) and _is_resolved(static, count)):
        count *= 2
    for _ in range(5):
        wanted = ~(errors <= rtol)
        seconds = wanted.sum() * count * (_SECONDS_PER_POINT + 16 * reach**2 / FLOPS)
        if seconds > 3 * MOST_SECONDS or 80 * count * reach > MOST_BAND_BYTES:
            cause = f"{wanted.sum()} frequencies of {count} plane waves each take {seconds:.2g} s"
            raise unreachable(junction, bias, rtol, cause, "Ask for fewer at once.")
        with one_blas_thread():
            found = _on_grid(junction, bias, omega[wanted], weight, static, count)
        change = np.abs(values[wanted] - found) / np.maximum(found, np.finfo(float).tiny)
        values[wanted], errors[wanted] = found, change + inherited
        if errors.max() <= rtol:
            return values, float(errors.max())
        count *= 2
    cause = f"round-off leaves an error of {errors.max():.1e} at ω = {omega[errors.argmax()]:g}"
    raise unreachable(junction, bias, rtol, cause, "", float(errors.max()))


def _is_resolved(profile: Profile, count: int) -> bool:
    samples = profile(np.linspace(0, 2 * np.pi, count, endpoint=False))
    waves = np.abs(np.fft.rfft(samples)) / count
    return bool(abs(waves[0] - 1) < 1e-4 and waves[-count // 8 :].max() < 1e-4)


def _on_grid(
    junction: OverdampedJunction,
    bias: float,
    omega: Floats,
    weight: Profile,
    static: Profile,
    count: int,
) -> Floats:
    phi = np.linspace(0, 2 * np.pi, count, endpoint=False)
    weights, at_rest = weight(phi), static(phi)
    middle, reach = count // 2, len(junction.cpr.sin)
    p = np.arange(count) - middle
    inverse_p = np.divide(1, p, out=np.zeros(count), where=p != 0)
    source = np.fft.fftshift(np.fft.fft(at_rest)) * inverse_p / 1j
    harmonics = (np.array(junction.cpr.cos) - 1j * np.array(junction.cpr.sin)) / 2
    band = np.repeat(-np.r_[harmonics[::-1].conj(), 0, harmonics][:, None], count, axis=1)
    # The row of p = 0 says that δ has no mean.
    band[np.arange(2 * reach + 1), middle + reach - np.arange(2 * reach + 1)] = 0
    values = np.empty(len(omega))
    for index, frequency in enumerate(omega):
        band[reach] = np.where(p, bias + 1j * junction.theta * p - frequency * inverse_p, 1)
        waves = solve_banded((reach, reach), band, source, check_finite=False)
        response = at_rest + 1j * frequency * np.fft.ifft(np.fft.ifftshift(waves))
        values[index] = 2 * junction.theta * np.mean(weights * np.abs(response) ** 2)
    return values
