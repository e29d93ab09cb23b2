# Snakemake reads this profile unless --workflow-profile names another.
scheduler: greedy  # follows the rules' priorities; the default runs an ILP solver before each job
rerun-triggers: mtime  # the keys cover the other triggers, which cost an idle run 0.3 s
keep-going: true  # a failed job costs only what depends on it
quiet: [host, reason]  # each job's message gives the real reason
