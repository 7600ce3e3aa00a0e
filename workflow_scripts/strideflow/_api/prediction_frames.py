"""Turn a frame of predictions that were made anywhere into the rows that scoring reads."""

from collections.abc import Iterator, Sequence
from typing import Literal, cast, get_args

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from strideflow._core.by_class import PREFIXES
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow
from strideflow._core.samples import UNSEEN_GROUP
from strideflow._evaluation.splits import UNSEEN_RUNNER

Kind = Literal["classes", "amounts"]
_ANSWERS = ["truth", "prediction"]
_NEEDED = ("runner", *_ANSWERS)
_PLACES, _OF_SOME_RESULTS = ("fold", "recording"), ("condition", "group")
_WHERE_ABSENT = {"model": "model", "sensors": "all", "protocol": UNSEEN_RUNNER}
#: Columns whose names start so would change how rows are scored.
_SCORE_LIKE = (*PREFIXES, "threshold", "rmse_bw")
#: Where the folds are not known, each runner is one, named so. Their mean would say nothing.
NO_FOLD = "runner "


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
    absent = {**_WHERE_ABSENT, "fold": NO_FOLD + runners, "recording": runners}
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
        return frame.assign(fold=NO_FOLD + frame["runner"])
    return frame


def _as_numbers(answers: pd.DataFrame) -> pd.DataFrame:
    """With NaN for what is no finite number."""
    numbers = answers.astype(object).apply(pd.to_numeric, errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def _kind_of(frame: pd.DataFrame) -> Kind:
    """Numbers are classes if they have scores, or are whole and only true ones are ever predicted."""
    numbers = _as_numbers(frame[_ANSWERS])
    a_class = _class_name(frame["truth"].iloc[0])
    has_scores = f"p_{a_class}" in frame or f"score_{a_class}" in frame
    if has_scores or numbers["truth"].isna().all():
        return "classes"
    are_whole = not (numbers % 1).any(axis=None)
    is_coded = are_whole and numbers["prediction"].isin(numbers["truth"]).all()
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


def rows_of(predictions: pd.DataFrame, kind: Kind | None) -> Iterator[PredictionRow]:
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
                filled = {name: cell for name, cell in row.items() if not pd.isna(cell)}
                yield cast(PredictionRow, filled)
