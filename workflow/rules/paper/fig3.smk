# Fig. 3: the switching rates.


rule compare_switching_rates:
    """The switching rates of Fig. 3, beside the analytic formulas."""
    input:
        main=output_of(rates_by_eq3(paper.fig3.rates)),
        inset=output_of(rates_by_eq3(paper.fig3.inset)),
    output:
        table=cached("compare_switching_rates", publish_as="results/fig3_rates"),
    log:
        "results/cache/compare_switching_rates/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.comparisons:switching_rates")


rule draw_fig3:
    """The escape and retrapping rates by Eq. (3), against the formulas of Kramers, Mel'nikov and
    Ben-Jacob. Inset: the retrapping rate at weaker damping."""
    input:
        rates=output_of("compare_switching_rates"),
    output:
        figure=cached("draw_fig3", publish_as="figures/fig3"),
    log:
        "results/cache/draw_fig3/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        colours=paper.fig3.colours.model_dump(),
    shell:
        call("phaseslip.paper.fig3:draw")
