# snakemake --profile envs/cluster-generic. For any scheduler: copy this folder and adapt the
# commands. These are SLURM's; PBS would submit with
#   qsub -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --job-name=strideflow --output=.snakemake/log/cluster-%j.log
  $([ {resources.gpu} -gt 0 ] && echo --gpus=1)
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
default-resources:
  gpu: 0
jobs: 100
cores: 8
retries: 2
latency-wait: 60
rerun-incomplete: true
