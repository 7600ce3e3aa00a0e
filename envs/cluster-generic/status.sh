#!/bin/sh
# Prints running, success or failed for a job id. Without it, a job that the scheduler
# kills would be waited for forever. It fails, and so ends the run, once SLURM has given
# no answer for STRIDEFLOW_CLUSTER_PATIENCE_S seconds.
job=${1%%;*}
silent_since=.snakemake/unanswered/$job
# sbatch names the cluster only where there are several.
case $1 in *";"*) set -- --clusters="${1#*;}" ;; *) set -- ;; esac
# These would hide the job.
unset SQUEUE_ACCOUNT SQUEUE_NAMES SQUEUE_PARTITION SQUEUE_QOS SQUEUE_USERS
limit=$(command -v timeout >/dev/null && echo "timeout 30")
failure=

if ! state=$($limit squeue "$@" --noheader --states=all --format=%T --jobs="$job" 2>&1); then
  case $state in *"Invalid job id"*) ;; *) failure="squeue: $state" ;; esac
  state=
fi
state=$(printf '%s\n' "$state" | grep -E '^[A-Z_]+$' | tail -n 1)
if [ -z "$state" ] && command -v sacct >/dev/null; then
  # The queue forgets a job minutes after its end. Accounting, where there is any, does not.
  # Ids are used again in time, so the name and the date narrow it down.
  if ! state=$($limit sacct "$@" --noheader --allocations --parsable2 --format=State \
    --name=strideflow --starttime=now-2days --jobs="$job" 2>&1); then
    case $state in *"storage is disabled"*) ;; *) failure="$failure sacct: $state" ;; esac
    state=
  fi
  state=$(printf '%s\n' "$state" | grep -E '^[A-Z_]+( by .*)?$' | tail -n 1)
fi

if [ -z "$state" ] && [ -n "$failure" ]; then
  mkdir -p "${silent_since%/*}"
  [ -s "$silent_since" ] || date +%s >"$silent_since"
  if [ $(($(date +%s) - $(cat "$silent_since"))) -gt "${STRIDEFLOW_CLUSTER_PATIENCE_S:-180}" ]; then
    rm -f "$silent_since"
    echo "$failure" >&2
    exit 1
  fi
  echo running && exit
fi
rm -f "$silent_since"
case $state in
  COMPLETED | "") echo success ;; # Snakemake checks the outputs in any case.
  BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY) echo failed ;;
  PREEMPTED | REVOKED | SPECIAL_EXIT | TIMEOUT) echo failed ;;
  *) echo running ;;
esac
