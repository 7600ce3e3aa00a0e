"""Store what a model computes from each of a batch's windows alone."""

from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._core.samples import Samples
from strideflow._models.base import ModelSpec, create_model
from strideflow._prepare.descriptions import write_descriptions
from strideflow._project.jobs.job_types import DescriptionParams


def main(job: Job[str, DescriptionParams, str]) -> None:
    recipe, name = job.params["model"], job.params["study"]
    model = create_model(recipe, ModelSpec(name, recipe["name"], recipe["settings"], None))
    study = loaded(job.params["path"])(name, settings={}, seed=0)

    def describe(samples: Samples) -> None:
        for sites in study.sensor_sets(samples.sites, recipe):
            model.describe_alone(samples.at_sites(sites))

    write_descriptions(job.input, recipe["view"], describe, job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
