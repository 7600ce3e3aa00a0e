"""One recording, as it was understood: for the one-run page, and for each recording of a report."""

import numpy as np

from strideflow._core.body import MOTION, Quantity, Site
from strideflow._core.grouping import group_by
from strideflow._core.types import Json
from strideflow._core.words import capitalised, clock, counted, spoken
from strideflow._gait.findings import ACTIVITY_WORDS, activity_words, by_kind
from strideflow._gait.measures.columns import NO_SIDE, NO_STRIDES, withheld_reasons
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.preview import Foot, Preview, Trace
from strideflow._report.charts import Chart, padded
from strideflow._report.measures import measure_lines, withheld_lines
from strideflow._report.section import Section
from strideflow._signal.resample import duration

_IN_MINUTES_FROM_S = 300
#: A chart of a measure spans at least this share of its size.
_LEAST_RANGE = 0.1


def overview(seen: Preview) -> str:
    parts = activity_words(seen)
    text = f"{clock(duration(seen['recorded']))} recorded"
    text += f": {parts}." if parts else "."
    for site, seconds in seen["short_s"].items():
        text += f" The {spoken(site)} has only {clock(seconds)}."
    if seen["summary"] is None:
        return f"{text} No site names a part of the body, so no strides were looked for."
    if not seen["feet"]:
        reason = withheld_reasons(str(seen["summary"]["withheld"]))["stride_time_s"]
        if reason == NO_STRIDES:
            return f"{text} No running strides were found."
        return f"{text} No strides were measured: {reason}."
    sites = " and ".join(dict.fromkeys(spoken(foot["site"]) for foot in seen["feet"]))
    return f"{text} {counted(int(seen['summary']['contacts'] or 0), 'running contact')} at {sites}."


def _time_axis(seen: Preview) -> tuple[float, str, tuple[float, float]]:
    """Seconds per unit, the label and the range."""
    spans = [*seen["recorded"], *(bout for foot in seen["feet"] for bout in foot["bouts"])]
    start, end = float(np.min(spans)), float(np.max(spans))
    unit_s, label = (60, "Time (min)") if end - start > _IN_MINUTES_FROM_S else (1, "Time (s)")
    return unit_s, label, (start / unit_s, end / unit_s)


def _timeline(seen: Preview) -> Json:
    unit_s, label, extent = _time_axis(seen)
    chart = Chart("", label, extent)
    lanes = np.linspace(0.5, 1, len(seen["feet"]) + 1)
    for style, spans in [("recorded", seen["recorded"]), *by_kind(seen).items()]:
        chart.bars([(start / unit_s, end / unit_s) for start, end in spans], style, (0, 0.45))
    for foot, top, bottom in zip(seen["feet"], lanes, lanes[1:], strict=False):
        spans = [(start / unit_s, end / unit_s) for start, end in foot["bouts"]]
        chart.bars(spans, foot["side"], (top, bottom - 0.06))
    return chart.plain()


def _measured(quantity: str) -> str:
    sensor = MOTION[Quantity(quantity)]
    return f"{sensor.measures} ({sensor.unit})"


def _signal(seen: Preview, pieces: list[Trace]) -> Json:
    site, quantity = pieces[0]["site"], pieces[0]["quantity"]
    title = "Vertical force (N)"
    if quantity != Quantity.FORCE:
        title = f"{capitalised(spoken(site))}: {_measured(quantity)}"
    highest = max(max(piece["size"]) for piece in pieces) or 1
    chart = Chart(title, "Time (s)", seen["excerpt"], (0, 1.05 * highest))
    feet = [foot for foot in seen["feet"] if foot["site"] == site]
    for piece in pieces:
        style = feet[0]["side"] if len(feet) == 1 else "signal"
        chart.line(np.array(piece["time_s"]), np.array(piece["size"]), style)
    for foot in feet:
        chart.rules(np.array(foot["contacts_s"]), "contact")
        chart.rules(np.array(foot["toe_offs_s"]), "toe-off")
    return chart.plain()


def _mean_stride(feet: list[Foot], quantity: str) -> Json:
    curves = [(foot["side"], np.array(foot["mean_stride"][quantity])) for foot in feet]
    highest = max(float((mean + spread).max()) for _, (mean, spread) in curves) or 1
    title = capitalised(_measured(quantity))
    chart = Chart(title, "Stride, from the foot's contact (%)", (0, 100), (0, 1.05 * highest))
    for side, (mean, spread) in curves:
        stride = np.linspace(0, 100, len(mean))
        chart.band(stride, mean - spread, mean + spread, side)
        chart.line(stride, mean, side)
    return chart.plain()


def _over_time(seen: Preview, measure: str) -> Json:
    unit_s, label, extent = _time_axis(seen)
    values = [np.array(foot["over_time"][measure]) for foot in seen["feet"]]
    heading = MEASURES[measure].name.heading
    chart = Chart(heading, label, extent, padded(np.concatenate(values), _LEAST_RANGE))
    for foot, of_foot in zip(seen["feet"], values, strict=True):
        chart.dots(np.array(foot["over_time"]["contact_s"]) / unit_s, of_foot, foot["side"])
    return chart.plain()


def _strides(section: Section, seen: Preview, sides: dict[str, str]) -> None:
    feet, summary = seen["feet"], seen["summary"] or {}
    having = {name: [foot for foot in feet if name in foot["mean_stride"]] for name in MOTION}
    means = [_mean_stride(some, quantity) for quantity, some in having.items() if some]
    section.charts("The mean stride, ± SD.", means, sides, are_wide=True)
    # The strides that are left of a withheld measure would mislead.
    measures = [name for name in feet[0]["over_time"] if summary.get(name) is not None]
    measures = [
        name
        for name in measures
        if any(np.isfinite(foot["over_time"][name]).any() for foot in feet)
    ]
    caption = "Measures over time. In a long run, each dot is the median of several strides."
    section.charts(caption, [_over_time(seen, measure) for measure in measures], sides)


def _leg_words(foot: Foot) -> str:
    site, side = spoken(foot["site"]), foot["side"]
    return site if side == NO_SIDE or Site(foot["site"]).side == side else f"{site}, {side} steps"


def describe_recording(section: Section, seen: Preview, lists_measures: bool = True) -> None:
    section.sentence = overview(seen)
    if summary := seen["summary"]:
        lines = measure_lines(summary) if lists_measures else []
        columns = 3 if any(line.left_against_right for line in lines) else 2
        header = ("Measure", "Median", "Left minus right (95 % interval)")
        caption = "Stride measures. With both sides, the mean of their medians"
        section.table(caption, header[:columns], (line[:columns] for line in lines))
        withheld = withheld_lines(str(summary["withheld"]))
        section.table("Withheld, as the signal cannot support it", ("Measures", "Reason"), withheld)
    by_side = group_by(seen["feet"], lambda foot: foot["side"]).items()
    sides = {side: " and ".join(map(_leg_words, feet)) for side, feet in by_side}
    strides = {side: f"strides at {site}" for side, site in sides.items()}
    section.charts(
        "Where the runner ran.", [_timeline(seen)], ACTIVITY_WORDS | strides, are_wide=True
    )
    by_stream = group_by(seen["traces"], lambda trace: (trace["site"], trace["quantity"]))
    section.charts(
        "A few seconds of each signal, as its size over all three axes.",
        [_signal(seen, pieces) for pieces in by_stream.values()],
        {"contact": "contact", "toe-off": "toe-off"} if seen["feet"] else {},
        are_wide=True,
    )
    if seen["feet"]:
        _strides(section, seen, sides)
