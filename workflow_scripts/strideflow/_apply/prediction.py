"""Everything that a project's final models say about a new run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from strideflow._apply import novelty, strangers
from strideflow._apply.calibration import calibrated
from strideflow._apply.run import (
    FileHints,
    PathLike,
    Stored,
    cut_run,
    read_run,
    refuse_missing,
    stored_models,
)
from strideflow._errors import StrideflowError
from strideflow._gait.force_measures import MEASURES, force_measures
from strideflow._gait.measures import stride_rows, summary_row
from strideflow._models import step_finder
from strideflow._models.force_base import ForceModel
from strideflow._prepare import steps
from strideflow._prepare.cut import Unusable
from strideflow._prepare.resample import common_spans, stretches
from strideflow._prepare.step_inputs import as_inputs, input_channels, step_samples
from strideflow._readers.signals import Recording
from strideflow._types import Row

_VALIDATED = (
    "protocol",
    "metric",
    "value",
    "ci_low",
    "ci_high",
    "chance",
    "runners",
    "permutation_p",
    "beats_chance",
)


def _force(recording: Recording, stored: Stored, known: Row) -> tuple[Row, list[str]]:
    model, about = stored
    assert isinstance(model, ForceModel)
    streams = steps.conditioned(recording, about["cutting"] | {"sites": about["sites"]})[0]
    channels, wanted = (
        [channel for stream in streams for channel in stream.channels],
        about["channels"],
    )
    refuse_missing(wanted, input_channels(channels))
    parts = [
        as_inputs(part, channels, wanted)
        for part in stretches(streams, common_spans(streams), steps.RATE_HZ)
    ]
    found = step_finder.find_steps(
        step_finder.Track(parts), list(range(len(wanted))), model.state["finder"]
    )
    if not len(found):
        raise Unusable("No running step was found.", bad=True)
    table = {"recording": np.full(len(found), "run"), "start_s": found[:, 0], "end_s": found[:, 1]}
    table |= {name: np.full(len(found), value or np.nan) for name, value in known.items()}
    samples = step_samples(lambda _: parts, wanted, table)
    curves = model.predict(samples)
    each = [
        force_measures(curve, end - start)
        for curve, (start, end) in zip(curves, found, strict=True)
    ]
    answer = {
        "steps": len(found),
        "stance_s": round(float(np.median(np.diff(found))), 4),
        "curve_bw": curves.mean(axis=0).round(4).tolist(),
        "band_bw": model.state.get("cut_band", model.band(samples)).round(4).tolist(),
        "measures": {
            name: round(float(np.median([own[name] for own in each])), 4) for name in MEASURES
        },
    }
    return answer, novelty.differences(
        novelty.profile(samples.load(), wanted, None), about["profiles"]
    )


def _label(recording: Recording, stored: Stored, overground: bool) -> tuple[Row, list[str]]:
    model, about = stored
    samples, differences = cut_run(recording, stored, overground)
    output, classes = model.predict(samples).mean(axis=0), model.spec.classes
    answer: Row = {"label": about["label"] or "runner", "samples": len(samples)}
    if classes is None:
        return answer | {"prediction": round(float(output), 3)}, differences
    shares = output if about["sharpness"] is None else calibrated(output, about["sharpness"])
    best = int(output.argmax())
    answer |= {
        "prediction": classes[best],
        "confidence": None if about["sharpness"] is None else round(float(shares[best]), 3),
        "probabilities": dict(zip(classes, shares.round(4).tolist(), strict=True)),
    }
    if model.spec.study == "identification":
        answer |= strangers.decision(stored, samples, best)
    return answer, differences


def cautions(about: Row, validated: Row | None, differences: list[str]) -> list[str]:
    found = []
    if differences:
        found.append(f"This run is unlike the training data: {'; '.join(differences)}.")
    if validated is None:
        found.append("This model was not validated for such use.")
    elif validated.get("too_few_runners"):
        found.append(
            f"This model was tested on too few runners ({validated['runners']}) to show that it "
            "beats chance. Do not rely on its answer."
        )
    elif validated["beats_chance"] is False:
        found.append(
            "By its validation, this model may be no better than chance. Do not rely on its answer."
        )
    elif validated["protocol"] == "random_window":
        found.append("This model was validated only on random windows, which is optimistic.")
    elif validated["protocol"] == "known_runner":
        found.append(
            "This model was validated only on other parts of its training recordings, so its "
            "accuracy and confidence are optimistic for a new run."
        )
    if validated and "too_few_runners" not in validated:
        found.append(
            "This model file's figures do not allow for a small cohort, and may claim too much "
            "certainty. Run its study again to renew them."
        )
    if about["simulated"]:
        found.append("This model was trained and validated on simulated data.")
    return found


def predict(
    project: PathLike,
    files: PathLike | Sequence[PathLike],
    *,
    sites: Sequence[str] = (),
    format: str | None = None,
    rate_hz: float | None = None,
    overground: bool = False,
    mass_kg: float | None = None,
    speed_m_s: float | None = None,
) -> dict[str, Any]:
    """Apply a project's final models to one run, given as one file or as several recorded together.

    Returns what `strideflow predict --json` prints (docs/new-runs.md).
    """
    models = stored_models(project)
    about = next(iter(models.values()))[1]
    paths = [files] if isinstance(files, PathLike) else list(files)
    recording = read_run(paths, about, FileHints(sites, format, rate_hz))
    result: Row = {"warnings": recording.warnings, "studies": {}, "skipped": {}}
    for study, stored in models.items():
        try:
            if study == "force":
                answer, differences = _force(
                    recording, stored, {"mass_kg": mass_kg, "speed_m_s": speed_m_s}
                )
            else:
                answer, differences = _label(recording, stored, overground)
        except Unusable as reason:
            result["skipped"][study] = str(reason)
            continue
        validated = stored[1]["validated"]
        result["studies"][study] = answer | {
            "model": stored[0].spec.name,
            "validated": validated and {key: validated.get(key) for key in _VALIDATED},
            "warnings": answer.get("warnings", []) + cautions(stored[1], validated, differences),
        }
    strides = stride_rows(recording, about["stride_site"])
    result["strides"] = summary_row(strides) if strides else None
    if not result["studies"] and not strides:
        reasons = "\n".join(f"- {study}: {reason}" for study, reason in result["skipped"].items())
        raise StrideflowError(
            f"No model applies to this run. `--site` names a file's sensor.\n{reasons}"
        )
    return result
