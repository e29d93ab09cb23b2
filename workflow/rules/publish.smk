# From the cache to fixed names, and the targets that ask for them.


rule publish_file:
    """Copy a table or a figure from the cache to its name in results/ or figures/."""
    input:
        cached=plan.origin,
    output:
        published=report(
            "{path}",
            caption="../report/caption.rst",
            category=plan.category,
            labels=lambda wildcards: {"file": wildcards.path.partition("/")[2]},
        ),
    log:
        "results/cache/publish_file/{path}.log",
    wildcard_constraints:
        path=plan.published_pattern,
    localrule: True
    conda:
        ENVIRONMENT
    params:
        order=plan.order,
        caption=plan.caption,
        why=plan.state,
    message:
        "{rule}: {output.published} [{params.why}]"
    shell:
        call("phaseslip.pipeline.cache:publish", "{params.order:q}")


for figure in ("fig1", "fig2", "fig3", "fig4", "fig5"):

    rule:
        """One figure of the paper, and its tables."""
        name:
            figure
        input:
            plan.target(f"figures/{figure}.*", f"results/{figure}_*"),


rule checks:
    """The table of checks, and the verdict on it."""
    input:
        plan.target("results/checks.*", "results/cache/judge_checks/*"),


rule studies:
    """The tables and figures of every study."""
    input:
        plan.target("results/studies/*", "figures/studies/*"),


rule fits:
    """The figure of every fit, and the table of their parameters."""
    input:
        plan.target("results/fits.*", "figures/fits/*"),
