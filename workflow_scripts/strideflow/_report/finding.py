"""A study's finding, in one sentence."""

from strideflow._evaluation.intervals import ERRORS, FEWEST_FOR_A_CLAIM
from strideflow._evaluation.rows import Headline
from strideflow._report.section import percent, shown

_FIGURES = {"eer": "an equal error rate", "balanced_accuracy": "a balanced accuracy"}


def _amount(value: float, metric: str) -> str:
    if metric == "rmse_bw":
        return f"{shown(value)} BW"
    return shown(value) if metric in ERRORS else percent(value)


def _context(head: Headline) -> str:
    parts = []
    if "ci_low" in head:
        low, high = (_amount(bound, head["metric"]) for bound in (head["ci_low"], head["ci_high"]))
        parts.append(f"95\u00a0% interval {low} to {high}")
    if head["chance"] is not None:
        guess = "without any sensor" if head["metric"] in ERRORS else "chance"
        parts.append(f"{guess} {_amount(head['chance'], head['metric'])}")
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


def sentence(head: Headline, opening: str, task: str, simulated: bool, is_own: bool = False) -> str:
    """`opening` says how the model was tested, and `task` what it did, in the past tense."""
    lead = f"In simulation, {opening}" if simulated else opening[0].upper() + opening[1:]
    model = f"the lab's own model {head['model']}" if is_own else f"the {head['model']} model"
    kind = _FIGURES.get(head["metric"], "an error (RMSE)")
    figure = f"{kind} of {_amount(head['value'], head['metric'])}"
    return f"{lead}, {model} {task} with {figure}{_context(head)}{_verdict(head)}."
