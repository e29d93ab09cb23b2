"""The figures of docs/experiments.md: ``python -m benchmarks.experiments [PART ...]``."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import phaseslip as ps
from benchmarks import workflow
from benchmarks.timing import run_parts
from phaseslip.experiments.ramps.distributions import Distribution
from phaseslip.model.arguments import Floats

RAMP, IC, R, C = 1e-3, 10e-6, 50.0, 0.5e-12


def turnover() -> None:
    """The least and the largest relative error of the formula, at barriers of 25, 12 and 5Θ."""
    for Q in (0.1, 1, 3, 10, 30, 100):
        ranges = []
        for theta in (0.002, 0.01, 0.05):
            junction = ps.Junction(Q, theta)
            errors = [
                ps.theory.turnover_rate(junction, bias)
                / ps.escape_rate(junction, bias, rtol=1e-3).escape
                - 1
                for bias in (_bias_at(height * theta) for height in (5, 12, 25))
            ]
            ranges.append(f"Θ = {theta}: {min(errors):+.1%} to {max(errors):+.1%}")
        print(f"Q = {Q:<4}", *ranges, sep="   ", flush=True)


def langevin() -> None:
    """Mean and width, predicted and simulated. A negative ramp gives retrapping currents."""
    for theta, ramp, start, time in (
        (0.05, 3e-5, 0.55, 0),
        (0.14, 1e-5, 0.3, 1000),
        (0.1, -1e-5, 0.52, 0),
    ):
        junction = ps.Junction(5, theta)
        predict = ps.switching_distribution if ramp > 0 else ps.retrapping_distribution
        events = predict(junction, abs(ramp), detector_time=time)
        run = ps.langevin.ramp(
            junction, ramp, start=start, trajectories=4000, seed=0, detector_time=time
        )
        print(
            f"Θ = {theta}, ramp {ramp}, detector time {time}: "
            f"mean {events.mean:.4f} and {run.mean:.4f} ± {run.mean_error:.4f}, "
            f"width {events.width:.4f} and {run.width:.4f} ± {run.width_error:.4f}",
            events.reason,
            flush=True,
        )


def coverage(repeats: int = 400) -> None:
    """How often the 95% intervals hold the truth, and how often p falls below 0.05."""
    for temperature, count in ((1.5, 50), (1.5, 10_000), (0.4, 1000)):
        events, tally = _events(temperature), np.zeros(3)
        for seed in range(repeats):
            fit = ps.fit_switching(_draw(events, seed, count), ramp=RAMP, R=R, C=C)
            intervals = (fit.critical_current_interval, IC), (fit.temperature_interval, temperature)
            covers = [bool(ends and ends[0] < truth < ends[1]) for ends, truth in intervals]
            tally += [*covers, (fit.goodness_of_fit.p_value or 0) < 0.05]
        shares = "I_c {:.1%}, T {:.1%}, p < 0.05 in {:.1%}".format(*tally / repeats)
        print(f"{count} events at {temperature} K, {events.method}: {shares}", flush=True)


def cost() -> None:
    """The whole command, from its start, with the plot."""
    events = _events(1.5)
    with tempfile.TemporaryDirectory() as folder:
        for count in (10**4, 10**6):
            path = Path(folder, "data.csv")
            np.savetxt(path, _draw(events, 0, count), "%.6e", header="I_sw (A)")
            flags = f"--ramp {RAMP}A/s --R {R}ohm --C {C}F --plot fit.png".split()
            command = [str(workflow.SCRIPTS / "phaseslip"), "fit-switching", path.name, *flags]
            used = workflow.cost(command, folder)
            print(f"{count:,} events: {used.cpu_seconds:.1f} s, {used.peak_megabytes:.0f} MB")


def _bias_at(barrier: float) -> float:
    wells = ps.CurrentPhase(sin=[1]).wells
    return float(brentq(lambda bias: wells(bias)[0].forward_barrier - barrier, 0, 0.9999))


def _events(temperature: float) -> Distribution:
    device = ps.Device(IC, R, C, temperature)
    return ps.switching_distribution(device.junction, RAMP / device.ramp_scale)


def _draw(events: Distribution, seed: int, count: int) -> Floats:
    return IC * np.interp(np.random.default_rng(seed).random(count), events.cumulative, events.bias)


if __name__ == "__main__":
    run_parts(turnover, langevin, coverage, cost)
