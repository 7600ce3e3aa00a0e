"""A whole run, measured by all of its sensors: what the tables, the pages and `predict` report."""

from collections.abc import Collection, Iterator
from functools import cached_property

from strideflow._core.body import Side, Site
from strideflow._core.recording import Recording
from strideflow._gait.findings import Understanding, idle_spans
from strideflow._gait.measures.columns import NO_SIDE, NO_STRIDES, SiteRow, StrideSummary, rows_at
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.sources import doubled_warnings, measure_sites, stride_sites
from strideflow._gait.measures.strides import find_strides
from strideflow._gait.measures.summary import (
    FEWEST_STRIDES,
    Leg,
    counting,
    legs_of,
    measure_cells,
    recording_value,
    why_missing,
)
from strideflow._gait.placement.advice import why_withheld
from strideflow._signal.resample import duration

#: With less running than this, a want of strides is put down to its length.
_SHORTEST_RUN_S = 4
#: A foot lands on its heel from this strike angle on. It was chosen on the labels of rbds (Fukuchi
#: et al. 2017); tests/benchmarks/sensors.py chooses it again, leaving each runner out.
_REARFOOT_FROM_DEG = 9


def _strike_type(angle_deg: float | str | None) -> str | None:
    if not isinstance(angle_deg, float):
        return None
    return "rearfoot" if angle_deg >= _REARFOOT_FROM_DEG else "non_rearfoot"


class MeasuredRun:
    def __init__(
        self,
        recording: Recording,
        understood: Understanding,
        stride_site: str | None = None,
        cut_at: Collection[str] = (),
        mass_kg: float | None = None,
    ) -> None:
        """`cut_at` are further sites, at which a study cuts strides."""
        self._recording, self._understood = recording, understood
        #: Those of strides.csv.
        self.sites = stride_sites(recording, stride_site)
        named = [*cut_at, stride_site]
        self.strides = find_strides(recording, understood, named, mass_kg)
        self.rows = rows_at(self.strides, self.sites)
        self._legs = {site: legs_of(found["rows"]) for site, found in self.strides.items()}

    @cached_property
    def legs(self) -> dict[str, list[Leg]]:
        """Those that each measure is taken from."""
        sources = measure_sites(self._recording, self.sites) if self.sites else {}
        return {
            column: [leg for site in sources.get(column, ()) for leg in self._legs[site]]
            for column in MEASURES
        }

    @cached_property
    def _running_s(self) -> float:
        if self._recording.motion():
            return duration(self._understood["activity"]["running"])
        return sum(row["stride_time_s"] / 2 for row in self.rows if row["stride_time_s"] > 0)

    def _why_no_strides(self, sites: list[Site]) -> str:
        placements, activity = self._understood["placements"], self._understood["activity"]
        of_names = (why_withheld(placements[site]) for site in sites if site in placements)
        if reason := next(filter(None, of_names), None):
            return reason
        if self._running_s >= _SHORTEST_RUN_S:
            return "the sensor shows no clear strides in this running"
        is_short = self._running_s or duration(idle_spans(activity)) < _SHORTEST_RUN_S
        return "the run is too short to measure" if is_short and placements else NO_STRIDES

    @property
    def mean_speed_m_s(self) -> float | None:
        """Over time, and so unlike the median where the pace changes."""
        legs = counting(self.legs["stride_speed_m_s"], "stride_length_m")
        means = [
            leg.values["stride_length_m"].mean() / leg.values["stride_time_s"].mean()
            for leg in legs
        ]
        return recording_value(means) if means else None

    @cached_property
    def summary(self) -> StrideSummary:
        """The recording's row of recordings.csv."""
        cells, speed_m_s = (
            measure_cells(self.legs, self._why_no_strides(self.sites)),
            self.mean_speed_m_s,
        )
        endings = ("", *(f"_{side}" for side in Side))
        return {
            "contacts": len(self.rows),
            "running_s": round(self._running_s, 1),
            "distance_m": speed_m_s and round(speed_m_s * self._running_s, 1),
            **{
                f"strike_type{each}": _strike_type(cells[f"strike_angle_deg{each}"])
                for each in endings
            },
            **cells,
            "strides_from": "; ".join(site for site in self.sites if self._legs[site]),
        }

    def _site_rows(self, site: Site) -> Iterator[SiteRow]:
        legs = [leg for leg in self._legs[site] if leg.has_enough_strides] or self._legs[site]
        for measure in (each for each in MEASURES.values() if each.is_shown_at(site)):
            for own in [[leg] for leg in sorted(legs, key=lambda leg: leg.side)] or [[]]:
                values = own[0].values.get(measure.column, ()) if own else ()
                reason = (
                    None if len(values) else why_missing(own, measure, self._why_no_strides([site]))
                )
                if len(values) or reason:
                    yield {
                        "recording": self._recording.name,
                        "site": str(site),
                        "side": own[0].side if own else NO_SIDE,
                        "measure": measure.column,
                        "value": own[0].medians[measure.column] if len(values) else None,
                        "strides": len(values),
                        "withheld": reason or "",
                    }

    @property
    def by_site(self) -> list[SiteRow]:
        """The recording's rows of sites.csv."""
        return [row for site in self.strides for row in self._site_rows(Site(site))]

    @property
    def warnings(self) -> list[str]:
        found = list(doubled_warnings(self._recording))
        if self.rows and not any(leg.has_enough_strides for leg in self.legs["stride_time_s"]):
            found.append(
                f"This run is too short to measure well: no leg has {FEWEST_STRIDES} whole strides."
            )
        return found
