"""Driven junctions against a compiled Langevin simulation of the same accuracy."""

import math
import resource

import numba
import numpy as np

import phaseslip as ps
from benchmarks.timing import row, run_parts, timed

ATOL = 1e-3
_BIASES, _AMPLITUDES = np.linspace(0, 2, 100), np.linspace(0, 2, 51)
_BLOCKS, _PERIODS = 40, 100


def cost() -> None:
    """The simulation must have a standard error of 1e-3·I_c·R, and runs each point no longer."""
    for junction, frequency, target in (
        (ps.OverdampedJunction(0.02), 0.5, 30),
        (ps.Junction(1, 0.1), 0.8, 2),
    ):
        seconds, _ = timed(lambda: ps.shapiro_map(junction, _BIASES, _AMPLITUDES, frequency))  # noqa: B023
        random = np.random.default_rng(0)
        points = zip(random.choice(_BIASES, 300), random.choice(_AMPLITUDES, 300), strict=True)
        each = [_simulated(junction, *point, frequency, ATOL) for point in points]
        simulated = np.mean(each) * len(_BIASES) * len(_AMPLITUDES)
        row(f"Langevin / Shapiro map of 51 × 100, {junction}", simulated / seconds, least=target)
        print(f"  the map takes {seconds:.3g} s, and the simulation {simulated:.3g} s")
    driven = ps.Junction(1, 0.1, drive=ps.Drive(0.8, 0.8))
    seconds, point = timed(lambda: ps.noise(driven, 0.7, rtol=1e-6))
    simulated = _simulated(driven, 0.7, 0.8, 0.8, 1e-6 * point.mean_voltage)
    row("Langevin / one driven point to 1e-6", simulated / seconds, least=10_000)
    row("peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, most=1000)


def _simulated(junction, bias: float, amplitude: float, frequency: float, error: float) -> float:
    """The CPU time that this standard error needs, scaled from a short run by its variance."""
    Q, period = getattr(junction, "Q", 0.0), 2 * math.pi / frequency
    # Steps of 0.1 and 0.05 keep each scheme's own bias near 1e-3.
    steps = round(period / (0.1 if Q else 0.05))
    parameters = Q, junction.theta, bias, amplitude, period, steps
    _voltages(np.random.default_rng(0), 1, *parameters)
    seconds, voltages = timed(lambda: _voltages(np.random.default_rng(1), _BLOCKS, *parameters))
    # Even a point without noise needs one block, for the phase within the period.
    return seconds / _BLOCKS * max(voltages[1:].var(ddof=1) / error**2, 1)


@numba.njit(fastmath=True)
def _voltages(random, blocks, Q, theta, bias, amplitude, period, steps):
    """The mean voltage in each block: by BAOAB, or without capacitance by Heun's scheme."""
    step, voltages, phi, v = period / steps, np.empty(blocks), 0.0, 0.0
    biases = bias + amplitude * np.cos(2 * np.pi * (np.arange(steps) + 0.5) / steps)
    decay = math.exp(-step / Q) if Q else 0.0
    kick = math.sqrt(theta * (1 - decay**2) if Q else 2 * theta * step)
    for block in range(blocks):
        start = phi = phi % (2 * math.pi)
        for _ in range(_PERIODS):
            for current in biases:
                noise, force = kick * random.standard_normal(), current - math.sin(phi)
                if Q:
                    v += step * force
                    phi, v = phi + step * (v + decay * v + noise) / 2, decay * v + noise
                else:
                    ahead = current - math.sin(phi + step * force + noise)
                    phi += step * (force + ahead) / 2 + noise
        voltages[block] = (phi - start) / (_PERIODS * period)
    return voltages


if __name__ == "__main__":
    run_parts(cost)
