"""The commands' answers as lines for people to read."""

from collections.abc import Iterator

from strideflow._core.errors import listed
from strideflow._core.types import Json
from strideflow._core.words import capitalised, counted, joined, spoken, with_unit, words_of
from strideflow._report import coach
from strideflow._report.measures import measure_lines, withheld_lines

_MOST_CLASSES = 30


def _warnings(warnings: list[str], indent: str = "") -> Iterator[str]:
    return (f"{indent}Warning: {warning}" for warning in warnings)


def _measures(values: Json) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, int | float):
            yield f"  {capitalised(words_of(name))}: {with_unit(f'{value:.3g}', name)}"


def _withheld(summary: Json, indent: str) -> Iterator[str]:
    for measures, reason in withheld_lines(summary["withheld"]):
        yield f"{indent}Withheld, as {reason}: {measures.lower()}."


def _stride_measures(summary: Json) -> Iterator[str]:
    lines = measure_lines(summary)
    if any(line.left_against_right for line in lines):
        yield f"  {'':25}{'Median':16}Left minus right (95% interval)"
    for line in lines:
        yield f"  {line.name:25}{line.median:16}{line.left_against_right}".rstrip()
    yield from _withheld(summary, "  ")


def _error_rate(result: Json, name: str) -> str:
    rate, bounds = result[name], result[f"{name}_interval"]
    if not bounds:
        return f"{rate:.1%}"
    return f"{rate:.1%} (95% interval {bounds[0]:.0%} to {bounds[1]:.0%})"


def _validation(validated: Json) -> str:
    text = f"{validated['metric']} {validated['value']:.3g}"
    if validated["ci_low"] != validated["ci_high"]:
        text += f" (95% interval {validated['ci_low']:.3g} to {validated['ci_high']:.3g})"
    if validated["chance"] is not None:
        text += f", against {validated['chance']:.3g} for guessing"
    return f"Validated ({validated['protocol']}): {text}"


def _between(span: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:g}" for value in span))


def _trained_on(cohort: Json) -> Iterator[str]:
    kind = "simulated runner" if cohort["simulated"] else "runner"
    counts = f"{counted(cohort['recordings'], 'recording')}, {counted(cohort['samples'], 'sample')}"
    yield f"Trained on: {counted(cohort['runners'], kind)} ({counts})"
    yield from (f"  {name}: {counted(n, kind)}" for name, n in cohort["runners_by_class"].items())
    if cohort["amounts"]:
        yield f"  Labels from {_between(cohort['amounts'])}"
    cadence = cohort["cadence_steps_min"]
    pace = f", at {_between(list(map(round, cadence)))} steps a minute" if cadence else ""
    yield f"  {capitalised(joined(cohort['activities']))}{pace}"


def _card(card: Json) -> Iterator[str]:
    yield f"Model: {card['model']}, of the {card['study']} study, by strideflow {card['strideflow']}"
    if card["classes"]:
        yield f"Predicts {card['label'] or 'runner'}: {listed(card['classes'], _MOST_CLASSES)}"
    else:
        yield f"Predicts {card['label'] or 'a curve for each step'}"
    yield "Sensors:"
    for sensor in card["sensors"]:
        rates = (
            f"; recorded at {_between(sensor['recorded_hz'])} Hz" if sensor["recorded_hz"] else ""
        )
        channels = (name.removeprefix(f"{sensor['site']}_") for name in sensor["channels"])
        yield f"  {sensor['site']}: {', '.join(channels)}{rates}"
    settings = ((key, value) for key, value in card["preparation"].items() if value is not None)
    yield f"Preparation: {', '.join(f'{key} {value}' for key, value in settings)}"
    yield from _trained_on(card["trained_on"])
    if card["validated"]:
        yield f"{_validation(card['validated'])}, on {counted(card['validated']['runners'], 'runner')}"
    yield f"Checksum, which matches: {card['sha256']}"
    yield from _warnings(card["warnings"])


def status(result: Json) -> Iterator[str]:
    width = max(len(each["name"]) for each in result["results"])
    for each in result["results"]:
        reason = f": {each['reason']}." if each["reason"] else ""
        yield f"{each['name']:{width}}  {each['state']}{reason}"
        if each["command"]:
            yield f"{'':{width}}  Run: {each['command']}"


def inspect(result: Json) -> Iterator[str]:
    if "trained_on" in result:
        yield from _card(result)
        return
    yield f"Format: {result['format']}"
    for sensor in result["sensors"]:
        rate = f"{sensor['rate_hz']:.5g} Hz" if sensor["rate_hz"] else "rate unknown"
        facts = [f"{sensor['samples']:,} samples", rate]
        if sensor["duration_s"]:
            facts.append(f"{sensor['duration_s']:.1f} s")
        if sensor["gaps"]:
            facts.append(counted(sensor["gaps"], "gap"))
        if sensor["peak_force_n"] is not None:
            facts.append(f"peak {sensor['peak_force_n']:.0f} N")
        if sensor["median_acc_norm_m_s2"] is not None:
            facts.append(f"median acceleration {sensor['median_acc_norm_m_s2']:.3g} m/s²")
        if sensor["p95_gyr_norm_deg_s"] is not None:
            facts.append(f"95th percentile of rotation {sensor['p95_gyr_norm_deg_s']:.4g} deg/s")
        if sensor["looks_like"]:
            facts.append(f"looks like: {spoken(sensor['looks_like'])}")
        yield f"{sensor['site'] or 'Sensor (site not named)'}: {', '.join(facts)}"
    if result["ignored"]:
        yield f"Ignored: {', '.join(result['ignored'])}"
    yield from _warnings(result["warnings"])


def predict(result: Json) -> Iterator[str]:
    for study, answer in result["studies"].items():
        if "curve_bw" in answer:
            yield f"{study}: {answer['steps']} steps (--json gives the curve and its band)"
            yield from _measures(answer["measures"])
        else:
            share = answer.get("confidence")
            confidence = f" (confidence {share:.0%})" if share else ""
            yield f"{study}: {answer['label']} = {answer['prediction']}{confidence}"
        if answer["own_model"]:
            yield f"  By the lab's own model {answer['model']}"
        if answer["validated"]:
            yield f"  {_validation(answer['validated'])}"
        if answer.get("false_unknown_rate") is not None:
            yield f"  Enrolled runners called unknown: {_error_rate(answer, 'false_unknown_rate')}"
            yield f"  Strangers given a name: {_error_rate(answer, 'false_known_rate')}"
        yield from _warnings(answer["warnings"], "  ")
    if result["strides"]:
        yield "strides:"
        yield from _stride_measures(result["strides"])
    yield from (f"{study}: skipped. {reason}" for study, reason in result["skipped"].items())
    yield from _warnings(result["warnings"])


def verify(result: Json) -> Iterator[str]:
    yield f"Decision: {'same runner' if result['same_runner'] else 'different runner'}"
    yield f"Score {result['score']:.3f}, threshold {result['threshold']:.3f}"
    if result["error_rates_from"] is None:
        yield "Expected errors: unknown"
    else:
        yield f"Expected errors per window ({result['error_rates_from']}):"
        yield f"  false accepts: {_error_rate(result, 'false_accept_rate')}"
        yield f"  false rejects: {_error_rate(result, 'false_reject_rate')}"
    yield from _warnings(result["warnings"])


def _aligned(table: coach.Table) -> Iterator[str]:
    rows = [("", *table.header[1:]), *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield f"{table.caption}:"
    yield from (f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows)


def strides(result: Json) -> Iterator[str]:
    summary, readings = result["summary"], result["measures"]
    yield result["overview"]
    if readings:
        headline = coach.headline(summary).items()
        yield " ".join(f"{name}: {text}." for name, text in headline)
        for table in coach.tables(summary, readings):
            yield from _aligned(table)
        yield from coach.asymmetry_lines(summary, readings)
        yield result["reference"]
        yield from _withheld(summary, "")
    yield from _warnings(result["warnings"])
    if result["page"]:
        yield f"Report: {result['page']}"
