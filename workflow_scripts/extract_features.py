"""Extract one batch's TSFEL features."""

from typing import Any

from strideflow._job import run
from strideflow._prepare.features import write_features


def main(job: Any) -> None:
    write_features(job.input[0], job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
