"""Draw a study's figures, and write its section and its own page."""

from pathlib import Path
from typing import cast

from strideflow._core.files import read_json, write_json
from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._core.predictions import Predictions
from strideflow._prepare.index import by_batch, read_index
from strideflow._project.jobs.job_types import DescribeInput, DescribeOutput, DescribeParams
from strideflow._report.page import write_page
from strideflow._report.results import SampledResults, StudyResults
from strideflow._report.section_writer import SectionWriter
from strideflow._report.settings import StudyAbout


def _results(job: Job[DescribeInput, DescribeParams, DescribeOutput]) -> SampledResults[object]:
    about, index = job.params["about"], read_index(job.input["samples"])
    files = by_batch(job.input["windows"]), job.params["extras"]
    if not job.input["scores"]:
        return SampledResults(about, index, *files)
    predictions, scores = Predictions.read(job.input["parts"]), read_json(*job.input["scores"])
    return StudyResults(cast(StudyAbout, about), index, *files, predictions, scores)


def main(job: Job[DescribeInput, DescribeParams, DescribeOutput]) -> None:
    results = _results(job)
    report: SectionWriter[object] = loaded(job.params["path"])(results, Path(job.output["figures"]))
    section = report.written().plain()
    write_page(job.output["page"], [section], results.about)
    write_json(job.output["section"], section)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
