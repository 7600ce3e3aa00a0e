"""Set each sensor's values against the reference's, and write the tables."""

from collections.abc import Iterator, Mapping

import numpy as np

from strideflow._core.body import PLATE, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._evaluation.linear.decisions import holm
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Need
from strideflow._prepare.index import IndexedRecording
from strideflow._studies.agreement import paper
from strideflow._studies.agreement.pairing import OF_REFERENCE, OF_SENSOR
from strideflow._studies.agreement.rows import Figures, MeasureRow, Outcome, PairRow
from strideflow._studies.agreement.settings import AnalysisSettings, QuestionSettings
from strideflow._studies.agreement.statistics import Agreement, agreement
from strideflow._studies.analysis import Analysis
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.journal import write_paper

_COLUMNS = (
    "measure",
    "site",
    "runners",
    "bias",
    *Figures.__annotations__,
    "recordings",
    "reference",
)


def _is_wanted(measure: str, site: str, settings: QuestionSettings) -> bool:
    """Unasked, the shock at one segment is not set against that at another: they truly differ."""
    if named := settings.get("measures"):
        places = (at for name, at in map(names.parts_of, named) if name == measure)
        return any(not at or names.sites_meant(at, [site]) for at in places)
    reference = names.as_site(settings["reference"])
    return Site(site).segment == reference.segment or Need.IMPACT not in MEASURES[measure].needs


def _pairs(
    recordings: Mapping[str, IndexedRecording], settings: QuestionSettings
) -> Iterator[PairRow]:
    named = (names.parts_of(name)[0] for name in settings.get("measures") or MEASURES)
    for measure in dict.fromkeys(named):
        for name, recording in recordings.items():
            references = facts.by_site(measure, recording.facts, OF_REFERENCE)
            for site, value in facts.by_site(measure, recording.facts, OF_SENSOR).items():
                if _is_wanted(measure, site, settings):
                    yield {
                        "measure": measure,
                        "site": site,
                        "runner": recording.runner,
                        "recording": name,
                        "sensor": value,
                        "reference": references[site],
                        "difference": round(value - references[site], 9),
                    }


def _figures(found: Agreement) -> Figures:
    bias, slope = found.bias, found.slope
    figures: Figures = {
        "loa_low": found.lower.value,
        "loa_high": found.upper.value,
        "bias_low": bias.value - bias.reach,
        "bias_high": bias.value + bias.reach,
        "t": bias.t,
        "df": bias.freedom,
        "p": bias.p,
        "effect_size": found.size.value,
        "effect_size_low": found.size.low,
        "effect_size_high": found.size.high,
        "loa_low_ci_low": found.lower.bounds[0],
        "loa_low_ci_high": found.lower.bounds[1],
        "loa_high_ci_low": found.upper.bounds[0],
        "loa_high_ci_high": found.upper.bounds[1],
        "rmse": found.rmse,
    }
    if slope:
        figures["slope"], figures["slope_p"], figures["intercept"] = (
            slope.value,
            slope.p,
            found.intercept,
        )
        figures["slope_low"], figures["slope_high"] = (
            slope.value - slope.reach,
            slope.value + slope.reach,
        )
    return figures


def _measure_row(pairs: list[PairRow], reference: str) -> MeasureRow:
    sensor, true = np.array([(pair["sensor"], pair["reference"]) for pair in pairs]).T
    found = agreement(
        sensor,
        true,
        np.array([pair["runner"] for pair in pairs]),
        names.as_site(reference) == PLATE,
    )
    by_runner = group_by(pairs, lambda pair: pair["runner"]).values()
    row: MeasureRow = {
        "measure": pairs[0]["measure"],
        "site": pairs[0]["site"],
        "runners": len(by_runner),
        "bias": float(
            np.mean([np.mean([pair["difference"] for pair in own]) for own in by_runner])
        ),
        "recordings": len(pairs),
        "reference": reference,
    }
    return {**row, **_figures(found)} if found else row


def agreements(recordings: Mapping[str, IndexedRecording], settings: QuestionSettings) -> Outcome:
    cases = group_by(
        _pairs(recordings, settings), lambda pair: (pair["measure"], pair["site"])
    ).values()
    rows = [_measure_row(pairs, settings["reference"]) for pairs in cases]
    of_bias = holm(np.array([row.get("p", np.nan) for row in rows])).tolist()
    of_slope = holm(np.array([row.get("slope_p", np.nan) for row in rows])).tolist()
    for row, bias_p, slope_p in zip(rows, of_bias, of_slope, strict=True):
        row["p_adjusted"], row["slope_p_adjusted"] = bias_p, slope_p
    return {"measures": rows, "pairs": [pair for pairs in cases for pair in pairs]}


def assess_agreement(analysis: Analysis[AnalysisSettings]) -> None:
    outcome = agreements(analysis.index.recordings, analysis.settings)
    if not outcome["pairs"]:
        wanted = listed(analysis.settings.get("measures") or ["any measure"])
        raise StrideflowError(
            f"agreement: no sensor gives {wanted} beside the reference. strides/sites.csv says what each "
            "gives, and what is withheld. Change `measures`."
        )
    analysis.write_table("measures", outcome["measures"], _COLUMNS)
    analysis.write_table("pairs", outcome["pairs"], list(PairRow.__annotations__))
    write_paper(analysis, paper.paper(outcome, analysis), paper.wide_table(outcome), outcome)
