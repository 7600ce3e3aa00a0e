"""What the scripts that split samples and fit models share."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from strideflow._core import layout
from strideflow._core.files import digest, read_json
from strideflow._core.fingerprints import source
from strideflow._core.grouping import group_by
from strideflow._core.job import Job
from strideflow._core.loading import loaded
from strideflow._core.samples import Fold
from strideflow._core.types import MeasureColumns
from strideflow._models.base import Progress
from strideflow._prepare.descriptions import stored_descriptions
from strideflow._prepare.index import by_batch, read_index
from strideflow._project.jobs.job_types import ModelInput, ModelParams, StoredMeasures, StudyRecipe
from strideflow._studies.study import AnyStudy, Task


def load_study(recipe: StudyRecipe) -> AnyStudy:
    return loaded(recipe["path"])(recipe["name"], recipe["settings"], recipe["seed"])


def _stored_measures(job: Job[ModelInput, ModelParams, str]) -> dict[str, MeasureColumns]:
    by_recording: dict[str, MeasureColumns] = {}
    for path in job.input["measures"]:
        stored: StoredMeasures = read_json(path)
        uses_gyroscopes = job.params["use_gyroscopes"]
        by_recording |= stored["with_gyroscopes" if uses_gyroscopes else "without_gyroscopes"]
    return by_recording


@contextmanager
def study_task(job: Job[ModelInput, ModelParams, str]) -> Iterator[tuple[AnyStudy, Task]]:
    """The job's study and task. Its checkpoints are removed once the block has succeeded."""
    study, recipe = load_study(job.params["study"]), job.params["model"]
    index, paths = read_index(job.input["samples"]), by_batch(job.input["batches"])
    folder = Path(layout.CHECKPOINTS.format(study=study.name), Path(job.output).stem)
    every_s = float(job.config.get("checkpoint_every_s", Progress.every_s))
    # Only networks keep checkpoints. The code is read now, as it may have changed since the launch.
    files = job.params["code"]["files"] if recipe["libraries"] or recipe["is_own"] else []
    version = digest([sorted(str(source(file).fingerprint) for file in files), job.threads])
    progress = Progress("", folder, every_s, version, job.config.get("gpu", False))
    samples = study.samples(index, paths, recipe["view"], recipe["reads"])
    samples.source.stored = partial(stored_descriptions, job.input["descriptions"], samples.table)
    if recipe["reads_measures"]:
        samples = samples.measured(_stored_measures(job))
    yield study, Task(recipe, samples, index.sites, progress)
    shutil.rmtree(folder, ignore_errors=True)


def share_of(
    folds: list[Fold], families: dict[str, str], part: int, parts: int
) -> list[list[Fold]]:
    """One job's share of the folds, with those of one training set together."""

    def training_set(fold: Fold) -> tuple[str, int]:
        family = families[fold.requested_as]
        return fold.protocol if family == fold.requested_as else family, fold.number

    wanted = [fold for fold in folds if fold.requested_as in families]
    return list(group_by(wanted, training_set).values())[part::parts]
