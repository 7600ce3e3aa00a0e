"""Read a new run, and cut it the way a stored model's training data was cut."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from strideflow._apply import novelty
from strideflow._errors import StrideflowError, listed, refuse
from strideflow._models.base import Model, load
from strideflow._prepare.cut import Unusable
from strideflow._prepare.samples import Samples
from strideflow._prepare.spectrograms import spectrograms
from strideflow._project import layout
from strideflow._project.catalogue import STUDIES
from strideflow._project.config import nearest, read_config
from strideflow._readers.checks import examine
from strideflow._readers.recording import UNNAMED_SITE, read_recording
from strideflow._readers.signals import Recording
from strideflow._types import Row

Stored = tuple[Model, Row]
PathLike = str | Path


@dataclass(frozen=True)
class FileHints:
    """What a sheet row would say of each file. `sites` has one entry per file, or none."""

    sites: Sequence[str] = ()
    format: str | None = None
    rate_hz: float | None = None


def stored_models(project: PathLike) -> dict[str, Stored]:
    """The final models of the studies that the project's config still has."""
    folder = Path(project)
    config = folder / "config.yaml"
    studies = (read_config(config).get("studies") or {}) if config.is_file() else STUDIES
    paths = {
        study: folder / layout.MODEL.format(study=study) for study in STUDIES if study in studies
    }
    models = {study: load(path) for study, path in paths.items() if path.is_file()}
    if not models:
        raise StrideflowError(
            f"{folder} has no trained model under results/. Run a study first: `strideflow run DIR`."
        )
    return models


def read_run(files: Sequence[PathLike], about: Row, hints: FileHints) -> Recording:
    """Files as they describe themselves; failing that, as all of the project's files were described."""
    formats = about["reading"]["formats"]
    if hints.format and hints.format not in formats:
        raise StrideflowError(
            f"The project has no format {hints.format!r}. {nearest(hints.format, formats)}"
        )
    if not files or (hints.sites and len(hints.sites) != len(files)):
        raise StrideflowError("Give at least one file, and either one `--site` per file or none.")
    rows = [
        {"file": str(file), "site": site, "format": hints.format, "rate_hz": hints.rate_hz}
        for file, site in zip(files, hints.sites or [""] * len(files), strict=True)
    ]
    usual = {key: value for key, value in about["usual_file"].items() if value and not rows[0][key]}
    attempts = [
        {key: usual[key] for key in keys if key in usual}
        for keys in ([], ["site"], ["site", "rate_hz"], usual)
    ]
    attempts.sort(key=lambda assumed: "format" not in assumed)
    errors: list[StrideflowError] = []
    for assumed in attempts:
        try:
            recording = read_recording("the run", [row | assumed for row in rows], about["reading"])
        except StrideflowError as error:
            errors.insert(len(errors) if assumed else 0, error)
            continue
        if recording.motion([UNNAMED_SITE]) and "site" in usual.keys() - assumed.keys():
            continue
        recording.warnings += [
            f"Took `{key}` to be {value}, as for the project's files."
            for key, value in assumed.items()
        ]
        found = examine(recording.streams)
        refuse(f"{listed(files)}: {problem}" for problem in found.problems)
        recording.warnings += found.warnings
        return recording
    raise StrideflowError(
        f"{errors[0]} For a new run, the options `--rate-hz`, `--site` and `--format` stand in for the sheet."
    )


def refuse_missing(wanted: list[str], has: list[str]) -> None:
    if missing := [channel for channel in wanted if channel not in has]:
        raise Unusable(
            f"The run lacks {listed(dict.fromkeys(c.rsplit('_', 1)[0] for c in missing))}.",
            bad=True,
        )


def cut_run(recording: Recording, stored: Stored, overground: bool) -> tuple[Samples, list[str]]:
    """The run's samples as the model reads them, and how it differs from the training runs."""
    model, about = stored
    study = STUDIES[model.spec.study]
    entry, settings = study.models[model.spec.name], about["cutting"] | {"sites": about["sites"]}
    # Only this model's window length has to fit the run.
    unused = [
        key for key in settings if key.endswith("_window_s") and key != f"{entry.view}_window_s"
    ]
    cutter = importlib.import_module(f"strideflow._prepare.{study.cutter}")
    cut = cutter.cut(
        recording, {key: own for key, own in settings.items() if key not in unused}, overground
    )
    refuse_missing(about["channels"], cut.channels)
    view, order = (
        cut.views[entry.view],
        [cut.channels.index(channel) for channel in about["channels"]],
    )
    if view.values is not None:
        values = view.values[:, order]
    else:
        signal = np.concatenate([part.values[order] for part in cut.signal], axis=1)
        values = np.stack([signal[:, at : at + view.length] for at in view.first])
    profile = novelty.profile(
        values, about["channels"], cut.rate_hz if view.values is None else None
    )
    if entry.reads == "spectrograms":
        values = spectrograms(signal, view.first, view.length, cut.rate_hz, settings["segment_s"])
    elif entry.reads == "features":
        from strideflow._prepare.features import tsfel_features

        values = tsfel_features(values, cut.rate_hz)[0]
    table = {"start_s": view.start_s, "end_s": view.end_s, "runner": np.full(len(values), "run")}
    return Samples.of(values, about["channels"], cut.rate_hz, table), novelty.differences(
        profile, about["profiles"]
    )
