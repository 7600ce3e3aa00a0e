"""A study's finding, in one sentence and in one small picture."""

from strideflow._core.words import capitalised, with_unit
from strideflow._evaluation.intervals import ERRORS, FEWEST_FOR_A_CLAIM
from strideflow._evaluation.rows import Headline
from strideflow._evaluation.verdicts import is_at_floor
from strideflow._report.results import bounds_of
from strideflow._report.section import Gauge, p_is, percent, shown, significant

_FIGURES = {"eer": "an equal error rate", "balanced_accuracy": "a balanced accuracy"}
_GAUGED = {"eer": "equal error rate", "balanced_accuracy": "balanced accuracy"}
#: Why a claim can stand beside an interval that includes what it rules out.
BESIDE_THE_INTERVAL = (
    "the test asks whether these runners' results could be luck, while the interval also allows for "
    "a kind of runner that the cohort happens to lack"
)


def permutation_p(p: float, permutations: int) -> str:
    floor = f", the lowest that {permutations:,} permutations can give"
    return f"{significant(p, 2)}{floor if is_at_floor(p, permutations) else ''}"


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
        p = permutation_p(head["permutation_p"], head["permutations"])
        parts.append(f"permutation p\u00a0=\u00a0{p}")
    if head["p"] is not None and head["p_from"] == "runners":
        parts.append(f"{p_is(head['p'])} over runners")
    return f" ({'; '.join(parts)})" if parts else ""


def _spans_its_rival(head: Headline) -> bool:
    bounds, rival = bounds_of(head), head["chance"]
    return bounds is not None and rival is not None and bounds[0] <= rival <= bounds[1]


def _verdict(head: Headline) -> str:
    if head["beats_chance"] is None:
        return ", with no baseline to compare it with"
    rival = "that baseline" if head["metric"] in ERRORS else "chance"
    if head["beats_chance"]:
        remark = f". That is better than {rival}, though the interval includes it"
        return f"{remark}: {BESIDE_THE_INTERVAL}" if _spans_its_rival(head) else ""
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


def aside(head: Headline, opening: str, column: str) -> str:
    """A second figure, beside that of the finding. It makes no claim of its own."""
    figure = _amount(head["value"], head["metric"], column)
    return f"{capitalised(opening)}, the figure was {figure}."


def gauge(head: Headline, column: str) -> Gauge:
    metric, bounds = head["metric"], bounds_of(head)
    value, highest = _amount(head["value"], metric, column), 1.0
    if metric in ERRORS:
        highest = 1.1 * max(head["value"], head["chance"] or 0, *(bounds or ())) or 1
    return Gauge(
        scale=(0, highest),
        value=head["value"],
        value_text=f"{_GAUGED.get(metric, 'error')} {value}",
        interval=bounds,
        rival=head["chance"],
        rival_text=_rival(head, column),
        is_clear=bool(head["beats_chance"]),
    )
