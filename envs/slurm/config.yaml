# snakemake --profile envs/slurm. Copy this folder to add your partition and account.
executor: slurm
jobs: 100
# The most that one job, or one group of short jobs, asks for.
cores: 8
# Each retry asks for more memory and time, and training resumes from its checkpoint.
retries: 2
latency-wait: 60
rerun-incomplete: true
# If jobs need an account, remove this and set slurm_account below.
slurm-no-account: true
slurm-init-seconds-before-status-checks: 10
# default-resources:
#   slurm_partition: compute
#   slurm_account: my_lab
