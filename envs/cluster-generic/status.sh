#!/bin/sh
# Prints running, success or failed for a job id. Without it, a job that the scheduler
# kills would be waited for forever.
job=${1%%;*}
# sbatch names the cluster only where there are several.
case $1 in *";"*) set -- --clusters="${1#*;}" ;; *) set -- ;; esac
if ! state=$(squeue "$@" --noheader --states=all --format=%T --jobs="$job" 2>&1); then
  case $state in
    *"Invalid job id"*) state= ;;
    *) echo running && exit ;; # The controller did not answer, so ask again later.
  esac
fi
state=$(printf '%s\n' "$state" | grep -v '^CLUSTER:')
if [ -z "$state" ]; then
  # The queue forgets a job minutes after its end. Accounting, where there is any, does not.
  state=$(sacct "$@" --noheader --allocations --parsable2 --format=State --jobs="$job" 2>/dev/null | tail -n 1)
fi
case $state in
  COMPLETED | "") echo success ;; # Snakemake checks the outputs in any case.
  BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
  *) echo running ;;
esac
