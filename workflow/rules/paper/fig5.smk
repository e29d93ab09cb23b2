# Fig. 5, which is not in the paper: the retrapping rate by four methods.

columns = paper.fig5.columns


rule compare_retrapping_rates:
    """The retrapping rates of Fig. 5, beside the analytic formulas."""
    input:
        mode=output_of(*(solves("switching_rates", column) for column in columns)),
        fano=output_of(*(rates_by_eq3(column) for column in columns)),
    output:
        table=cached("compare_retrapping_rates", publish_as="results/fig5_retrapping"),
    log:
        "results/cache/compare_retrapping_rates/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.comparisons:retrapping_rates")


rule draw_fig5:
    """The retrapping rate by the slowest mode, Eq. (3), Mel'nikov and Ben-Jacob; each against the
    slowest mode; and the separation of that mode from the next."""
    input:
        rates=output_of("compare_retrapping_rates"),
    output:
        figure=cached("draw_fig5", publish_as="figures/fig5"),
    log:
        "results/cache/draw_fig5/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        junctions=[junction(column) for column in columns],
        colours=paper.fig5.colours.model_dump(),
    shell:
        call("phaseslip.paper.fig5:draw")
