"""Modules that have moved, importable under the names that earlier releases gave them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "checks": "paper.checks",
    "checks.check": "paper.checks.check",
    "checks.claims": "paper.checks.claims",
    "checks.numerical": "paper.checks.numerical",
    "checks.simulation": "paper.checks.simulation",
    "checks.verdicts": "paper.checks.verdicts",
    "checks.witnesses": "paper.checks.witnesses",
    "config.paper": "paper.config",
    "experiments.binning": "experiments.fits.switching.binning",
    "experiments.branches": "experiments.fits.switching.starts",
    "experiments.cautions": "experiments.fits.switching.cautions",
    "experiments.correction": "experiments.ramps.correction",
    "experiments.distributions": "experiments.ramps.distributions",
    "experiments.estimation": "experiments.fits.switching.estimation",
    "experiments.fitting": "experiments.fits.switching.fit",
    "experiments.goodness": "experiments.fits.switching.goodness",
    "experiments.labfile": "experiments.files",
    "experiments.labfile.cells": "experiments.files.formats.cells",
    "experiments.labfile.columns": "experiments.files.switching.columns",
    "experiments.labfile.headers": "experiments.files.formats.headers",
    "experiments.labfile.layout": "experiments.files.formats.layout",
    "experiments.labfile.text": "experiments.files.formats.text",
    "experiments.likelihood": "experiments.fits.switching.likelihood",
    "experiments.measurement": "experiments.files.measurement",
    "experiments.ramp": "experiments.ramps.ramp",
    "experiments.rates": "experiments.ramps.rates",
    "experiments.reading": "experiments.files.reading",
    "experiments.refinement": "experiments.ramps.placement",
    "experiments.result": "experiments.fits.switching.result",
    "experiments.validity": "experiments.ramps.validity",
    "figures.paper": "paper.drawing",
    "figures.paper.fig1": "paper.fig1",
    "figures.paper.fig2": "paper.fig2",
    "figures.paper.fig3": "paper.fig3",
    "figures.paper.fig4": "paper.fig4",
    "figures.paper.fig5": "paper.fig5",
    "figures.paper.layout": "paper.drawing.layout",
    "figures.paper.panels": "paper.drawing.panels",
    "figures.paper.rate_curves": "paper.drawing.rate_curves",
    "figures.paper.sketches": "paper.drawing.sketches",
    "numerics.arnoldi": "numerics.linalg.arnoldi",
    "numerics.banded": "numerics.linalg.banded",
    "numerics.basis": "numerics.discretise.basis",
    "numerics.bias_series": "numerics.moments.bias_series",
    "numerics.branch": "numerics.counting.branch",
    "numerics.brinkman.branch": "numerics.brinkman.eigenvalue",
    "numerics.circuit": "model.circuit",
    "numerics.control": "numerics.accuracy.control",
    "numerics.cost": "numerics.accuracy.cost",
    "numerics.discretisation": "numerics.discretise.discretisation",
    "numerics.eigenpair": "numerics.counting.eigenpair",
    "numerics.estimates": "numerics.accuracy.estimates",
    "numerics.extended": "numerics.precision.extended",
    "numerics.extended_operator": "numerics.precision.extended_operator",
    "numerics.fourier": "numerics.discretise.fourier",
    "numerics.frequency_sweep": "numerics.spectrum.frequency_sweep",
    "numerics.hermite": "numerics.discretise.hermite",
    "numerics.krylov": "numerics.linalg.krylov",
    "numerics.landscape": "numerics.accuracy.landscape",
    "numerics.neighbours": "numerics.moments.neighbours",
    "numerics.open_well": "numerics.escape.open_well",
    "numerics.operator": "numerics.discretise.operator",
    "numerics.pade": "numerics.linalg.pade",
    "numerics.perturbation": "numerics.moments.perturbation",
    "numerics.probes": "numerics.escape.probes",
    "numerics.recapture": "numerics.escape.recapture",
    "numerics.refinement": "numerics.precision.refinement",
    "numerics.resolvent": "numerics.spectrum.resolvent",
    "numerics.sizing": "numerics.accuracy.sizing",
    "numerics.slip_contour": "numerics.counting.slip_contour",
    "numerics.slow_mode": "numerics.escape.slow_mode",
    "numerics.steady_state": "numerics.moments.steady_state",
    "numerics.threads": "numerics.linalg.threads",
    "numerics.well_sizing": "numerics.escape.well_sizing",
    "pipeline.findings": "pipeline.job",
    "pipeline.verdict": "paper.checks.verdicts",
    "plan.paper": "plan.build",
    "tables.paper": "paper",
    "tables.paper.comparisons": "paper.comparisons",
    "tables.paper.distribution": "paper.fig2_distribution",
    "tables.paper.fano_rates": "paper.fig3_rates",
    "tables.paper.hysteresis": "paper.fig1_hysteresis",
    "tables.paper.joining": "paper.joining",
}


class Forwarder:
    """The import system's finder and loader of the old names."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "phaseslip" or module not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The import statement returns whatever stands in sys.modules afterwards.
        new_name = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"phaseslip.{new_name}")


def install() -> None:
    # First, since a folder left behind by an upgrade would pass for a namespace package.
    sys.meta_path.insert(0, Forwarder())
