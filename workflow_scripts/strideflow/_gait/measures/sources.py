"""Which of a recording's sensors its strides and each of its values come from."""

from collections.abc import Iterator

from strideflow._core.body import PLATE, Gives, Segment, Site
from strideflow._core.grouping import group_by
from strideflow._core.recording import Recording
from strideflow._core.words import spoken
from strideflow._gait.measures.declared import MEASURES

#: Those that show most come first. A plate is the reference, so it stands in for no worn sensor.
_PREFERRED = (
    *(Segment.FOOT, Segment.SHANK, Segment.TRUNK, Segment.LEG),
    *(Segment.THIGH, Segment.POCKET, Segment.ARM, Segment.PLATE),
)


def measured_sites(recording: Recording) -> list[Site]:
    """An insole's estimate of force is no plate."""
    has_plate = recording.plate is not None and not recording.plate.from_insole
    worn = [site for site in recording.worn_sites if site.gives(Gives.CADENCE)]
    return [*worn, PLATE] if has_plate else worn


def _place(site: Site) -> tuple[Segment, str | None]:
    """Sites of one place show the same steps. A leg's sensor without a side may be on either leg."""
    return site.segment, (site.side or site) if site.gives(Gives.CONTACTS) else None


def _best(recording: Recording, sites: list[Site]) -> Site:
    def rank(site: Site) -> tuple[bool, int, int]:
        return not site.is_on_pelvis, -len(recording.motion([site])), site.height

    return min(sites, key=rank)


def by_segment(recording: Recording) -> list[list[Site]]:
    """One sensor for each place, from the best segment to the worst."""
    places = group_by(measured_sites(recording), _place).values()
    found = group_by((_best(recording, sites) for sites in places), lambda site: site.segment)
    return [found[segment] for segment in _PREFERRED if segment in found]


def stride_sites(recording: Recording, stride_site: str | None) -> list[Site]:
    """The named site if the recording has it, and else those of its best segment."""
    named = [
        site for site in (*recording.worn_sites, *measured_sites(recording)) if site == stride_site
    ]
    return named[:1] or next(iter(by_segment(recording)), [])


def measure_sites(recording: Recording, sites: list[Site]) -> dict[str, list[Site]]:
    """For each measure: the stride `sites`, or the best others if those cannot show it.

    One that is withheld at its sites is not taken from others, as sensors differ in their errors.
    """
    choices = [sites, *by_segment(recording)]
    return {
        column: next((each for each in choices if measure.is_shown_at(each[0])), sites)
        for column, measure in MEASURES.items()
    }


def doubled_warnings(recording: Recording) -> Iterator[str]:
    for alike in group_by(measured_sites(recording), _place).values():
        if len(alike) > 1 and alike[0].gives(Gives.CONTACTS):
            yield (
                f"{' and '.join(alike)} are on one {spoken(alike[0].segment)}. The run's values use "
                f"{_best(recording, alike)}; each sensor's own figures are listed apart."
            )
