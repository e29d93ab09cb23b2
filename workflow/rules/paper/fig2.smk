# Fig. 2: the Fano factor.

strong, weak, inset = paper.fig2.strong_damping, paper.fig2.weak_damping, paper.fig2.inset


rule tabulate_fig2_fano:
    """The Fano factors of Fig. 2."""
    input:
        a=output_of(*(solves("noise", strong, theta=curve.theta) for curve in strong.curves)),
        b=output_of(*(solves("noise", weak, theta=curve.theta) for curve in weak.curves)),
    output:
        table=cached("tabulate_fig2_fano", publish_as="results/fig2_fano"),
    log:
        "results/cache/tabulate_fig2_fano/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.joining:join_panels")


rule solve_voltage_distribution:
    """W(v) of Fig. 2(b)."""
    output:
        table=cached("solve_voltage_distribution", publish_as="results/fig2_distribution"),
    log:
        "results/cache/solve_voltage_distribution/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    params:
        Q=weak.Q,
        theta=inset.theta,
        biases=sorted({curve.bias for curve in inset.curves}),
        points=inset.points,
    shell:
        call("phaseslip.paper.fig2_distribution:solve")


rule draw_fig2:
    """The Fano factor at (a) strong and (b) weak damping. Insets: forward and backward slips on
    the washboard, and the voltage distribution at the biases marked by arrows."""
    input:
        fano=output_of("tabulate_fig2_fano"),
        distribution=output_of("solve_voltage_distribution"),
    output:
        figure=cached("draw_fig2", publish_as="figures/fig2"),
    log:
        "results/cache/draw_fig2/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    params:
        strong_damping=strong.model_dump(include={"Q", "curves"}),
        weak_damping=weak.model_dump(include={"Q", "curves"}),
        inset=inset.model_dump(include={"theta", "curves"}),
    shell:
        call("phaseslip.paper.fig2:draw")
