"""Test a cheap model against labels shuffled between runners."""

from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._evaluation.fold_file import read_folds
from strideflow._project.jobs.job_types import FoldsInput, PermuteParams
from strideflow._project.jobs.tasks import study_task


def main(job: Job[FoldsInput, PermuteParams, str]) -> None:
    with study_task(job) as (study, task):
        folds = read_folds(job.input["folds"], task.recipe["view"])
        folds = [fold for fold in folds if fold.protocol == job.params["protocol"]]
        test = loaded(job.params["test"])
        write_json(job.output, test(study, task, folds, job.params["permutations"]))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
