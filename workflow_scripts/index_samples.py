"""List a study's samples with their labels, and stop at bad recordings."""

from typing import Any

from strideflow._files import read_json, write_json
from strideflow._job import run
from strideflow._prepare.index import build_index, by_batch


def main(job: Any) -> None:
    paths, quality = by_batch(job.input.windows), read_json(job.input.quality)
    index = build_index(
        job.wildcards.study,
        paths,
        job.params.recordings,
        job.params.left_out,
        quality,
        job.params.sites,
    )
    write_json(job.output[0], index)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
