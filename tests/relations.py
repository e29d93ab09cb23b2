"""Current-phase relations and random junctions that several test modules share."""

import numpy as np

from phaseslip import CurrentPhase, Junction

SINE = CurrentPhase(sin=[1])
DIODE = CurrentPhase(sin=[1, 0.3], cos=[0, 0.25])
TWO_WELLS = CurrentPhase(sin=[0.4, 1])


def shifted_sine(phase, amplitude=1.0):
    """amplitude·sin(φ − phase): the physics of a sine, by the code for any relation."""
    return CurrentPhase(sin=[amplitude * np.cos(phase)], cos=[-amplitude * np.sin(phase)])


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_junction(random, Q, theta):
    """Q and Θ from these ranges; half have more harmonics, a third a series resistance."""
    extra = random.uniform(-0.4, 0.4, 3)
    return Junction(
        Q=log_uniform(random, *Q),
        theta=log_uniform(random, *theta),
        cpr=SINE if random.random() < 0.5 else CurrentPhase([1, extra[0]], extra[1:]),
        series_resistance=log_uniform(random, 0.01, 10) if random.random() < 1 / 3 else 0,
    )


def transformed(junction, scale, shift):
    """The same junction with its currents in another unit, and I(φ − shift) for I(φ)."""
    cpr = junction.cpr
    orders = np.arange(1, len(cpr.sin) + 1)
    harmonics = scale * (np.array(cpr.cos) + 1j * np.array(cpr.sin)) * np.exp(1j * orders * shift)
    return Junction(
        junction.Q / np.sqrt(scale),
        junction.theta * scale,
        CurrentPhase(harmonics.imag, harmonics.real),
        junction.series_resistance,
    )
