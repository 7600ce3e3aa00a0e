"""What a stored identification model can honestly say about strangers, and how often it errs."""

from collections.abc import Sequence

from strideflow._core.samples import Samples
from strideflow._core.types import Json
from strideflow._evaluation import splits
from strideflow._evaluation.intervals import FEWEST_FOR_A_CLAIM, threshold_error_interval
from strideflow._models.base import AnyModel
from strideflow._models.storage import ModelAbout
from strideflow._studies.identification.identity import Identity
from strideflow._studies.identification.thresholds import Thresholds

SINGLE_RECORDINGS = (
    "The threshold was set within single recordings, whose halves are more alike than two runs, "
    "so its error rates are unknown."
)
UNMEASURED = "How often this decision errs has not been measured."
REMEDY = "Run the study again with two recordings each, best from different days, of six runners or more."
_CLOSEST_ONLY = "This is the closest enrolled runner; the run may be a stranger's."
VERIFY_RATES = ("false_accept_rate", "false_reject_rate")
_UNKNOWN_RATES = ("false_unknown_rate", "false_known_rate")


def _rate(name: str, value: float | None, bounds: Sequence[float] | None = None) -> Json:
    return {
        name: None if value is None else round(float(value), 4),
        f"{name}_interval": [round(bound, 4) for bound in bounds] if bounds else None,
    }


def _training_rates(thresholds: Thresholds | None, about: ModelAbout, names: Sequence[str]) -> Json:
    """None for each rate, unless enough training runners had a second recording."""
    errors = thresholds.get("errors", {}) if thresholds else {}
    rates: Json = {}
    for name in names:
        if len(errors.get(name, ())) < FEWEST_FOR_A_CLAIM:
            rates |= _rate(name, None)
        else:
            bounds = threshold_error_interval(errors[name], about["bootstraps"], about["seed"])
            rates |= _rate(name, errors[name].mean(), bounds)
    return rates


def verification_errors(model: Identity, about: ModelAbout) -> Json:
    """From the `unseen_runner` protocol if it ran, else from the training runners, else none."""
    if measured := about["verification"]:
        accepts, rejects = measured["false_accept_rate"], measured["false_reject_rate"]
        return {
            **_rate("false_accept_rate", accepts, measured.get("false_accept_rate_interval")),
            **_rate("false_reject_rate", rejects, measured.get("false_reject_rate_interval")),
            "eer": round(measured["value"], 4),
            "error_rates_from": splits.UNSEEN_RUNNER,
        }
    thresholds = model.thresholds
    assert thresholds is not None
    rates = _training_rates(thresholds, about, VERIFY_RATES)
    if rates["false_accept_rate"] is None:
        return rates | {"eer": None, "error_rates_from": None}
    return rates | {"eer": round(thresholds["eer"], 4), "error_rates_from": "training_runners"}


def decision(
    model: AnyModel, about: ModelAbout, samples: Samples, closest: str
) -> tuple[Json, list[str]]:
    """Whether the run is by the `closest` enrolled runner, and warnings. None means "cannot tell"."""
    values: Json = {"closest": closest, "known": None, "score": None, "threshold": None}
    if not isinstance(model, Identity) or model.thresholds is None:
        reason = "Only `recommended`, trained on at least four runners, can tell a stranger."
        return values | _training_rates(None, about, _UNKNOWN_RATES), [f"{_CLOSEST_ONLY} {reason}"]
    values |= _training_rates(model.thresholds, about, _UNKNOWN_RATES)
    position = (model.spec.classes or []).index(closest)
    score = float(model.similarity(samples).mean(axis=0)[position])
    threshold = model.thresholds["unknown"]
    values |= {"score": round(score, 4), "threshold": round(threshold, 4)}
    if not model.thresholds["across_recordings"]:
        return values, [f"{_CLOSEST_ONLY} {SINGLE_RECORDINGS} {REMEDY}"]
    values["known"] = score >= threshold
    if score < threshold:
        values |= {"prediction": "unknown", "confidence": None}
    return values, [f"{UNMEASURED} {REMEDY}"] if values["false_unknown_rate"] is None else []
