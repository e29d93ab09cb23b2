# phaseslip run study.yaml -- --workflow-profile slurm
# Add your account and partition with: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
scheduler: greedy
quiet: [host, reason]
keep-going: true
retries: 1
latency-wait: 60  # a shared file system may show a node's output late

# Each rule states its own memory (MB) and run time (minutes). To change them, in a copy:
# set-resources:
#   solve_noise: {mem_mb: 4000, runtime: 120 * attempt}
