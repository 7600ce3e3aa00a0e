"""Fit one model on some of its folds, and predict their test samples."""

from typing import Any

from strideflow._evaluation.fold_file import read_folds
from strideflow._evaluation.outcome import Outcome
from strideflow._job import run
from strideflow._studies.jobs import share_of, study_task


def main(job: Any) -> None:
    outcome = Outcome()
    with study_task(job) as (study, task):
        folds = read_folds(job.input.folds, task.view)
        for together in share_of(
            folds, job.params.families, int(job.wildcards.part), job.params.parts
        ):
            study.evaluate(task, together, outcome)
        outcome.write(job.output[0], job.params.model)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
