"""How large a job's inputs are, or will be.

A group of jobs asks for its memory and time at once, before the files that pass between them exist.
"""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from strideflow._core import layout
from strideflow._project.batches import bytes_on_disk
from strideflow._project.planning.cost import sample_count
from strideflow._project.project import Project

_MB = 2**20
#: Of a stored recording to its file, at most. Text shrinks, and what is packed or 16-bit grows.
_GROWTH = {".flac": 6, ".gz": 4, ".parquet": 4, ".pq": 4, ".cwa": 3}
_GROWTH |= dict.fromkeys((".wav", ".c3d", ".xlsx", ".xlsm"), 2)
#: In a study's index, and in the summary of quality.
_BYTES_PER_SAMPLE = 25
_BYTES_PER_RECORDING = 2000
_BYTES_OF_SCORES_PER_RUNNER = 20_000


class Sizes:
    def __init__(self, project: Project) -> None:
        self._project = project

    def _batch_bytes(self, batch: str) -> float:
        recordings = self._project.cohort.recordings
        names = self._project.batches[batch]
        files = {row["file"] for name in names for row in recordings[name].files}
        growths = {file: _GROWTH.get(Path(file).suffix.lower(), 1) for file in files}
        return sum(bytes_on_disk(file) * growth for file, growth in growths.items())

    @cached_property
    def _batches(self) -> dict[str, str]:
        return {layout.RECORDINGS.format(batch=batch): batch for batch in self._project.batches}

    @cached_property
    def _from_sheets(self) -> dict[str, float]:
        project = self._project
        expected = {layout.QUALITY: float(_BYTES_PER_RECORDING * len(project.cohort.recordings))}
        for study, plan in project.plans.items():
            samples = sum(sample_count(project, plan, view) for view in plan.views)
            index = _BYTES_PER_SAMPLE * samples + _BYTES_PER_RECORDING * len(plan.recordings)
            scores = _BYTES_OF_SCORES_PER_RUNNER * plan.runner_count
            expected[layout.SAMPLES.format(study=study)] = index
            expected[layout.SCORES.format(study=study)] = scores
        return expected

    def _expected_bytes(self, path: str) -> float:
        if path in self._batches:
            return self._batch_bytes(self._batches[path])
        return self._from_sheets.get(path, 0)

    def mb(self, paths: Iterable[str]) -> list[float]:
        """A file that is there may be about to be replaced by a larger one."""
        sizes = [max(bytes_on_disk(path), self._expected_bytes(path)) for path in map(str, paths)]
        return [size / _MB for size in sizes] or [0]
