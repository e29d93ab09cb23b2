"""The switching rates by the paper's Eq. (3), from rows of the noise."""

from phaseslip.model.junction import Junction
from phaseslip.observables.switching import rates_from_noise
from phaseslip.paper.joining import Batches, joined
from phaseslip.tables.solving import failure, outcome, stacked
from phaseslip.tables.table import Table

_COLUMNS = {name: name for name in ("escape", "retrapping", "valid")}


def extract(noise: Batches) -> Table:
    points = []
    for row in joined(noise).to_dict("records"):
        point = {name: row[name] for name in ("Q", "theta", "bias", "mean_voltage", "fano")}
        junction = Junction(Q=row["Q"], theta=row["theta"])
        moments = row["bias"], row["mean_voltage"], row["noise"], row["error"]
        if row["converged"]:
            points.append(point | outcome(_COLUMNS, rates_from_noise, junction, *moments))
        else:
            points.append(point | failure(_COLUMNS, row["reason"]))
    return Table(stacked(points))
