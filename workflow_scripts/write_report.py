"""Join the cohort, its quality and every study's section in one offline page."""

from typing import Any

from strideflow._files import read_csv, read_json
from strideflow._job import run
from strideflow._prepare.quality import refuse_bad
from strideflow._report.cohort import cohort_section, strides_section
from strideflow._report.page import write_page


def main(job: Any) -> None:
    quality, about = read_json(job.input.quality), job.params.about
    refuse_bad(quality)
    studies = [read_json(path) for path in job.input.sections]
    indexes = {
        own["name"]: read_json(path) for own, path in zip(studies, job.input.samples, strict=True)
    }
    sections = [cohort_section(quality, indexes, about).plain()]
    if strides := read_csv(job.input.strides):
        sections.append(strides_section(strides, about["simulated"]).plain())
    write_page(job.output[0], sections + studies, about)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
