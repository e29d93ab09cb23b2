# The words that the rules are written in. pipeline/bridge.py explains those that come from the plan.

from phaseslip.pipeline.locations import ENVIRONMENT
from phaseslip.plan.batches import describe, solve_steps
from phaseslip.plan.step import Step
from phaseslip.quantities import QUANTITIES

cached, call, output_of, planned = plan.cached, plan.call, plan.output_of, plan.planned

# A solver refuses a point that needs more than 2 GB. Run times are in minutes.
SOLVING = {"mem_mb": 2500, "runtime": lambda wildcards, attempt: 60 * attempt}
LIGHT = {
    "mem_mb": lambda wildcards, attempt: 2000 * attempt,
    "runtime": lambda wildcards, attempt: 15 * attempt,
}


def junction(section):
    return {"Q": section.Q, "theta": section.theta}


def solves(quantity, grid, biases=(), **given):
    """The jobs that solve one curve: the config's grid or `biases`, at its Q and Θ or those given."""
    where = grid.model_dump(include={"Q", "theta"}) | given
    return solve_steps(quantity, where, sorted(biases) or grid.biases(), rtol=grid.rtol)


def rates_by_eq3(sweep):
    """The jobs of extract_switching_rates for one curve."""
    label, noise = f"Eq. (3) for {describe([junction(sweep)])}", solves("noise", sweep)
    function = "phaseslip.paper.fig3_rates:extract"
    return [Step("extract_switching_rates", label, function, inputs={"noise": noise})]
