# A user's studies. plan/studies.py lists their jobs: a table and figures for each quantity.


rule build_table:
    """One quantity of a study: its solves joined, with their values in SI units."""
    input:
        solved=planned("solved"),
    output:
        table=cached("build_table"),
    log:
        "results/cache/build_table/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.tables.studies:study_table")


rule derive_table:
    """A further table, by the function that the quantity's entry names under `tables`."""
    input:
        table=planned("table"),
    output:
        table=cached("derive_table"),
    log:
        "results/cache/derive_table/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call()


rule draw_figure:
    """A figure of a study's table."""
    input:
        table=planned("table"),
    output:
        figure=cached("draw_figure"),
    log:
        "results/cache/draw_figure/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.figures.study:study_figure")
