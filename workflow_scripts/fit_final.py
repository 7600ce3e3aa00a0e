"""Fit the model that `strideflow predict` uses on all of a study's data."""

from typing import Any

from strideflow._apply.final import fit_final
from strideflow._evaluation.outcome import Outcome
from strideflow._files import read_json
from strideflow._job import run
from strideflow._models.base import save
from strideflow._prepare.index import by_batch
from strideflow._prepare.samples import stored_samples
from strideflow._project.catalogue import STUDIES
from strideflow._studies.jobs import study_task


def main(job: Any) -> None:
    outcome = Outcome.read(job.input.parts)
    permutations = [read_json(path) for path in job.input.permutations]
    with study_task(job) as (study, task):
        about = job.params.about | job.params.statistics
        windows = task.samples
        if STUDIES[study.name].models[task.model].reads != "windows":
            index, paths = read_json(job.input.samples), by_batch(job.input.windows)
            windows = stored_samples(
                windows.table, paths, task.view, "windows", index["channels"], index["rate_hz"]
            )
        model, learned = fit_final(study, task, windows, outcome, permutations, about)
        save(model, job.output[0], about | learned)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
