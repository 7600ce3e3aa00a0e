"""Compare the two groups: their mean strides by SPM, and their participants."""

from typing import Any

from strideflow._evaluation.participants import participant_rows
from strideflow._evaluation.spm import SPM_COLUMNS, compare_strides, spm_rows
from strideflow._files import read_json, write_csv, write_json
from strideflow._job import run
from strideflow._prepare.index import by_batch, sample_table
from strideflow._prepare.samples import stored_samples


def main(job: Any) -> None:
    index, mark = read_json(job.input.samples), {"simulated": job.params.simulated}
    paths, table = by_batch(job.input.windows), sample_table(index)
    samples = stored_samples(table, paths, "", "windows", index["channels"], index["rate_hz"])
    tests = compare_strides(samples, job.params.alpha)
    participants = participant_rows(index["recordings"], job.params.facts)
    write_csv(job.output.spm, (row | mark for row in spm_rows(tests)), SPM_COLUMNS)
    write_csv(
        job.output.participants, (row | mark for row in participants), ("measure", "test", "p")
    )
    write_json(job.output.groups, tests)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
