"""A study's finding, in one sentence and in one small picture."""

from strideflow._core.words import capitalised, with_unit
from strideflow._evaluation.intervals import ERRORS, FEWEST_FOR_A_CLAIM
from strideflow._evaluation.rows import Headline
from strideflow._report.results import bounds_of
from strideflow._report.section import Gauge, percent, shown

_FIGURES = {"eer": "an equal error rate", "balanced_accuracy": "a balanced accuracy"}


def _amount(value: float, metric: str, column: str) -> str:
    if metric not in ERRORS:
        return percent(value)
    return with_unit(shown(value), metric if metric == "rmse_bw" else column)


def _rival(head: Headline, column: str) -> str:
    if head["chance"] is None:
        return ""
    guess = "without any sensor" if head["metric"] in ERRORS else "chance"
    return f"{guess} {_amount(head['chance'], head['metric'], column)}"


def _context(head: Headline, column: str) -> str:
    parts = []
    if "ci_low" in head:
        bounds = head["ci_low"], head["ci_high"]
        low, high = (_amount(bound, head["metric"], column) for bound in bounds)
        parts.append(f"95\u00a0% interval {low} to {high}")
    if head["chance"] is not None:
        parts.append(_rival(head, column))
    if head["permutation_p"] is not None:
        parts.append(f"permutation p\u00a0=\u00a0{head['permutation_p']:.2g}")
    return f" ({'; '.join(parts)})" if parts else ""


def _verdict(head: Headline) -> str:
    if head["beats_chance"] is None:
        return ", with no baseline to compare it with"
    if head["beats_chance"]:
        return ""
    rival = "that baseline" if head["metric"] in ERRORS else "chance"
    verdict = f", which is not clearly better than {rival}"
    runners = head["runners"]
    if not head["too_few_runners"]:
        return verdict
    if head["metric"] == "balanced_accuracy" and head["chance"] == 1:
        return f"{verdict}: the test set has only one class, which allows no claim"
    if runners == 1:
        return f"{verdict}: one test runner is too few for any claim"
    if runners < FEWEST_FOR_A_CLAIM:
        return f"{verdict}: {runners} test runners are too few for any claim"
    return f"{verdict}: {runners} test runners are too few for any claim in this design"


def lead_of(opening: str, simulated: bool) -> str:
    return f"In simulation, {opening}" if simulated else capitalised(opening)


def sentence(head: Headline, opening: str, deed: str, simulated: bool, column: str = "") -> str:
    """`opening` says how a model was tested, and `deed` which did what. `column` gives an error its unit."""
    lead = lead_of(opening, simulated)
    kind = _FIGURES.get(head["metric"], "an error (RMSE)")
    figure = f"{kind} of {_amount(head['value'], head['metric'], column)}"
    return f"{lead}, {deed} with {figure}{_context(head, column)}{_verdict(head)}."


def gauge(head: Headline, column: str) -> Gauge:
    metric, bounds = head["metric"], bounds_of(head)
    value, highest = _amount(head["value"], metric, column), 1.0
    if metric in ERRORS:
        highest = 1.1 * max(head["value"], head["chance"] or 0, *(bounds or ())) or 1
    return Gauge(
        scale=(0, highest),
        value=head["value"],
        value_text=f"{'accuracy' if metric == 'balanced_accuracy' else 'error'} {value}",
        interval=bounds,
        rival=head["chance"],
        rival_text=_rival(head, column),
        is_clear=bool(head["beats_chance"]),
    )
