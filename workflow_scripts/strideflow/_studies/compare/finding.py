"""The compare study's finding, in words and in one small picture."""

import math

from strideflow._core.errors import listed
from strideflow._core.words import counted, with_unit, words_of
from strideflow._gait.measures.declared import MEASURES
from strideflow._report.finding import lead_of
from strideflow._report.section import Gauge, p_is, shown
from strideflow._report.waveforms import differing
from strideflow._studies.compare.design import INDEPENDENT, MIXED, PAIRED
from strideflow._studies.compare.measures import MeasureRow, Outcome

_DESIGNS = {PAIRED: "a paired", INDEPENDENT: "an independent", MIXED: "a mixed"}
_MOST_NAMED = 4


def signed(value: float) -> str:
    return f"+{shown(value)}" if value > 0 else shown(value)


def interval_of(row: MeasureRow) -> str:
    return f"{shown(row['ci_low'])} to {shown(row['ci_high'])}" if math.isfinite(row["p"]) else ""


def _restates(row: MeasureRow) -> bool:
    return row["measure"] == "peak_force_bw"


def _tested(outcome: Outcome) -> list[MeasureRow]:
    """The clearest first. Peak force only restates the duty factor, so it never leads."""
    rows = (row for row in outcome["measures"] if math.isfinite(row["p"]))
    return sorted(
        rows, key=lambda row: (not row["significant"], _restates(row), row["p_adjusted"], row["p"])
    )


def _clearest(row: MeasureRow, label: str) -> str:
    name = MEASURES[row["measure"]].name
    amount = name.with_unit(shown(abs(row["difference"])))
    low, high = sorted(abs(row[bound]) for bound in ("ci_low", "ci_high"))
    first, second = with_unit(row["group_a"], label), with_unit(row["group_b"], label)
    return (
        f"Clearest: {name.words} is {amount} {'higher' if row['difference'] > 0 else 'lower'} "
        f"for {second} than for {first} (95\u00a0% interval {shown(low)} to {shown(high)}; adjusted "
        f"{p_is(row['p_adjusted'])})."
    )


def sentence(outcome: Outcome, label: str, runners: str, simulated: bool) -> str:
    designs = {row["design"] for row in outcome["measures"]}
    design = _DESIGNS[designs.pop() if len(designs) == 1 else MIXED]
    lead = lead_of(f"in {design} comparison of {runners} by {words_of(label)}", simulated)
    tested = _tested(outcome)
    if not tested:
        return f"{lead}, nothing could be tested: the runners are too few for any claim."
    count = counted(len({row["measure"] for row in tested}), "stride measure")
    significant = dict.fromkeys(row["measure"] for row in tested if row["significant"])
    changed = [MEASURES[column].name.words for column in significant]
    waveforms = ""
    if found := differing(outcome["waveforms"]):
        tests = counted(len(outcome["waveforms"]), "test")
        waveforms = f" The mean waveforms differ in {found} of {tests}."
    if not changed:
        caveat = "which does not show that they are the same"
        return f"{lead}, none of {count} clearly differs, {caveat}.{waveforms}"
    verb = "differs" if len(changed) == 1 else "differ"
    names = listed(changed, _MOST_NAMED)
    return f"{lead}, {len(changed)} of {count} {verb}: {names}. {_clearest(tested[0], label)}{waveforms}"


def gauge(outcome: Outcome) -> Gauge | None:
    """Of the clearest difference."""
    if not (tested := _tested(outcome)):
        return None
    row = tested[0]
    name = MEASURES[row["measure"]].name
    reach = 1.1 * max(abs(row["ci_low"]), abs(row["ci_high"]))
    return Gauge(
        scale=(-reach, reach),
        value=row["difference"],
        value_text=f"{name.words} {name.with_unit(signed(row['difference']))}",
        interval=(row["ci_low"], row["ci_high"]),
        rival=0,
        rival_text="no difference",
        is_clear=row["significant"],
    )
