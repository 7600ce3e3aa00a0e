"""Score a study's predictions, and write its tables."""

from collections.abc import Iterable

from typing_extensions import TypedDict

from strideflow._core.files import marked, write_csv, write_json
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow, Predictions
from strideflow._core.types import Record
from strideflow._evaluation.comparison import comparison_rows
from strideflow._evaluation.headline import headline
from strideflow._evaluation.rows import PermutationRow, Scores
from strideflow._evaluation.scoring import metric_rows, runner_rows
from strideflow._evaluation.settings import HeadlineChoice, Statistics

_PLACE = ("runner", "recording", "start_s", "end_s")
_PREDICTION_COLUMNS = (*KEY_COLUMNS, "fold", *_PLACE, "truth", "prediction")
_METRIC_COLUMNS = (
    *KEY_COLUMNS,
    *("metric", "value", "ci_low", "ci_high", "chance", "fold_mean", "fold_sd"),
)
_COMPARISON_COLUMNS = (
    *KEY_COLUMNS,
    *("reference", "metric", "difference", "ci_low", "ci_high", "runners", "verdict"),
)


class ScoreFiles(TypedDict):
    metrics: str
    predictions: str
    splits: str
    per_runner: str
    hyperparameters: str
    permutation: str
    comparisons: str
    scores: str


def scores_of(
    rows: list[PredictionRow],
    choice: HeadlineChoice,
    sites: list[str],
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


def write_tables(
    predictions: Predictions,
    scores: Scores,
    split_rows: Iterable[Record],
    simulated: bool,
    paths: ScoreFiles,
) -> None:
    write_csv(paths["predictions"], marked(predictions.rows, simulated), _PREDICTION_COLUMNS)
    write_csv(paths["splits"], split_rows, ("protocol", "fold", "role", *_PLACE))
    write_csv(paths["metrics"], scores["metrics"], _METRIC_COLUMNS)
    write_csv(paths["per_runner"], scores["runners"])
    choice_columns = (*KEY_COLUMNS, "fold", "setting", "value")
    write_csv(paths["hyperparameters"], predictions.choices, choice_columns)
    permutations = marked(scores["permutations"], simulated)
    write_csv(paths["permutation"], permutations, (*KEY_COLUMNS, "permutations", "p"))
    write_csv(paths["comparisons"], scores["comparisons"], _COMPARISON_COLUMNS)
    write_json(paths["scores"], scores)
