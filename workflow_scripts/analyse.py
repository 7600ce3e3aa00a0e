"""Write the tables that only one study has."""

from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._prepare.index import read_index
from strideflow._project.jobs.job_types import AnalysisInput, AnalysisParams
from strideflow._studies.analysis import Analysis


def main(job: Job[AnalysisInput, AnalysisParams, dict[str, str]]) -> None:
    params, index = job.params, read_index(job.input["samples"])
    sheets = params["facts"], params["simulated"]
    analysis = Analysis(params["settings"], index, *sheets, job.input["files"], job.output)
    loaded(job.params["path"])(analysis)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
