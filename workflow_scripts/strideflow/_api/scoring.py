"""Score predictions that were made anywhere, as the workflow scores its own."""

from collections.abc import Iterator, Sequence
from typing import Literal, cast, get_args

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from strideflow._core.errors import StrideflowError, listed, nearest
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow, key_of
from strideflow._core.samples import UNSEEN_GROUP
from strideflow._core.types import Record
from strideflow._evaluation.comparison import comparison_rows
from strideflow._evaluation.settings import Statistics
from strideflow._evaluation.splits import UNSEEN_RUNNER
from strideflow._evaluation.tables import COMPARISON_COLUMNS, METRIC_COLUMNS
from strideflow._evaluation.verdicts import metric_rows
from strideflow._project.registry import STUDIES

Kind = Literal["classes", "amounts"]
_ANSWERS = ["truth", "prediction"]
_NEEDED = ("runner", *_ANSWERS)
_PLACES, _OF_SOME_RESULTS = ("fold", "recording"), ("condition", "group")
_WHERE_ABSENT = {"model": "model", "sensors": "all", "protocol": UNSEEN_RUNNER}
#: Columns whose names start so would change how rows are scored.
_SCORE_LIKE = ("p_", "score_", "threshold", "rmse_bw")
#: Where the folds are not known, each runner is one, named so. Their mean would say nothing.
_NO_FOLD = "runner "
_FEWEST_BOOTSTRAPS = 100


def _checked(predictions: pd.DataFrame) -> pd.DataFrame:
    """A copy, with every column that scoring reads."""
    if not isinstance(predictions, pd.DataFrame) or predictions.empty:
        raise StrideflowError(
            "Give the predictions as a pandas DataFrame, with one row per sample."
        )
    frame = predictions.rename(columns=str).reset_index(drop=True)
    if missing := [name for name in _NEEDED if name not in frame]:
        raise StrideflowError(
            f"The predictions have no column {listed(missing)}. They need {listed(_NEEDED)}, and "
            f"have {listed(frame.columns)}. Rename or add the columns."
        )
    if doubled := list(frame.columns[frame.columns.duplicated()]):
        raise StrideflowError(f"The predictions have two columns {listed(doubled)}. Remove one.")
    _refuse_empty(frame, (*_NEEDED, *KEY_COLUMNS, *_PLACES), predictions.index)
    runners = frame["runner"].astype(str)
    absent = {**_WHERE_ABSENT, "fold": _NO_FOLD + runners, "recording": runners}
    frame = frame.assign(**{name: cells for name, cells in absent.items() if name not in frame})
    named = (*_NEEDED, *KEY_COLUMNS, *_PLACES, *_OF_SOME_RESULTS)
    if is_numeric_dtype(frame["truth"]):
        frame = frame.rename(columns=_as_read)
    frame = frame[[name for name in frame if name in named or is_numeric_dtype(frame[name])]]
    return frame.astype(dict.fromkeys((*KEY_COLUMNS, "runner", "recording"), str))


def _refuse_empty(frame: pd.DataFrame, names: Sequence[str], row_names: pd.Index) -> None:
    for name in names:
        if name in frame and frame[name].isna().any():
            raise StrideflowError(
                f"The predictions' `{name}` is empty in row {row_names[frame[name].isna().idxmax()]}. "
                "Fill it in, or drop such rows."
            )


def _one_result(frame: pd.DataFrame, protocol: str, row_names: pd.Index) -> pd.DataFrame:
    """Of one model, sensor set and protocol, with only the columns that apply to it."""
    frame = frame.dropna(axis=1, how="all")
    if protocol != UNSEEN_GROUP:
        frame = frame.drop(columns="group", errors="ignore")
    _refuse_empty(frame, _OF_SOME_RESULTS, row_names)
    is_repeated = frame.groupby("runner")["fold"].nunique().max() > 1
    if is_repeated and protocol.startswith(UNSEEN_RUNNER):
        # Repeats of a cross-validation share training runners, just as its folds do.
        return frame.assign(fold=_NO_FOLD + frame["runner"])
    return frame


def _as_numbers(answers: pd.DataFrame) -> pd.DataFrame:
    """With NaN for what is no finite number."""
    numbers = answers.astype(object).apply(pd.to_numeric, errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def _kind_of(frame: pd.DataFrame) -> Kind:
    """Numbers are classes if they have scores, or are whole and only true ones are ever predicted."""
    numbers = _as_numbers(frame[_ANSWERS])
    has_scores = any(
        prefix + _class_name(frame["truth"].iloc[0]) in frame for prefix in ("p_", "score_")
    )
    if has_scores or numbers["truth"].isna().all():
        return "classes"
    is_coded = numbers["prediction"].isin(numbers["truth"]).all() and not (numbers % 1).any(
        axis=None
    )
    is_text = numbers["truth"].isna().mean() > 0.5
    if is_coded or is_text:
        return "classes"
    if set(numbers["truth"]) == {0, 1} and numbers["prediction"].between(0, 1).all():
        raise StrideflowError(
            "`truth` is 0 or 1, and the values of `prediction` look like probabilities. Put the "
            'predicted class there and the probabilities in `p_0` and `p_1`, or pass `kind="amounts"`.'
        )
    return "amounts"


def _with_amounts(frame: pd.DataFrame) -> pd.DataFrame:
    numbers = _as_numbers(frame[_ANSWERS])
    for name in _ANSWERS:
        if numbers[name].isna().any():
            cell = frame[name][numbers[name].isna()].iloc[0]
            raise StrideflowError(
                f"The predictions' `{name}` has {cell!r} among amounts. Correct it, or pass "
                '`kind="classes"`.'
            )
    return frame.assign(**numbers).drop(columns="threshold", errors="ignore")


def _class_name(cell: object) -> str:
    """1, 1.0 and True are one class."""
    if isinstance(cell, bool | int | float | np.bool_ | np.number) and float(cell).is_integer():
        return str(int(float(cell)))
    return str(cell)


def _as_read(column: str) -> str:
    """Pandas reads the class `01` as 1, and so its column `p_01` must become `p_1`."""
    prefix, _, name = column.partition("_")
    if prefix not in ("p", "score"):
        return column
    number = {"False": 0, "True": 1}.get(name, pd.to_numeric(name, errors="coerce"))
    return column if np.isnan(number) else f"{prefix}_{_class_name(number)}"


def _with_classes(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.assign(**frame[_ANSWERS].astype(object).map(_class_name))
    if set(frame["truth"]).isdisjoint(frame["prediction"]) and frame["truth"].nunique() > 1:
        raise StrideflowError(
            f"No prediction ({listed(frame['prediction'].unique(), 3)}) is one of the true classes "
            f"({listed(frame['truth'].unique(), 3)}). Name the classes alike in both columns."
        )
    scores = _score_columns(frame)
    return frame[[name for name in frame if name in scores or not name.startswith(_SCORE_LIKE)]]


def _score_columns(frame: pd.DataFrame) -> list[str]:
    """Those that scoring may read. Probabilities count only if no class lacks them."""
    classes = sorted({*frame["truth"], *frame["prediction"]})
    is_identity = (frame["truth"] == frame["runner"]).all()
    if is_identity and {"threshold", *(f"score_{name}" for name in classes)}.issubset(frame):
        return [name for name in frame if name.startswith("score_") or name == "threshold"]
    shares = [f"p_{name}" for name in classes]
    if not set(shares).issubset(frame):
        return []
    if is_identity:
        # Runners who were never tested or named were still among the choices.
        return [name for name in frame if name.startswith("p_")]
    return shares if frame[shares].notna().all(axis=None) else []


def _rows(predictions: pd.DataFrame, kind: Kind | None) -> Iterator[PredictionRow]:
    """The models of one protocol all predict the same kind of thing."""
    if kind not in (None, *get_args(Kind)):
        raise StrideflowError(
            f"`kind` is {kind!r}. Pass {listed(get_args(Kind))}, or leave it out."
        )
    for protocol, of_protocol in _checked(predictions).groupby("protocol", sort=False):
        are_amounts = (kind or _kind_of(of_protocol.dropna(axis=1, how="all"))) == "amounts"
        for _, result in of_protocol.groupby(["model", "sensors"], sort=False):
            frame = _one_result(result, protocol, predictions.index)
            frame = _with_amounts(frame) if are_amounts else _with_classes(frame)
            for row in frame.to_dict("records"):
                yield cast(
                    PredictionRow, {name: cell for name, cell in row.items() if cell == cell}
                )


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
    rows = list(_rows(predictions, kind))
    if baseline is None:
        usual = {spec.baseline for spec in STUDIES.values()}
        baseline = next((row["model"] for row in rows if row["model"] in usual), None)
    else:
        baseline = _known_model(baseline, "baseline", rows)
    statistics = _statistics(predictions, bootstraps, seed)
    scored = _frame(metric_rows(rows, baseline, (), statistics), METRIC_COLUMNS)
    has_no_folds = {key_of(row) for row in rows if str(row["fold"]).startswith(_NO_FOLD)}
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
    rows = list(_rows(predictions, kind))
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
