"""What a change to the paper's config recomputes."""

from paper_steps import graph, paper_section, planned


def recomputed(section):
    """The rule of each job that the default config does not have, and for a solve its label."""
    known = graph(paper_section()).jobs
    steps = [job.step for key, job in graph(section).jobs.items() if key not in known]
    return sorted(step.label if step.uses else step.rule for step in steps)


def colours(node):
    """Each mapping that holds a colour, with its key."""
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        if key == "colour":
            yield node, key
        elif key == "colours":
            yield from ((child, role) for role in child)
        elif isinstance(child, dict | list):
            yield from colours(child)


def test_one_temperature_recomputes_its_curve_and_what_is_made_from_it():
    section = paper_section()
    section["fig2"]["weak_damping"]["curves"][0]["theta"] = 0.13
    solve = "noise of Q=5, theta=0.13 at bias 0.003 to 1"
    assert recomputed(section) == [
        *("check_claims", "collect_checks", "draw_fig2", "judge_checks"),
        *(solve, "tabulate_fig2_fano"),
    ]


def test_a_new_curve_solves_only_itself():
    section = paper_section()
    section["fig1"]["curves"].insert(0, {"Q": 2, "theta": 0.2, "colour": "green"})
    solve = "stationary of Q=2, theta=0.2 at bias 0 to 1.4"
    assert recomputed(section) == ["draw_fig1", solve, "tabulate_fig1_voltage"]


def test_colours_redraw_their_figure_and_solve_nothing():
    section = paper_section()
    for mapping, key in colours(section):
        mapping[key] = "#123456"
    assert recomputed(section) == [f"draw_fig{number}" for number in range(1, 6)]


def test_a_grid_as_a_list_in_any_order_recomputes_nothing():
    section = paper_section()
    section["fig4"]["strong_damping"]["bias"] = [n / 20 for n in range(12, 1, -1)]
    assert recomputed(section) == []


def test_a_removed_section_is_not_built_and_solves_nothing():
    section = paper_section()
    del section["fig3"], section["fig5"]
    assert recomputed(section) == ["check_claims", "collect_checks", "judge_checks"]
    figures = [product.path for product in planned(section) if product.path.startswith("figures")]
    assert figures == ["figures/fig1", "figures/fig2", "figures/fig4"]
