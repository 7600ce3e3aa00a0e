"""Join a study's predictions, and compute its metrics from them."""

from typing import Any

from strideflow._evaluation import comparison, fold_file, scoring
from strideflow._evaluation.outcome import KEY, Outcome
from strideflow._files import read_json, write_csv, write_json
from strideflow._job import run


def main(job: Any) -> None:
    outcome, statistics = Outcome.read(job.input.parts), job.params.statistics
    mark = {"simulated": statistics["simulated"]}
    metrics = scoring.metric_rows(outcome.rows, **statistics)
    runners = scoring.runner_rows(outcome.rows, statistics["simulated"])
    permutations = [read_json(path) | mark for path in job.input.permutations]
    index = read_json(job.input.samples)
    splits = fold_file.scored_splits(job.input.folds, index, job.wildcards.study, outcome.rows)
    comparisons = comparison.comparison_rows(
        outcome.rows, job.params.final_model, index["sites"], **statistics
    )
    write_csv(
        job.output.predictions, (row | mark for row in outcome.rows), scoring.PREDICTION_COLUMNS
    )
    write_csv(job.output.splits, splits, fold_file.COLUMNS)
    write_csv(job.output.metrics, metrics, scoring.METRIC_COLUMNS)
    write_csv(job.output.per_runner, runners)
    write_csv(job.output.hyperparameters, outcome.chosen, (*KEY, "fold", "setting", "value"))
    write_csv(job.output.permutation, permutations, (*KEY, "permutations", "p"))
    write_csv(job.output.comparisons, comparisons, comparison.COLUMNS)
    summary = {"metrics": metrics, "runners": runners, "permutations": permutations}
    write_json(job.output.summary, summary | {"comparisons": comparisons})


if __name__ == "__main__":
    run(main, globals()["snakemake"])
