"""Write the demo's raw files."""

import os
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from strideflow._core.job import Job, run_job
from strideflow._project.jobs.job_types import SimulateParams
from strideflow._simulate.files import write_recording


def main(job: Job[None, SimulateParams, object]) -> None:
    facts, files = zip(*job.params["recordings"], strict=True)
    os.environ["POLARS_MAX_THREADS"] = "1"
    with ProcessPoolExecutor(job.threads) as pool:
        list(pool.map(write_recording, facts, files, repeat(job.params["seed"])))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
