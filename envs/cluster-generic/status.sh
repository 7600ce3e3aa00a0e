#!/bin/sh
# Prints running, success or failed for a job id. Without it, a job that the scheduler
# kills would be waited for forever.
case $(squeue --noheader --states=all --format=%T --jobs="${1%%;*}" 2>&1) in
  COMPLETED | *"Invalid job id"*) echo success ;; # Snakemake checks the outputs in any case.
  FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE) echo failed ;;
  *) echo running ;;
esac
