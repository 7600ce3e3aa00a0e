"""Write the demo's raw files."""

from typing import Any

from strideflow._job import run
from strideflow._simulate.files import write_recording


def main(job: Any) -> None:
    for facts, files in job.params.recordings:
        write_recording(facts, files, job.params.seed)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
