"""A study's finding, in one sentence."""

from strideflow._evaluation.intervals import ERRORS, FEWEST_FOR_A_CLAIM
from strideflow._report import methods
from strideflow._report.section import percent, shown
from strideflow._types import Row

_FIGURES = {"eer": "an equal error rate", "balanced_accuracy": "a balanced accuracy"}


def _amount(head: Row, name: str) -> str:
    if head["metric"] == "rmse_bw":
        return f"{shown(head[name])} BW"
    return shown(head[name]) if head["metric"] in ERRORS else percent(head[name])


def _context(head: Row) -> str:
    parts = []
    if "ci_low" in head:
        parts.append(f"95\u00a0% interval {_amount(head, 'ci_low')} to {_amount(head, 'ci_high')}")
    if head["chance"] is not None:
        guess = "without any sensor" if head["metric"] in ERRORS else "chance"
        parts.append(f"{guess} {_amount(head, 'chance')}")
    if head["permutation_p"] is not None:
        parts.append(f"permutation p\u00a0=\u00a0{head['permutation_p']:.2g}")
    return f" ({'; '.join(parts)})" if parts else ""


def _verdict(head: Row) -> str:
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


def sentence(head: Row, task: str, simulated: bool) -> str:
    """`head` comes from `headline`, and `task` says what the model did, in the past tense."""
    where = methods.PROTOCOLS.get(head["protocol"], ("after tuning on new runners",))[0]
    lead = f"In simulation, {where}" if simulated else where[0].upper() + where[1:]
    figure = f"{_FIGURES.get(head['metric'], 'an error (RMSE)')} of {_amount(head, 'value')}"
    return (
        f"{lead}, the {head['model']} model {task} with {figure}{_context(head)}{_verdict(head)}."
    )
