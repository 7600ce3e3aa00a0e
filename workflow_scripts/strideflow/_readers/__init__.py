"""Turn sensor files into signals with known units, rates and gaps."""

import os

# Snakemake limits OpenMP and BLAS to a job's threads. Polars reads its own limit on import.
if os.environ.get("OMP_NUM_THREADS", "").isdecimal():
    os.environ.setdefault("POLARS_MAX_THREADS", os.environ["OMP_NUM_THREADS"])
