"""What a study and a command add to `sweep`, without the start of their processes.

``python -m benchmarks.studies`` prints it.
"""

import phaseslip as ps
from benchmarks.solvers import BIASES
from benchmarks.timing import JUNCTION, fastest
from phaseslip.cli.point_solve import compute
from phaseslip.config.batches import batches
from phaseslip.config.study import Study
from phaseslip.quantities import QUANTITIES
from phaseslip.tables.solving import solve
from phaseslip.tables.studies import study_table


def measure() -> dict[str, float]:
    """The CPU time from 200 biases to their table, over that of `sweep`."""
    junction = {"Q": JUNCTION.Q, "theta": JUNCTION.theta}
    study = Study.model_validate({"junction": junction, "bias": list(BIASES), "compute": "noise"})

    def as_the_workflow_does() -> None:
        shared_out, joining = batches(study, "noise")
        jobs = [QUANTITIES["noise"].job(each.junctions, **each.settings) for each in shared_out]
        study_table(**joining, solved=[solve(**job).frame() for job in jobs])

    sweep, jobs, command = fastest(
        lambda: ps.sweep(ps.noise, JUNCTION, BIASES),
        as_the_workflow_does,
        lambda: compute(study, "noise"),
        repeats=4,
    )
    return {"study": jobs / sweep, "command": command / sweep}


if __name__ == "__main__":
    for name, ratio in measure().items():
        print(f"{name} / sweep: {ratio:.2f}")
