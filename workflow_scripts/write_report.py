"""Join the cohort, its quality and every study's section in one offline page."""

from pathlib import Path

from strideflow._core.files import read_csv, read_json, write_json
from strideflow._core.job import Job, run_job
from strideflow._prepare.index import read_index
from strideflow._prepare.quality import read_quality, refuse_bad
from strideflow._project.jobs.job_types import ReportInput, ReportOutput, ReportParams
from strideflow._report.cohort import cohort_section, recording_views
from strideflow._report.page import write_page
from strideflow._report.strides import strides_section


def main(job: Job[ReportInput, ReportParams, ReportOutput]) -> None:
    quality, about = read_quality(job.input["quality"]), job.params["about"]
    refuse_bad(quality)
    sections = [read_json(path) for path in job.input["sections"]]
    titles = [section["title"] for section in sections]
    indexes = dict(zip(titles, map(read_index, job.input["samples"]), strict=True))
    if strides := read_csv(job.input["strides"]):
        sections.append(strides_section(strides, about["simulated"]).plain())
    sections.append(cohort_section(quality, indexes, about, Path(job.output["figures"])).plain())
    views = recording_views(quality, job.input["previews"], about["simulated"])
    write_page(job.output["page"], sections, about, views)
    write_json(job.output["findings"], [section | {"blocks": []} for section in sections])


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
