"""Take each sensor's medians beside the reference's, on the same leg and over the same time."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.body import Side, Site
from strideflow._core.errors import listed
from strideflow._core.words import spoken
from strideflow._gait.measures.columns import StrideRow
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.summary import Leg, legs_of, value_of
from strideflow._prepare.cut import Cut, CutRequest, Unusable
from strideflow._signal.resample import nearest
from strideflow._studies.agreement.settings import PairingSettings
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.medians import kept_spans, plain_cut, rows_within, worn_streams

#: The kinds of fact: a sensor's median, and the reference's beside it.
OF_SENSOR, OF_REFERENCE = "sensor:", "reference:"
#: A contact counts if the other has one this near: within a stride, whatever the lag between them.
_NEAR_S = 0.8


def _near(rows: list[StrideRow], others: list[StrideRow]) -> list[StrideRow]:
    times, marks = (np.array([row["contact_s"] for row in each]) for each in (rows, others))
    marks.sort()
    is_near = np.abs(times - marks[nearest(times, marks)]) < _NEAR_S
    return [row for row, counts in zip(rows, is_near, strict=True) if counts]


def _matched(sensor: list[Leg], reference: list[Leg]) -> Iterator[tuple[list[Leg], list[Leg]]]:
    """Each side that both have. Failing that, all legs of the one against all of the other."""
    sides = [
        side
        for side in Side
        if all(any(leg.side == side for leg in legs) for legs in (sensor, reference))
    ]
    for side in sides:
        own, other = ([leg for leg in legs if leg.side == side] for legs in (sensor, reference))
        yield own, other
    if not sides:
        yield sensor, reference


def _paired_facts(
    site: Site, rows: list[StrideRow], reference: list[StrideRow]
) -> dict[str, float]:
    matched = list(_matched(legs_of(_near(rows, reference)), legs_of(_near(reference, rows))))
    noted: dict[str, float] = {}
    for measure in MEASURES:
        values = ((value_of(own, measure), value_of(other, measure)) for own, other in matched)
        if pairs := [pair for pair in values if None not in pair]:
            means = np.mean(np.array(pairs, float), axis=0).round(9).tolist()
            keys = (facts.at_site(measure, site, kind) for kind in (OF_SENSOR, OF_REFERENCE))
            noted |= dict(zip(keys, means, strict=True))
    return noted


def cut_pairs(request: CutRequest, settings: PairingSettings) -> Cut:
    recording, name = request.recording, settings["reference"]
    if not (references := names.sites_meant(name, request.strides)):
        raise Unusable(
            f"It has no {names.site_words(name)} as a reference (it has: {listed(recording.sites)})."
        )
    wanted = settings.get("sites") or request.strides
    sites = [Site(site) for site in request.strides if site in wanted and site not in references]
    if not sites:
        raise Unusable(f"It has no sensor beside the {names.site_words(name)}.")
    streams, spans = (
        worn_streams(recording, settings),
        kept_spans(request, [*sites, *references], settings["trim_s"]),
    )
    rows = rows_within(request, spans)
    reference = [row for site in references for row in rows.get(site, [])]
    noted: dict[str, str | float] = {}
    for site in sites:
        if site in rows and reference:
            noted |= _paired_facts(site, rows[site], reference)
    if not noted:
        raise Unusable(f"No sensor shows running strides while the {names.site_words(name)} does.")
    cut = plain_cut(streams, spans, noted)
    if lacking := [
        spoken(site) for site in sites if not any(key.endswith(facts.AT + site) for key in noted)
    ]:
        cut.notes.append(f"No strides beside the reference's at the {listed(lacking)}.")
    return cut
