"""Cut one batch into a study's samples."""

from collections.abc import Iterator

from strideflow._core.files import read_json
from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._gait.findings import misnamed_sites
from strideflow._gait.measures.columns import RecordingStrides, Strides
from strideflow._prepare.cut import CutRequest, as_used
from strideflow._prepare.sample_file import write_samples
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import CutInput, CutParams


def _requests(job: Job[CutInput, CutParams, str]) -> Iterator[CutRequest]:
    overground, use_gyroscopes = job.params["overground"], job.params["settings"]["use_gyroscopes"]
    found: dict[str, RecordingStrides] = next(map(read_json, job.input["strides"]), {})
    for recording, understood in stored_recordings(
        job.input["recordings"], overground.__contains__
    ):
        name, strides = recording.name, Strides()
        if found:
            strides = found[name]["strides" if use_gyroscopes else "without_gyroscopes"]
        columns = job.params["columns"].get(name, {})
        used = as_used(recording, use_gyroscopes)
        activity, misnamed = understood["activity"], misnamed_sites(understood["placements"])
        yield CutRequest(used, overground[name], activity, strides, None, columns, misnamed)


def main(job: Job[CutInput, CutParams, str]) -> None:
    write_samples(_requests(job), loaded(job.params["cutter"]), job.params["settings"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
