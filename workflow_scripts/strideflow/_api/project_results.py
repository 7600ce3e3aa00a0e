"""What a finished project found."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from typing_extensions import override

from strideflow._core import layout
from strideflow._core.errors import StrideflowError, listed, nearest
from strideflow._core.files import damaged, restored
from strideflow._core.predictions import KEY_COLUMNS
from strideflow._prepare.index import read_index, stored_samples
from strideflow._project.registry import STUDIES
from strideflow._readers.run import PathLike

#: Cells that stay text, so that the runner `007` does not become 7.
_TEXT_COLUMNS = (*KEY_COLUMNS, "metric", "runner", "recording", "condition")


def _as_text(cells: pd.Series) -> pd.Series:
    return cells.map(restored, na_action="ignore")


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

    def _table(self, pattern: str, study: str, text_columns: Sequence[str]) -> pd.DataFrame:
        path = self._found(pattern, study)
        try:
            only_empty_is_nan = {"keep_default_na": False, "na_values": [""]}
            kinds = dict.fromkeys(text_columns, str)
            frame = pd.read_csv(path, dtype=kinds, low_memory=False, **only_empty_is_nan)
        except ValueError as error:
            raise damaged(path, error) from None
        texts = {name: _as_text(frame[name]) for name in text_columns if name in frame}
        return frame.assign(**texts)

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
        return self._table(layout.METRICS, study, _TEXT_COLUMNS)

    def predictions(self, study: str) -> pd.DataFrame:
        """A study's `predictions.csv`: one row per model, sensor set, protocol and test sample.

        Ids and classes are text, and amounts are numbers.

        Parameters
        ----------
        study
            Its name, as in the config.
        """
        frame = self._table(layout.PREDICTIONS, study, (*_TEXT_COLUMNS, "truth", "prediction"))
        shares = [name for name in frame if name.startswith(("p_", "score_"))]
        is_amount = frame[shares].isna().all(axis=1)
        for name in ("truth", "prediction"):
            amounts = frame[name][is_amount].astype(float)
            if is_amount.all():
                frame[name] = amounts
            elif is_amount.any():
                frame[name] = frame[name].astype(object).mask(is_amount, amounts)
        return frame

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
        index = read_index(self._found(layout.SAMPLES, study))
        spec = STUDIES[study]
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
    return Results(folder)
