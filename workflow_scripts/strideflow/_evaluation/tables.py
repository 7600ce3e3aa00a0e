"""Score a study's predictions, and write its tables."""

from collections.abc import Iterable, Iterator, Sequence

from typing_extensions import TypedDict

from strideflow._core.files import marked, write_csv, write_json
from strideflow._core.predictions import KEY_COLUMNS, Predictions, key_of
from strideflow._core.types import STRIDE_MEASURES, Record
from strideflow._evaluation.comparison import compared_keys, comparison_rows
from strideflow._evaluation.importance import importance_rows
from strideflow._evaluation.prediction_table import PLACE, write_predictions
from strideflow._evaluation.rows import PermutationRow, Scores
from strideflow._evaluation.scoring import runner_rows
from strideflow._evaluation.settings import HeadlineChoice, Statistics
from strideflow._evaluation.verdicts import headline, is_at_floor, metric_rows

_FIGURES = ("metric", "value", "ci_low", "ci_high", "chance", "fold_mean", "fold_sd")
_MARKS = ("optimistic", "simulated", "undertrained")
METRIC_COLUMNS = (
    *KEY_COLUMNS,
    *_FIGURES,
    "runners",
    "samples",
    *_MARKS,
    "beats_chance",
    "p",
    "p_from",
)
_DIFFERENCE = ("reference", "metric", "difference", "ci_low", "ci_high", "runners", "verdict")
COMPARISON_COLUMNS = (*KEY_COLUMNS, *_DIFFERENCE, *_MARKS, "p")
_PERMUTATION_COLUMNS = (*KEY_COLUMNS, "permutations", "p", "simulated", "at_floor")
_IMPORTANCE_COLUMNS = (
    *KEY_COLUMNS,
    "part",
    "name",
    "drop",
    "ci_low",
    "ci_high",
    "runners",
    "simulated",
)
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
    importance: str
    learning_curves: str
    scores: str


def scores_of(
    predictions: Predictions,
    choice: HeadlineChoice,
    for_new_runs: HeadlineChoice,
    sites: Sequence[str],
    permutations: list[PermutationRow],
    statistics: Statistics,
) -> Scores:
    rows = predictions.rows
    head = for_new = headline(rows, choice, sites, permutations, statistics)
    if for_new_runs != choice:
        for_new = headline(rows, for_new_runs, sites, permutations, statistics)
    return {
        "metrics": metric_rows(rows, choice["baseline"], permutations, statistics),
        "runners": runner_rows(rows, statistics["simulated"]),
        "permutations": permutations,
        "comparisons": comparison_rows(rows, choice["model"], sites, statistics),
        "against_measures": comparison_rows(rows, STRIDE_MEASURES, sites, statistics),
        "importance": importance_rows(predictions, choice),
        "headline": head,
        "for_new_runs": for_new,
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
    write_predictions(paths["predictions"], predictions.rows, simulated)
    write_csv(paths["splits"], split_rows, ("protocol", "fold", "role", *PLACE))
    undertrained = predictions.undertrained()
    metrics = ({**row, "undertrained": key_of(row) in undertrained} for row in scores["metrics"])
    shown = ({name: row.get(name) for name in METRIC_COLUMNS} for row in metrics)
    write_csv(paths["metrics"], shown, METRIC_COLUMNS)
    write_csv(paths["per_runner"], scores["runners"])
    choice_columns = (*KEY_COLUMNS, "fold", "setting", "value")
    write_csv(paths["hyperparameters"], predictions.choices, choice_columns)
    tests = (
        {**test, "at_floor": is_at_floor(test["p"], test["permutations"])}
        for test in scores["permutations"]
    )
    write_csv(paths["permutation"], marked(tests, simulated), _PERMUTATION_COLUMNS)
    comparisons = (
        {**row, "undertrained": not undertrained.isdisjoint(compared_keys(row))}
        for row in scores["comparisons"]
    )
    write_csv(paths["comparisons"], comparisons, COMPARISON_COLUMNS)
    write_csv(paths["importance"], marked(scores["importance"], simulated), _IMPORTANCE_COLUMNS)
    write_csv(paths["learning_curves"], marked(_epoch_rows(predictions), simulated), _EPOCH_COLUMNS)
    write_json(paths["scores"], scores)
