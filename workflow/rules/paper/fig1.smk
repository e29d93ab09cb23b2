# Fig. 1: the mean voltage.

fig1 = paper.fig1


rule tabulate_fig1_voltage:
    """The mean voltage of Fig. 1(b)."""
    input:
        batches=output_of(*(solves("stationary", fig1, **junction(c)) for c in fig1.curves)),
    output:
        table=cached("tabulate_fig1_voltage", publish_as="results/fig1_voltage"),
    log:
        "results/cache/tabulate_fig1_voltage/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.joining:join")


rule solve_hysteresis:
    """The noiseless loop of Fig. 1(b)."""
    output:
        table=cached("solve_hysteresis", publish_as="results/fig1_hysteresis"),
    log:
        "results/cache/solve_hysteresis/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        Q=fig1.noiseless.Q,
        biases=fig1.biases(),
    shell:
        call("phaseslip.paper.fig1_hysteresis:solve")


rule draw_fig1:
    """(a) The RCSJ circuit. (b) The mean voltage against the bias, and the hysteresis of the
    noiseless junction (dotted)."""
    input:
        voltage=output_of("tabulate_fig1_voltage"),
        hysteresis=output_of("solve_hysteresis"),
    output:
        figure=cached("draw_fig1", publish_as="figures/fig1"),
    log:
        "results/cache/draw_fig1/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        **fig1.model_dump(include={"curves", "noiseless"}),
    shell:
        call("phaseslip.paper.fig1:draw")
