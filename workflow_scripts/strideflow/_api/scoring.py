"""Score predictions that were made anywhere, as the workflow scores its own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from strideflow._api.prediction_frames import NO_FOLD, Kind, rows_of
from strideflow._core.errors import StrideflowError, nearest
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow, key_of
from strideflow._core.types import Record
from strideflow._evaluation.comparison import comparison_rows
from strideflow._evaluation.settings import Statistics
from strideflow._evaluation.tables import COMPARISON_COLUMNS, METRIC_COLUMNS
from strideflow._evaluation.verdicts import metric_rows
from strideflow._project.registry import STUDIES

_FEWEST_BOOTSTRAPS = 100


def _statistics(predictions: pd.DataFrame, bootstraps: int, seed: int) -> Statistics:
    if bootstraps < _FEWEST_BOOTSTRAPS or seed < 0:
        raise StrideflowError(
            f"`bootstraps` must be at least {_FEWEST_BOOTSTRAPS}, and `seed` at least 0. Raise it."
        )
    marks = predictions["simulated"].astype(str) if "simulated" in predictions else ()
    return {"bootstraps": bootstraps, "seed": seed, "simulated": "True" in set(marks)}


def _frame(rows: Sequence[Record], columns: Sequence[str]) -> pd.DataFrame:
    """Only the workflow knows how a network's training went."""
    frame = pd.DataFrame(rows, columns=[name for name in columns if name != "undertrained"])
    return frame.astype({name: float for name in ("chance", "p") if name in frame})


def _known_model(name: str, key: str, rows: list[PredictionRow]) -> str:
    models = list(dict.fromkeys(row["model"] for row in rows))
    if str(name) not in models:
        raise StrideflowError(
            f"`{key}`: the predictions have no model {name!r}. {nearest(str(name), models)}"
        )
    return str(name)


def score(
    predictions: pd.DataFrame,
    *,
    baseline: str | None = None,
    kind: Kind | None = None,
    bootstraps: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Figures, intervals and verdicts for held-out predictions, with the runner as the unit.

    Parameters
    ----------
    predictions
        Like `predictions.csv`: one row per test sample, with `runner`, `truth` and `prediction`.
        It may have `model`, `sensors`, `protocol`, `fold`, `recording` and `p_<class>`. Without
        `fold`, it is taken for cross-validation by runner, which is the cautious reading.
    baseline
        The model that the error of an amount must beat. By default `training_mean` or `no_sensor`.
    kind
        `classes` or `amounts`. By default, whole numbers are classes if every prediction is one of
        the true values, and other numbers are amounts.
    bootstraps, seed
        Of the intervals, as in a project's config.

    Returns
    -------
    pandas.DataFrame
        Like `metrics.csv`. No model is trained again, so `beats_chance` is by the test over runners.
    """
    rows = list(rows_of(predictions, kind))
    if baseline is None:
        usual = {spec.baseline for spec in STUDIES.values()}
        baseline = next((row["model"] for row in rows if row["model"] in usual), None)
    else:
        baseline = _known_model(baseline, "baseline", rows)
    statistics = _statistics(predictions, bootstraps, seed)
    scored = _frame(metric_rows(rows, baseline, (), statistics), METRIC_COLUMNS)
    has_no_folds = {key_of(row) for row in rows if str(row["fold"]).startswith(NO_FOLD)}
    keys = scored[list(KEY_COLUMNS)].itertuples(index=False, name=None)
    scored.loc[[key in has_no_folds for key in keys], ["fold_mean", "fold_sd"]] = np.nan
    if "recording" not in predictions:
        scored = scored[~scored["metric"].str.endswith("_per_recording")]
    return scored.reset_index(drop=True)


def compare_models(
    predictions: pd.DataFrame,
    reference: str = "recommended",
    *,
    kind: Kind | None = None,
    bootstraps: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Each model against one of them, paired by runner.

    Parameters
    ----------
    predictions
        As for `score`, with a column `model`. Models meet if they share `sensors` and `protocol`.
    reference
        The model that the others are compared with.
    kind, bootstraps, seed
        As for `score`.

    Returns
    -------
    pandas.DataFrame
        Like `comparisons.csv`. `difference` is the model's `metric` less the reference's, and
        `verdict` says whether the model is `better`, `worse` or `unclear`, or `too_few_runners`.
    """
    rows = list(rows_of(predictions, kind))
    reference = _known_model(reference, "reference", rows)
    sensor_sets = (row["sensors"].split("+") for row in rows if row["model"] == reference)
    statistics = _statistics(predictions, bootstraps, seed)
    compared = comparison_rows(rows, reference, max(sensor_sets, key=len), statistics)
    if not compared:
        raise StrideflowError(
            f"No other model has the `sensors` and `protocol` of {reference!r}. Add one, or drop "
            "those columns to compare across them."
        )
    return _frame(compared, COMPARISON_COLUMNS)
