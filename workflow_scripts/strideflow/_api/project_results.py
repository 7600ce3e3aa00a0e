"""What a finished project found."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from typing_extensions import override

from strideflow._core import layout
from strideflow._core.by_class import PREFIXES
from strideflow._core.errors import StrideflowError, listed, nearest
from strideflow._core.files import damaged, restored
from strideflow._core.predictions import KEY_COLUMNS
from strideflow._prepare.index import read_index
from strideflow._prepare.sample_values import stored_samples
from strideflow._project.registry import STUDIES
from strideflow._project.status.checking import State, check, unchecked_warnings
from strideflow._readers.run import PathLike

#: Cells that stay text, so that the runner `007` does not become 7.
_TEXT_COLUMNS = (*KEY_COLUMNS, "metric", "runner", "recording", "condition")
#: The folders of results/ whose tables are not for users.
_INTERNAL = {"work", "logs", "demo"}
#: From a warning's line to the user's call.
_CALLERS_LEVEL = 3


def _as_text(cells: pd.Series) -> pd.Series:
    return cells.map(lambda cell: restored(cell) if isinstance(cell, str) else cell)


def _read_table(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    try:
        only_empty_is_nan = {"keep_default_na": False, "na_values": [""]}
        kinds = dict.fromkeys(text_columns, str)
        frame = pd.read_csv(path, dtype=kinds, low_memory=False, **only_empty_is_nan)
    except ValueError as error:
        raise damaged(path, error) from None
    for name in frame:
        if frame[name].dtype.kind == "O" and frame[name].notna().any():
            frame[name] = _as_text(frame[name])
    return frame.rename(columns=restored)


def _with_amounts(predictions: pd.DataFrame) -> pd.DataFrame:
    shares = [name for name in predictions if name.startswith(PREFIXES)]
    is_amount = predictions[shares].isna().all(axis=1)
    for name in ("truth", "prediction"):
        amounts = predictions[name][is_amount].astype(float)
        if is_amount.all():
            predictions[name] = amounts
        elif is_amount.any():
            predictions[name] = predictions[name].astype(object).mask(is_amount, amounts)
    return predictions


def _read(path: Path) -> pd.DataFrame:
    if path.name == Path(layout.PREDICTIONS).name:
        return _with_amounts(_read_table(path, (*_TEXT_COLUMNS, "truth", "prediction")))
    return _read_table(path, _TEXT_COLUMNS)


class Results:
    """The tables and windows of a project's studies. `strideflow.results` makes one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, pattern: str, study: str, batch: str = "") -> Path:
        return self._folder / pattern.format(study=study, batch=batch)

    def _found(self, pattern: str, study: str) -> Path:
        if study not in STUDIES:
            raise StrideflowError(f"There is no study {study!r}. {nearest(study, STUDIES)}")
        if pattern != layout.SAMPLES and not STUDIES[study].models:
            folder = self._path(layout.STUDY_FOLDER, study)
            raise StrideflowError(
                f"The {study} study fits no model. Read its tables from {folder}."
            )
        if not (path := self._path(pattern, study)).is_file():
            raise StrideflowError(
                f"{path}: no such file. Run that study first: `strideflow run DIR {study}`."
            )
        return path

    def _warn_if_outdated(self, path: Path) -> None:
        inside = path.relative_to(self._folder)
        folder = inside.parts[1]
        target = folder if folder in (*STUDIES, "strides") else "report"
        # A job's output may be a whole folder of figures.
        outputs = [each.as_posix() for each in (inside, inside.parent)]
        for status in check(self._folder, {target: outputs}):
            if status.state == State.OUTDATED:
                warnings.warn(status.warning(inside.as_posix()), stacklevel=_CALLERS_LEVEL)

    def _tables(self) -> dict[str, Path]:
        root = self._folder / layout.RESULTS
        folders = [each for each in root.iterdir() if each.is_dir() and each.name not in _INTERNAL]
        paths = [*root.glob("*.csv"), *(path for each in folders for path in each.rglob("*.csv"))]
        return {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(paths)}

    def status(self) -> pd.DataFrame:
        """Whether each study, the strides and the report still match the sheets, config and files.

        Returns
        -------
        pandas.DataFrame
            `name`, `state`, `reason` and the `command` that renews it, as `strideflow status`
            prints them (docs/status.md).
        """
        return pd.DataFrame(map(asdict, check(self._folder))).astype(str)

    def table(self, *name: str) -> pd.DataFrame:
        """Any table under `results/`, as in `table("strides", "recordings")` or `table("quality")`.

        Parameters
        ----------
        *name
            Its folder, if it has one, and its file's name. `.csv` may be left out.

        Raises
        ------
        StrideflowError
            If there is no such table. The message lists those that there are.
        """
        wanted, tables = "/".join(map(str, name)).removesuffix(".csv"), self._tables()
        if wanted not in tables:
            folder = wanted.partition("/")[0]
            beside = [each for each in tables if each.startswith(f"{folder}/")]
            choices = beside or [each for each in tables if "figures/" not in each]
            raise StrideflowError(
                f"{self._folder / layout.RESULTS} has no table {wanted!r}. Use one of these, or run "
                f"its study first: {listed(choices, len(choices))}."
            )
        self._warn_if_outdated(tables[wanted])
        return _read(tables[wanted])

    @property
    def studies(self) -> list[str]:
        """Those that have metrics."""
        return [study for study in STUDIES if self._path(layout.METRICS, study).is_file()]

    @override
    def __repr__(self) -> str:
        return f"<Results of {listed(self.studies)} in {self._folder}>"

    def metrics(self, study: str) -> pd.DataFrame:
        """A study's `metrics.csv`: one row per model, sensor set, protocol and metric.

        Parameters
        ----------
        study
            Its name, as in the config.
        """
        path = self._found(layout.METRICS, study)
        self._warn_if_outdated(path)
        return _read(path)

    def predictions(self, study: str) -> pd.DataFrame:
        """A study's `predictions.csv`: one row per model, sensor set, protocol and test sample.

        Ids and classes are text, and amounts are numbers.

        Parameters
        ----------
        study
            Its name, as in the config.
        """
        path = self._found(layout.PREDICTIONS, study)
        self._warn_if_outdated(path)
        return _read(path)

    def windows(self, study: str) -> pd.DataFrame:
        """The samples that a study cut, all in memory.

        Parameters
        ----------
        study
            Its name, as in the config.

        Returns
        -------
        pandas.DataFrame
            One row per window: `runner`, `recording`, `start_s`, `end_s`, `label`, and `window`,
            an array of (channel, sample). `numpy.stack(frame["window"])` joins them. The frame's
            `attrs` hold `channels` and `rate_hz`. The experience study's windows are averages of
            time-normalised strides: they have a `condition` too, and their rate is None.
        """
        path = self._found(layout.SAMPLES, study)
        self._warn_if_outdated(path)
        index, spec = read_index(path), STUDIES[study]
        if not spec.samples.kind:
            raise StrideflowError(
                f"The {study} study stores no windows. docs/results.md describes the files it has."
            )
        batches = {recording.batch for recording in index.recordings.values()}
        paths = {batch: str(self._path(layout.WINDOWS, study, batch)) for batch in batches}
        samples = stored_samples(index, paths)
        names = ["runner", "recording", "start_s", "end_s", "label"]
        if "condition" in samples.table:
            names.append("condition")
        frame = pd.DataFrame({name: getattr(samples.table, name) for name in names})
        frame["window"] = list(samples.load())
        rate_hz = samples.rate_hz if spec.samples.kind == "windows" else None
        frame.attrs.update(channels=list(map(str, samples.channels)), rate_hz=rate_hz)
        return frame


def results(project: PathLike) -> Results:
    """Open what the workflow wrote for a project.

    Parameters
    ----------
    project
        The folder that holds `results/`.

    Returns
    -------
    Results
        It reads each table when asked, so it always gives what is on disk.

    Warns
    -----
    UserWarning
        Of results that no longer match the sheets, config or files, here and again when one is
        read. Here also of those that could not be checked.

    Raises
    ------
    StrideflowError
        If the folder has no results.
    """
    folder = Path(project).absolute()
    if not (folder / "results").is_dir():
        raise StrideflowError(
            f"{folder} has no results/ folder. Give the project's folder, after `strideflow run DIR`."
        )
    with suppress(StrideflowError, OSError):
        statuses = check(folder)
        outdated = [each.warning(each.name) for each in statuses if each.state == State.OUTDATED]
        for warning in [*outdated, *unchecked_warnings(statuses)]:
            warnings.warn(warning, stacklevel=2)
    return Results(folder)
