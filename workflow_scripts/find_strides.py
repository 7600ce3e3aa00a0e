"""Find one batch's contacts and toe-offs, and measure its strides."""

from typing import Any

from strideflow._files import write_json
from strideflow._gait.measures import stride_rows, stride_sites, summary_row
from strideflow._job import run
from strideflow._prepare.store import stored_recordings


def main(job: Any) -> None:
    found = {}
    for recording in stored_recordings(job.input[0]):
        if stride_sites(recording, job.params.stride_site):
            rows = stride_rows(recording, job.params.stride_site)
            found[recording.name] = {"strides": rows, "summary": summary_row(rows)}
    write_json(job.output[0], found)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
