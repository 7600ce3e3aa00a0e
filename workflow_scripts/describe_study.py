"""Draw a study's figures, and write its section and its own page."""

from pathlib import Path

from strideflow._core import layout
from strideflow._core.files import read_json, write_json
from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._core.predictions import Predictions
from strideflow._prepare.index import read_index
from strideflow._project.jobs.job_types import DescribeInput, DescribeOutput, DescribeParams
from strideflow._report.page import write_page
from strideflow._report.results import StudyResults
from strideflow._report.study_report import StudyReport


def main(job: Job[DescribeInput, DescribeParams, DescribeOutput]) -> None:
    results = StudyResults[object](
        job.params["about"],
        read_index(job.input["samples"]),
        Predictions.read(job.input["parts"]),
        read_json(job.input["scores"]),
        job.params["extras"],
    )
    report: StudyReport[object] = loaded(job.params["path"])(results, Path(job.output["figures"]))
    section = report.written().plain()
    # The whole report holds this study's earlier figures until it is made again.
    Path(layout.REPORT).unlink(missing_ok=True)
    write_page(job.output["page"], [section], results.about)
    write_json(job.output["section"], section)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
