"""Find one batch's contacts and toe-offs, measure its strides, and sketch its recordings."""

from strideflow._core.body import Quantity
from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._gait.measures.columns import RecordingStrides, Strides, rows_at, stride_sites
from strideflow._gait.measures.preview import IN_BRIEF, Preview, preview
from strideflow._gait.measures.strides import find_strides
from strideflow._gait.measures.summary import recording_summary
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import StrideOutput, StrideParams


def main(job: Job[str, StrideParams, StrideOutput]) -> None:
    found: dict[str, RecordingStrides] = {}
    previews: dict[str, Preview] = {}
    for recording, understood in stored_recordings(job.input):
        sites = stride_sites(recording, job.params["stride_site"])
        strides = find_strides(recording, understood, [*sites, *job.params["study_sites"]])
        rows = rows_at(strides, sites)
        summary = recording_summary(rows, understood, sites) if sites else None
        by_accelerometers: Strides = {}
        if job.params["without_gyroscopes"]:
            by_accelerometers = find_strides(recording.without(Quantity.GYR), understood, strides)
        found[recording.name] = RecordingStrides(
            strides=strides, without_gyroscopes=by_accelerometers, sites=sites, summary=summary
        )
        previews[recording.name] = preview(
            recording, understood["activity"], rows, summary, IN_BRIEF
        )
    write_json(job.output["strides"], found)
    write_json(job.output["previews"], previews)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
