"""What a stored identification model can honestly say about strangers, and how often it errs."""

from strideflow._apply.run import Stored
from strideflow._evaluation.intervals import FEWEST_FOR_A_CLAIM, threshold_error_interval
from strideflow._models.identity import Identity
from strideflow._prepare.samples import Samples
from strideflow._types import Row

SINGLE_RECORDINGS = (
    "The threshold was set within single recordings, whose halves are more alike than two runs, "
    "so its error rates are unknown."
)
UNMEASURED = "How often this decision errs has not been measured."
REMEDY = "Run the study again with two recordings each, best from different days, of six runners or more."
_VERIFY_RATES = ("false_accept_rate", "false_reject_rate")
_UNKNOWN_RATES = ("false_unknown_rate", "false_known_rate")


def set_across_recordings(stored: Stored) -> bool:
    """Whether the thresholds come from comparing different recordings of the same runners."""
    model, about = stored
    thresholds = model.state["thresholds"]
    if "across_recordings" in thresholds:
        return thresholds["across_recordings"]
    # Not every model file says so, but each has one profile per recording.
    has_test_recordings = about["protocol"] != "known_runner"
    return has_test_recordings or len(about["profiles"]) >= 2 * len(model.spec.classes or [])


def _rate(name: str, value: float | None, bounds: list[float] | None = None) -> Row:
    return {
        name: None if value is None else round(float(value), 4),
        f"{name}_interval": [round(bound, 4) for bound in bounds] if bounds else None,
    }


def _training_rates(stored: Stored, names: tuple[str, ...]) -> Row:
    """None for each rate, unless enough training runners had a second recording."""
    model, about = stored
    errors = model.state.get("thresholds", {}).get("errors", {})
    rates: Row = {}
    for name in names:
        if len(errors.get(name, ())) < FEWEST_FOR_A_CLAIM:
            rates |= _rate(name, None)
            continue
        bounds = threshold_error_interval(errors[name], about["bootstraps"], about["seed"])
        rates |= _rate(name, errors[name].mean(), list(bounds))
    return rates


def verification_errors(stored: Stored) -> Row:
    """From the `unseen_runner` protocol if it ran, else from the training runners, else none."""
    model, about = stored
    thresholds, rates = model.state["thresholds"], _training_rates(stored, _VERIFY_RATES)
    if validated := about["verification"]:
        for name in _VERIFY_RATES:
            rates |= _rate(name, validated[name], validated.get(f"{name}_interval"))
        return rates | {"eer": round(validated["value"], 4), "error_rates_from": "unseen_runner"}
    if "errors" not in thresholds and set_across_recordings(stored):
        # Such a file holds only the equal error rate.
        rates |= dict.fromkeys(_VERIFY_RATES, round(thresholds["eer"], 4))
    if rates["false_accept_rate"] is None:
        return rates | {"eer": None, "error_rates_from": None}
    return rates | {"eer": round(thresholds["eer"], 4), "error_rates_from": "training_runners"}


def decision(stored: Stored, samples: Samples, best: int) -> Row:
    """Whether the run is by the closest enrolled runner, `best`. `known` is None for "cannot tell"."""
    model = stored[0]
    answer: Row = {"closest": (model.spec.classes or [])[best]}
    answer |= dict.fromkeys(("known", "score", "threshold"))
    answer |= _training_rates(stored, _UNKNOWN_RATES)
    closest_only = "This is the closest enrolled runner; the run may be a stranger's."
    if not isinstance(model, Identity) or "thresholds" not in model.state:
        reason = "Only `recommended`, trained on at least four runners, can tell a stranger."
        return answer | {"warnings": [f"{closest_only} {reason}"]}
    score = float(model.similarity(samples).mean(axis=0)[best])
    threshold = model.state["thresholds"]["unknown"]
    answer |= {"score": round(score, 4), "threshold": round(threshold, 4)}
    if not set_across_recordings(stored):
        return answer | {"warnings": [f"{closest_only} {SINGLE_RECORDINGS} {REMEDY}"]}
    if answer["false_unknown_rate"] is None:
        answer["warnings"] = [f"{UNMEASURED} {REMEDY}"]
    if score < threshold:
        return answer | {"known": False, "prediction": "unknown", "confidence": None}
    return answer | {"known": True}
