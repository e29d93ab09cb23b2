# Fig. 4: multiple phase slips.

strong, weak = paper.fig4.strong_damping, paper.fig4.weak_damping
bars = paper.fig4.bars()


rule tabulate_fig4_fano:
    """The line of Fig. 4(a)."""
    input:
        batches=output_of(solves("noise", weak, weak.line.values())),
    output:
        table=cached("tabulate_fig4_fano", publish_as="results/fig4_fano"),
    log:
        "results/cache/tabulate_fig4_fano/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.joining:join")


rule tabulate_fig4_slips:
    """The phase-slip rates of Fig. 4."""
    input:
        strong_damping=output_of(solves("slip_rates", strong, {*strong.biases(), bars[0]})),
        weak_damping=output_of(solves("slip_rates", weak, {*weak.biases(), *bars[1:]})),
    output:
        table=cached("tabulate_fig4_slips", publish_as="results/fig4_slips"),
    log:
        "results/cache/tabulate_fig4_slips/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.comparisons:slip_rates")


rule evaluate_slip_formulas:
    """The lines in the insets of Fig. 4: Kramers, Mel'nikov and detailed balance."""
    output:
        table=cached("evaluate_slip_formulas", publish_as="results/fig4_formulas"),
    log:
        "results/cache/evaluate_slip_formulas/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        strong_damping=junction(strong) | strong.ends(),
        weak_damping=junction(weak) | weak.ends(),
    shell:
        call("phaseslip.paper.comparisons:slip_formulas")


rule draw_fig4:
    """(a) The Fano factor at small bias, direct (line) and recombined from the slip rates (dots).
    (b) The slip rates at strong damping; inset: the single-slip rate against Kramers. (c), (d)
    The slip rates at weak damping; insets: detailed balance, and the shares of single and
    double slips against Mel'nikov."""
    input:
        fano=output_of("tabulate_fig4_fano"),
        slips=output_of("tabulate_fig4_slips"),
        formulas=output_of("evaluate_slip_formulas"),
    output:
        figure=cached("draw_fig4", publish_as="figures/fig4"),
    log:
        "results/cache/draw_fig4/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        bars=bars,
        colours=paper.fig4.colours.model_dump(),
    shell:
        call("phaseslip.paper.fig4:draw")
