"""What the rules that fit models share."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from strideflow._evaluation.splits import Fold
from strideflow._files import digest, read_json
from strideflow._models.base import Progress
from strideflow._prepare.index import by_batch
from strideflow._project.catalogue import STUDIES, family_of
from strideflow._studies.base import Study, Task, load_study

_FAMILY_PREFIXES = {"visits": "holdout_visits_", "runner_curve": "holdout_runners_"}


@contextmanager
def study_task(job: Any) -> Iterator[tuple[Study, Task]]:
    """The job's study and task. Its checkpoints are removed once the block has succeeded."""
    study, model = load_study(**job.params.study), job.params.model
    index = read_json(job.input.samples)
    folder = Path("results", study.name, "work", "checkpoints", Path(job.output[0]).stem)
    every_s = job.config.get("checkpoint_every_s", Progress.every_s)
    progress = Progress("", folder, every_s, digest([job.params.code, job.threads]))
    samples = study.samples(index, by_batch(job.input.batches), model["name"])
    view = STUDIES[study.name].models[model["name"]].view
    yield study, Task(model["name"], model["settings"], samples, index["sites"], view, progress)
    shutil.rmtree(folder, ignore_errors=True)


def share_of(folds: list[Fold], families: list[str], part: int, parts: int) -> list[list[Fold]]:
    """One job's share of the folds, with those of one training set together."""
    trainings: dict[tuple[str, int], list[Fold]] = {}
    for fold in folds:
        named = (
            name for name, prefix in _FAMILY_PREFIXES.items() if fold.protocol.startswith(prefix)
        )
        if next(named, family_of(fold.protocol)) in families:
            trainings.setdefault((family_of(fold.protocol), fold.number), []).append(fold)
    return list(trainings.values())[part::parts]
