# Voltage noise, switching rates and phase-slip rates of a noisy Josephson junction.
# docs/workflow.md explains the targets, the cache and how to add a rule.

from snakemake.utils import min_version

from phaseslip.pipeline.bridge import Bridge

min_version("9.27")

plan = Bridge(workflow, config, ancient)
paper = plan.paper


report: "workflow/report/workflow.rst"


rule all:
    """Everything that the config lists."""
    input:
        plan.target("*"),


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/fits.smk"


# fig1.smk to fig5.smk and checks.smk, for the parts of the paper that the config lists.
for part, section in paper:
    if section:

        include: f"workflow/rules/paper/{part}.smk"


# Each job of the rules above gets its {key}: a hash of its parameters, its inputs and its code.
plan.assign_keys(rules)


include: "workflow/rules/publish.smk"
