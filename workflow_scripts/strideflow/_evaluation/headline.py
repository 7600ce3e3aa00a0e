"""The one figure to quote for a model, and whether it beats guessing."""

import warnings

import numpy as np

from strideflow._evaluation.metrics import column
from strideflow._evaluation.outcome import grouped
from strideflow._evaluation.scoring import figures_of
from strideflow._types import Array, Row

_BASELINES = {"rmse": "training_mean", "rmse_bw": "no_sensor"}


def _runner_errors(rows: list[Row]) -> dict[str, float]:
    def squared(own: list[Row]) -> Array:
        return (
            column(own, "rmse_bw")
            if "rmse_bw" in own[0]
            else column(own, "prediction") - column(own, "truth")
        ) ** 2

    return {
        runner: float(squared(own).mean()) for (runner,), own in grouped(rows, ("runner",)).items()
    }


def _beats_baseline(rows: list[Row], baseline: list[Row], bootstraps: int, seed: int) -> bool:
    """Whether the 95 % interval of the paired gain per runner lies above zero."""
    own, other = _runner_errors(rows), _runner_errors(baseline)
    gains = np.array([other[runner] - error for runner, error in own.items()])
    means = np.random.default_rng(seed).choice(gains, (bootstraps, len(gains))).mean(axis=1)
    return len(gains) > 2 and bool(np.percentile(means, 2.5) > 0)


def headline(
    predictions: list[Row],
    model: str,
    sites: list[str],
    protocol: str,
    permutations: list[Row],
    settings: Row,
) -> Row | None:
    """`settings` holds `bootstraps` and `seed`. `beats_chance` is None without a baseline."""
    by_key = grouped(predictions)
    key = {
        "model": model,
        "sensors": "none" if model == "no_sensor" else "+".join(sites),
        "protocol": protocol,
    }
    rows = by_key.get(tuple(key.values()))
    if not rows:
        return None
    bootstraps, seed = settings["bootstraps"], settings["seed"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        figures = {figure["metric"]: figure for figure in figures_of(rows, bootstraps, seed)}
    result: Row = key | next(
        figures[name] for name in ("eer", "balanced_accuracy", *_BASELINES) if name in figures
    )
    result["permutation_p"] = next(
        (own["p"] for own in permutations if key.items() <= own.items()), None
    )
    if name := _BASELINES.get(result["metric"]):
        baseline = next(
            (
                own
                for (m, _, p), own in by_key.items()
                if m == name and p == protocol.removesuffix("_wearable_cut")
            ),
            None,
        )
        result["chance"] = figures_of(baseline, 0, seed)[0]["value"] if baseline else None
        beats = _beats_baseline(rows, baseline, bootstraps, seed) if baseline else None
    elif result["metric"] == "eer":
        beats = result.get("ci_high", 1) < result["chance"]
        result |= {
            name: figures[name]["value"] for name in ("false_accept_rate", "false_reject_rate")
        }
    else:
        beats = result.get("ci_low", result["value"]) > result["chance"]
    result["beats_chance"] = beats and (result["permutation_p"] or 0) <= 0.05
    return result
