"""The figures of docs/iv.md: ``python -m benchmarks.iv [PART ...]``."""

import math
import resource
from contextlib import suppress
from dataclasses import replace

import numba
import numpy as np

import phaseslip as ps
from benchmarks import samples, simulations
from benchmarks.timing import noise_seconds, row, run_parts, timed
from phaseslip.observables.cumulants import Moments

ATOL = 1e-4
_STEP = 0.1


def cost(count: int = 60) -> None:
    """200 biases from −2·I_c to 2·I_c, for junctions as laboratories have them."""
    unit, run = noise_seconds(), simulations.compiled(200)
    per_step = run.seconds / (201 * simulations.BLOCK_TIME / _STEP)
    random, seconds, simulated = np.random.default_rng(0), [], []
    for _ in range(count):
        device = samples.laboratory(random)
        biases = np.linspace(-2, 2, 200) * device.Ic
        seconds.append(timed(lambda: ps.iv_curve(device, biases))[0])  # noqa: B023
        # One trajectory there and back at I_c per second, with steps that resolve its voltage.
        simulated.append(
            per_step * 8 * device.rate_scale * max(device.junction.resistance, 1) / _STEP
        )
    row("I-V curve of 200 biases / `noise`, median", np.median(seconds) / unit, most=250)
    row("the same, at worst", max(seconds) / unit, most=2500)
    row("its peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, most=500)
    points = [(1.1, 0.0018, 1.2), (5, 1e-5, 0.3), (1000, 1e-4, 0.5), (30, 1e-6, 0.1), (2, 1e-3, 2)]
    running = [
        min(timed(lambda: ps.noise(ps.Junction(Q, theta), bias, state="running"))[0] for _ in "123")  # noqa: B023
        for Q, theta, bias in points
    ]
    row("cold running point / `noise`, median", np.median(running) / unit, most=3)
    row("the same, at worst", max(running) / unit, most=3)
    print(
        f"median curve: {np.median(seconds):.2f} s; one compiled Langevin trajectory on the same "
        f"ramp: {np.median(simulated) / 86400:.0f} days"
    )


def coverage(count: int = 150) -> None:
    """The share of points whose own error is within atol, or on an edge within 1e-4·I_c."""
    random, good, within, worst = np.random.default_rng(1), [], [], 0.0
    for _ in range(count):
        junction = samples.junction(random, (0.01, 1e4), (1e-6, 100))
        junction = replace(junction, theta=junction.theta * (random.random() > 0.05))
        ramp = samples.log_uniform(random, 1e-14, 1e-8) * (random.random() > 0.2)
        curve = ps.iv_curve(junction, np.sort(random.uniform(-2, 2, 100)), ramp=ramp)
        if not np.isfinite(curve.to_frame().drop(columns="method")).all(axis=None):
            raise SystemExit(f"{junction!r} has a value that is not finite")
        steepness = np.maximum(np.abs(curve.rising_slope), np.abs(curve.falling_slope)) / junction.Q
        within += list(curve.error <= ATOL)
        good += list(curve.error <= ATOL * np.maximum(steepness, 1))
        worst = max(worst, curve.error.max())
    print(
        f"{len(good)} points: {np.mean(within):.1%} within atol, {np.mean(good):.1%} with the "
        f"edges; the largest error is {worst:.2g}"
    )


def solver(count: int = 150) -> None:
    """The stationary curve against the solver of one window, wherever that takes under 0.5 s."""
    random, misses, errors = np.random.default_rng(2), [], []
    for _ in range(count):
        junction = samples.junction(random, (0.01, 300), (1e-3, 10))
        biases = np.linspace(-1.6, 1.6, 100) * min(1, (10 / junction.Q) ** random.random())
        curve = ps.iv_curve(junction, biases)
        for index in random.choice(100, 8, replace=False):
            with suppress(ps.ConvergenceError):
                (exact,), _ = Moments(junction, biases[index], 1).solve(1e-7, most_seconds=0.5)
                misses.append(abs(curve.rising[index] - exact) / junction.Q)
                errors.append(curve.error[index] + 1e-7 * abs(exact) / junction.Q)
    beyond = np.greater(misses, np.maximum(errors, ATOL / 100))
    print(
        f"{len(misses)} points: {np.mean(np.less(misses, ATOL)):.1%} within atol, the worst off by "
        f"{max(misses):.1e}; {beyond.sum()} beyond their own error, the worst of those off by "
        f"{np.max(misses, where=beyond, initial=0):.1e}"
    )


def simulation(trajectories: int = 100, bins: int = 60) -> None:
    """Langevin trajectories on a ramp from 0 to 1.2 and back, averaged in bins of the bias."""
    for Q, theta, ramp in ((5, 0.01, 5e-6), (2, 0.03, 5e-6), (12, 0.05, 5e-6), (0.7, 0.003, 1e-5)):
        step = _STEP / max(1, Q / 4)
        fine = np.linspace(0, 1.2, 20 * bins + 1)
        curve = ps.iv_curve(ps.Junction(Q, theta), (fine[1:] + fine[:-1]) / 2, ramp=ramp)
        rising, falling, error = (
            each.reshape(bins, 20).mean(axis=1)
            for each in (curve.rising / Q, curve.falling / Q, curve.error)
        )
        random, steps = np.random.default_rng(3), round(1.2 / bins / ramp / step)
        runs = np.array([_loop(random, Q, theta, bins, steps, step) for _ in range(trajectories)])
        misses = np.abs(runs.mean(axis=0) / Q - np.append(rising, falling[::-1]))
        # A bin in which no trajectory happened to jump has no scatter, but could have had one.
        scatter = runs.std(axis=0) / Q / math.sqrt(trajectories) + 0.5 / trajectories
        allowed = 3 * scatter + np.append(error, error[::-1])
        print(
            f"Q = {Q}, Θ = {theta}: {np.sum(misses <= allowed)} of {2 * bins} bins agree within 3 "
            f"standard errors; the largest difference is {misses.max():.2g}",
            flush=True,
        )


@numba.njit(fastmath=True)
def _loop(random, Q, theta, bins, steps, step):
    decay = math.exp(-step / Q)
    kick, voltages, phi, v = math.sqrt(theta * (1 - decay**2)), np.empty(2 * bins), 0.0, 0.0
    for index in range(2 * bins):
        start = phi = phi % (2 * math.pi)
        for substep in range(steps):
            bias = 1.2 * (1 - abs((index + (substep + 0.5) / steps) / bins - 1))
            v += step * (bias - math.sin(phi))
            later = decay * v + kick * random.standard_normal()
            phi, v = phi + step * (v + later) / 2, later
        voltages[index] = (phi - start) / (steps * step)
    return voltages


if __name__ == "__main__":
    run_parts(cost, coverage, solver, simulation)
