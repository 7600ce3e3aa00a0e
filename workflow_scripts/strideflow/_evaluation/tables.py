"""Score a study's predictions, and write its tables."""

from collections.abc import Iterable, Iterator, Sequence

from typing_extensions import TypedDict

from strideflow._core.files import marked, write_csv, write_json
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow, Predictions, key_of
from strideflow._core.types import Record
from strideflow._evaluation.comparison import compared_keys, comparison_rows
from strideflow._evaluation.headline import headline
from strideflow._evaluation.rows import PermutationRow, Scores
from strideflow._evaluation.scoring import metric_rows, runner_rows
from strideflow._evaluation.settings import HeadlineChoice, Statistics

_PLACE = ("runner", "recording", "start_s", "end_s")
_PREDICTION_COLUMNS = (*KEY_COLUMNS, "fold", *_PLACE, "truth", "prediction")
_FIGURES = ("metric", "value", "ci_low", "ci_high", "chance", "fold_mean", "fold_sd")
_METRIC_COLUMNS = (*KEY_COLUMNS, *_FIGURES)
_DIFFERENCE = ("reference", "metric", "difference", "ci_low", "ci_high", "runners", "verdict")
_COMPARISON_COLUMNS = (*KEY_COLUMNS, *_DIFFERENCE, "optimistic", "simulated", "undertrained")
_EPOCH = ("fold", "epoch", "loss", "validation_loss", "validation_accuracy", "kept")
_EPOCH_COLUMNS = (*KEY_COLUMNS, *_EPOCH)


class ScoreFiles(TypedDict):
    metrics: str
    predictions: str
    splits: str
    per_runner: str
    hyperparameters: str
    permutation: str
    comparisons: str
    learning_curves: str
    scores: str


def scores_of(
    rows: list[PredictionRow],
    choice: HeadlineChoice,
    sites: Sequence[str],
    permutations: list[PermutationRow],
    statistics: Statistics,
) -> Scores:
    metrics = metric_rows(rows, statistics)
    return {
        "metrics": metrics,
        "runners": runner_rows(rows, statistics["simulated"]),
        "permutations": permutations,
        "comparisons": comparison_rows(rows, choice["model"], sites, statistics),
        "headline": headline(rows, choice, sites, permutations, statistics, metrics),
    }


def _epoch_rows(predictions: Predictions) -> Iterator[Record]:
    for row in predictions.trainings:
        for number, epoch in enumerate(row["curve"], 1):
            place = {**key_of(row).cells(), "fold": row["fold"], "epoch": number}
            yield {**place, **epoch, "kept": number == row["kept_epoch"]}


def write_tables(
    predictions: Predictions,
    scores: Scores,
    split_rows: Iterable[Record],
    simulated: bool,
    paths: ScoreFiles,
) -> None:
    write_csv(paths["predictions"], marked(predictions.rows, simulated), _PREDICTION_COLUMNS)
    write_csv(paths["splits"], split_rows, ("protocol", "fold", "role", *_PLACE))
    undertrained = predictions.undertrained()
    metrics = ({**row, "undertrained": key_of(row) in undertrained} for row in scores["metrics"])
    write_csv(paths["metrics"], metrics, _METRIC_COLUMNS)
    write_csv(paths["per_runner"], scores["runners"])
    choice_columns = (*KEY_COLUMNS, "fold", "setting", "value")
    write_csv(paths["hyperparameters"], predictions.choices, choice_columns)
    permutations = marked(scores["permutations"], simulated)
    write_csv(paths["permutation"], permutations, (*KEY_COLUMNS, "permutations", "p"))
    comparisons = (
        {**row, "undertrained": not undertrained.isdisjoint(compared_keys(row))}
        for row in scores["comparisons"]
    )
    write_csv(paths["comparisons"], comparisons, _COMPARISON_COLUMNS)
    write_csv(paths["learning_curves"], marked(_epoch_rows(predictions), simulated), _EPOCH_COLUMNS)
    write_json(paths["scores"], scores)
