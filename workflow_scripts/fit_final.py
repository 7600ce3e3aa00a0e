"""Fit the model that `strideflow predict` uses on all of a study's data."""

from strideflow._core.files import read_json
from strideflow._core.job import Job, run_job
from strideflow._core.predictions import Predictions
from strideflow._models.storage import save_model
from strideflow._prepare.index import by_batch, read_index
from strideflow._project.jobs.job_types import FinalInput, FinalParams
from strideflow._project.jobs.tasks import study_task
from strideflow._studies.final import Evidence, fit_final


def main(job: Job[FinalInput, FinalParams, str]) -> None:
    predictions, params = Predictions.read(job.input["parts"]), job.params
    permutations = [read_json(path) for path in job.input["permutations"]]
    evidence = Evidence(predictions, permutations, params["validated"], params["verification"])
    index, provenance = read_index(job.input["samples"]), job.params["provenance"]
    provenance["cutting"] = {**provenance["cutting"], **index.shared_facts}
    with study_task(job) as (study, task):
        windows = task.samples
        if task.recipe["reads"] != "windows":
            paths = by_batch(job.input["windows"])
            windows = study.samples(index, paths, task.recipe["view"], "windows")
        model, about = fit_final(study, task, windows, index, evidence, provenance)
        save_model(model, job.output, about)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
