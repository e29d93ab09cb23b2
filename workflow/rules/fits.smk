# A user's measurements. plan/fits.py lists their jobs: a fit for each file, and one table of all.


rule fit_data:
    """Fit a junction to an I-V curve or to switching currents, and draw the fit."""
    input:
        data=plan.data_files,
    output:
        fit=cached("fit_data"),
    log:
        "results/cache/fit_data/{key}.log",
    benchmark:
        "results/cache/fit_data/{key}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **SOLVING,
    shell:
        call("phaseslip.figures.fitted_files:fit")


rule gather_fits:
    """The parameters of every fit, in one table."""
    input:
        fits=planned("fits"),
    output:
        table=cached("gather_fits"),
    log:
        "results/cache/gather_fits/{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LIGHT,
    shell:
        call("phaseslip.tables.fits:gather")
