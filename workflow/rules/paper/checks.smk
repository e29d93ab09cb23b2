# Identities that the solvers must satisfy, and what the paper says of its curves.

slip_rates, slip_noise = (
    output_of(*(solve_steps(quantity, junction(p), p.bias.values()) for p in paper.checks.slips))
    for quantity in ("slip_rates", "noise")
)


rule check_detailed_balance:
    """Γ₋ₙ/Γₙ = exp(−2πn·i_b/Θ), for n = 1 and 2."""
    input:
        slips=slip_rates,
    output:
        table=cached("check_detailed_balance"),
    log:
        "results/cache/check_detailed_balance/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:detailed_balance")


rule check_fano_recombination:
    """2πΣnΓₙ = ⟨v⟩ and Σn²Γₙ/ΣnΓₙ = F, against the direct solve of the noise."""
    input:
        slips=slip_rates,
        noise=slip_noise,
    output:
        table=cached("check_fano_recombination"),
    log:
        "results/cache/check_fano_recombination/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:fano_recombination")


rule solve_second_routes:
    """The noise again: from λ₀″(0), by Brinkman's continued fraction, and from the mobility."""
    output:
        table=cached("solve_second_routes"),
    log:
        "results/cache/solve_second_routes/{key}.log",
    benchmark:
        "results/cache/solve_second_routes/{key}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    params:
        points=[junction(p) | {"bias": b} for p in paper.checks.noise for b in p.bias.values()],
    shell:
        call("phaseslip.paper.checks.witnesses:solve")


rule check_second_routes:
    """Each route gives the same noise, and ∫W dφ dv = 1."""
    input:
        routes=output_of("solve_second_routes"),
    output:
        table=cached("check_second_routes"),
    log:
        "results/cache/check_second_routes/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:second_routes")


rule simulate_langevin:
    """⟨v⟩ and S from seeded trajectories, beside the solver's."""
    output:
        table=cached("simulate_langevin"),
    log:
        "results/cache/simulate_langevin/{key}.log",
    benchmark:
        "results/cache/simulate_langevin/{key}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    params:
        **paper.checks.langevin.model_dump(),
    shell:
        call("phaseslip.paper.checks.simulation:solve")


rule check_langevin:
    """The simulation agrees with the solver within its standard error."""
    input:
        simulation=output_of("simulate_langevin"),
    output:
        table=cached("check_langevin"),
    log:
        "results/cache/check_langevin/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:langevin")


rule check_claims:
    """The paper's statements, against the tables of those figures that the config lists."""
    input:
        fano=output_of("tabulate_fig2_fano") if paper.fig2 else [],
        rates=output_of("compare_switching_rates") if paper.fig3 else [],
        slip_rates=output_of("tabulate_fig4_slips") if paper.fig4 else [],
        slips=slip_rates,
    output:
        table=cached("check_claims"),
    log:
        "results/cache/check_claims/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:claims")


rule collect_checks:
    """The numerical checks and the paper's claims."""
    input:
        balance=output_of("check_detailed_balance"),
        recombination=output_of("check_fano_recombination"),
        routes=output_of("check_second_routes"),
        simulation=output_of("check_langevin"),
        claims=output_of("check_claims"),
    output:
        table=cached("collect_checks", publish_as="results/checks"),
    log:
        "results/cache/collect_checks/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.paper.checks.verdicts:collect")


rule judge_checks:
    """Fail the run if a numerical check failed. It comes last, to leave the figures to look at."""
    input:
        checks=output_of("collect_checks"),
        after=plan.published_before_verdict,
    output:
        page=report(
            cached("judge_checks"),
            caption="../../report/checks.rst",
            category="Checks",
            labels={"file": "all checks"},
        ),
    log:
        "results/cache/judge_checks/{key}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        call("phaseslip.paper.checks.verdicts:page")
