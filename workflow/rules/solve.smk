# The Fokker–Planck solves, and the rates that follow from them. The paper and the studies share
# these rules. A job solves a batch of biases, because starting one costs about a second.


rule solve_stationary:
    """The stationary distribution W(φ, v), and from it ⟨v⟩ and its variance."""
    output:
        table=cached("solve_stationary"),
    log:
        "results/cache/solve_stationary/{key}.log",
    benchmark:
        "results/cache/solve_stationary/{key}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    shell:
        call("phaseslip.observables.stationary:stationary")


rule solve_noise:
    """⟨v⟩, the zero-frequency voltage noise S and the Fano factor F = S/2π⟨v⟩."""
    output:
        table=cached("solve_noise"),
    log:
        "results/cache/solve_noise/{key}.log",
    benchmark:
        "results/cache/solve_noise/{key}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    shell:
        call("phaseslip.observables.noise:noise")


rule extract_switching_rates:
    """Γ_e and Γ_r from ⟨v⟩ and S, by the two-state model of the paper's Eq. (3)."""
    input:
        noise=planned("noise"),
    output:
        table=cached("extract_switching_rates"),
    log:
        "results/cache/extract_switching_rates/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.fig3_rates:extract")


rule solve_switching_rates:
    """Γ_e and Γ_r from the slowest relaxation mode: Γ_e + Γ_r = −λ₁."""
    output:
        table=cached("solve_switching_rates"),
    log:
        "results/cache/solve_switching_rates/{key}.log",
    benchmark:
        "results/cache/solve_switching_rates/{key}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    shell:
        call("phaseslip.observables.switching:switching_rates")


rule solve_slip_grid:
    """λ₀(k), the generating function of the phase, on a grid of the counting field k."""
    output:
        table=cached("solve_slip_grid"),
    log:
        "results/cache/solve_slip_grid/{key}.log",
    benchmark:
        "results/cache/solve_slip_grid/{key}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    shell:
        call("phaseslip.observables.slips:slip_grid")


rule extract_slip_rates:
    """The rates Γ_n of slips by 2πn, as the Fourier coefficients of λ₀(k)."""
    input:
        grids=planned("grids"),
    output:
        table=cached("extract_slip_rates"),
    log:
        "results/cache/extract_slip_rates/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.tables.slip_rates:extract")


for quantity in QUANTITIES.values():
    if not (quantity.via or plan.has_rule(f"solve_{quantity.name}")):

        rule:
            """A further quantity of phaseslip.quantities, which only studies ask for."""
            name:
                f"solve_{quantity.name}"
            output:
                table=cached(f"solve_{quantity.name}"),
            log:
                f"results/cache/solve_{quantity.name}/{{key}}.log",
            benchmark:
                f"results/cache/solve_{quantity.name}/{{key}}.tsv"
            priority: 1
            conda:
                ENVIRONMENT
            resources:
                **SOLVING,
            params:
                solver=quantity.solver,
            shell:
                call("{params.solver}")
