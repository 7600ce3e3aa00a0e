"""Fit one model on some of its folds, and predict their test samples."""

from strideflow._core.job import Job, run_job
from strideflow._core.predictions import Predictions
from strideflow._core.status import tell
from strideflow._evaluation.fold_file import read_folds
from strideflow._project.jobs.job_types import FoldsInput, TrainParams
from strideflow._project.jobs.tasks import share_of, study_task


def main(job: Job[FoldsInput, TrainParams, str]) -> None:
    params, predictions = job.params, Predictions()
    with study_task(job) as (study, task):
        folds = read_folds(job.input["folds"], task.recipe["view"])
        trainings = share_of(folds, params["families"], params["part"], params["parts"])
        for together in tell.through(trainings):
            study.evaluate(task, together, predictions)
        predictions.write(job.output, task.recipe)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
