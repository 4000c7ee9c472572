# Needs the `slurm` extra. Select it with: anechoic run DIR -- --workflow-profile slurm
# Each rule states its own memory, run time and threads.
executor: slurm
jobs: 50  # in the queue at one time
latency-wait: 60  # seconds for a file to show on a shared file system

# Your cluster may ask for these.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# As in the default profile, which this one replaces.
keep-going: true
rerun-incomplete: true
nolock: true
scheduler: greedy
quiet: [host, reason]
