"""Check all recordings, alone and against each other."""

from typing import Any

from strideflow._files import write_csv, write_json
from strideflow._job import run
from strideflow._prepare import quality


def main(job: Any) -> None:
    found = quality.check_cohort(list(job.input), job.params.runners, job.params.stop)
    write_csv(job.output.table, quality.quality_rows(found), quality.COLUMNS)
    write_json(job.output.summary, found)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
