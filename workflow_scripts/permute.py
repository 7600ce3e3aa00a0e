"""Test a cheap model against labels shuffled between runners."""

from typing import Any

from strideflow._evaluation.fold_file import read_folds
from strideflow._files import write_json
from strideflow._job import run
from strideflow._studies.jobs import study_task
from strideflow._studies.permutation import permutation_test


def main(job: Any) -> None:
    with study_task(job) as (study, task):
        folds = [
            f for f in read_folds(job.input.folds, task.view) if f.protocol == job.params.protocol
        ]
        write_json(job.output[0], permutation_test(study, task, folds, job.params.permutations))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
