"""Find one batch's contacts and toe-offs, measure its strides, and sketch its recordings."""

from strideflow._core.body import Quantity
from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._gait.measures.columns import RecordingStrides, Strides, measure_columns
from strideflow._gait.measures.preview import IN_BRIEF, Preview, preview
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.measures.sources import stride_sites
from strideflow._gait.measures.strides import find_strides
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import StoredMeasures, StrideOutput, StrideParams


def main(job: Job[str, StrideParams, StrideOutput]) -> None:
    found: dict[str, RecordingStrides] = {}
    previews: dict[str, Preview] = {}
    for_models: StoredMeasures = {"with_gyroscopes": {}, "without_gyroscopes": {}}
    for recording, understood in stored_recordings(job.input):
        name, study_sites = recording.name, job.params["study_sites"]
        mass_kg = job.params["masses_kg"].get(name)
        run = MeasuredRun(recording, understood, job.params["stride_site"], study_sites, mass_kg)
        summary = run.summary if run.sites else None
        wanted = {*run.sites, *study_sites, *stride_sites(recording, None)}
        wanted.update(run.strides if job.params["every_site"] else ())
        strides = {site: each for site, each in run.strides.items() if site in wanted}
        by_accelerometers: Strides = {}
        if job.params["without_gyroscopes"]:
            by_accelerometers = find_strides(
                recording.without(Quantity.GYR), understood, study_sites, mass_kg
            )
        found[name] = RecordingStrides(
            strides=strides,
            without_gyroscopes=by_accelerometers,
            sites=run.sites,
            summary=summary,
            by_site=run.by_site,
        )
        for_models["with_gyroscopes"][name] = measure_columns(run.strides)
        for_models["without_gyroscopes"][name] = measure_columns(by_accelerometers)
        previews[name] = preview(recording, understood["activity"], run.rows, summary, IN_BRIEF)
    write_json(job.output["strides"], found)
    write_json(job.output["measures"], for_models)
    write_json(job.output["previews"], previews)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
