"""Join the cohort, its quality and every study's section in one offline page."""

from strideflow._core.files import read_csv, read_json
from strideflow._core.job import Job, run_job
from strideflow._prepare.index import read_index
from strideflow._prepare.quality import read_quality, refuse_bad
from strideflow._project.jobs.job_types import ReportInput, ReportParams
from strideflow._report.cohort import cohort_section
from strideflow._report.page import write_page
from strideflow._report.strides import strides_section


def main(job: Job[ReportInput, ReportParams, str]) -> None:
    quality, about = read_quality(job.input["quality"]), job.params["about"]
    refuse_bad(quality)
    studies = [read_json(path) for path in job.input["sections"]]
    names = [section["name"] for section in studies]
    indexes = dict(zip(names, map(read_index, job.input["samples"]), strict=True))
    sections = [cohort_section(quality, indexes, about).plain()]
    if strides := read_csv(job.input["strides"]):
        sections.append(strides_section(strides, about["simulated"]).plain())
    write_page(job.output, sections + studies, about)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
