"""Split a study's samples into folds, and check them before any training."""

from strideflow._core.job import Job, run_job
from strideflow._evaluation.fold_file import write_folds
from strideflow._prepare.index import read_index, sample_table
from strideflow._project.jobs.job_types import SplitParams
from strideflow._project.jobs.tasks import load_study


def main(job: Job[str, SplitParams, str]) -> None:
    study, index = load_study(job.params["study"]), read_index(job.input)
    views, protocols = job.params["views"], job.params["protocols"]
    folds = {view: study.checked_folds(sample_table(index, view), protocols) for view in views}
    write_folds(job.output, folds)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
