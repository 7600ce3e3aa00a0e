"""Join a study's predictions, and compute its metrics from them."""

from strideflow._core.files import read_json
from strideflow._core.job import Job, run_job
from strideflow._core.predictions import Predictions
from strideflow._evaluation.fold_file import scored_splits
from strideflow._evaluation.tables import ScoreFiles, scores_of, write_tables
from strideflow._prepare.index import read_index
from strideflow._project.jobs.job_types import ScoreInput, ScoreParams


def main(job: Job[ScoreInput, ScoreParams, ScoreFiles]) -> None:
    predictions, index = Predictions.read(job.input["parts"]), read_index(job.input["samples"])
    permutations = [read_json(path) for path in job.input["permutations"]]
    statistics = job.params["statistics"]
    choices = job.params["headline"], job.params["for_new_runs"]
    scores = scores_of(predictions, *choices, index.sites, permutations, statistics)
    split_rows = scored_splits(job.input["folds"], index, job.params["views"], predictions.rows)
    write_tables(predictions, scores, split_rows, statistics["simulated"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
