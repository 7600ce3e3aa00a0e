"""Write the tables that only one study has."""

from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._prepare.index import read_index
from strideflow._project.jobs.job_types import AnalysisInput, AnalysisParams
from strideflow._studies.analysis import Analysis


def main(job: Job[AnalysisInput, AnalysisParams, dict[str, str]]) -> None:
    analysis = Analysis(
        job.params["settings"],
        read_index(job.input["samples"]),
        job.params["facts"],
        job.params["simulated"],
        job.input["files"],
        job.output,
    )
    loaded(job.params["path"])(analysis)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
