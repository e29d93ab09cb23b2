"""The steps of a study: its solves, and a table and figures for each quantity."""

from phaseslip.config.batches import batches
from phaseslip.config.study import Study
from phaseslip.plan.batches import batch_step
from phaseslip.plan.step import Product, Step
from phaseslip.quantities import QUANTITIES


def products(name: str, study: Study) -> list[Product]:
    found = []
    for quantity in dict.fromkeys(study.compute):
        table = table_step(study, quantity, name)
        words = f"{quantity.replace('_', ' ').capitalize()} in the study {name}."
        found.append(Product(f"results/studies/{name}/{quantity}", table, words))
        for stem, function in QUANTITIES[quantity].tables.items():
            step = Step("derive_table", f"{name}: {stem} table", function, inputs={"table": table})
            found.append(Product(f"results/studies/{name}/{stem}", step, words))
        for stem, figure in figure_steps(quantity, table, name).items():
            found.append(Product(f"figures/studies/{name}/{stem}", figure, words))
    return found


def table_step(study: Study, quantity: str, name: str = "") -> Step:
    shared_out, joining = batches(study, quantity)
    inputs = {"solved": [batch_step(quantity, *batch) for batch in shared_out]}
    function = "phaseslip.tables.studies:study_table"
    return Step("build_table", f"{name}: {quantity} table", function, joining, inputs)


def figure_steps(quantity: str, table: Step, name: str = "") -> dict[str, Step]:
    """The figures of a table, by the stems of their files."""
    entry = QUANTITIES[quantity]
    return {
        plot.stem or quantity: Step(
            "draw_figure",
            f"{name}: {plot.stem or quantity} figure",
            "phaseslip.figures.study:study_figure",
            {"quantity": quantity, "title": name, "stem": plot.stem},
            {"table": table},
            uses=tuple(filter(None, (plot.draw, entry.shown))),
        )
        for plot in entry.plots
        if not plot.overview or len(table.parameters["batches"]) > 1
    }
