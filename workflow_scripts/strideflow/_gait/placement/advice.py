"""Put the verdict on each site into words: what the signal shows, and how to mend the name."""

from collections.abc import Iterator, Mapping

from strideflow._core.body import Segment, Site
from strideflow._core.errors import listed
from strideflow._gait.findings import Look, Placement, seen_site

_PLACES = {
    Look.FOOT: "a {side}foot",
    Look.SHANK: "a {side}shank",
    Look.LOWER_LEG: "a foot or a shank",
    Look.TRUNK: "the trunk (such as the sacrum)",
    Look.ABOVE_KNEE: "a place above the knee (the trunk or sacrum, a thigh or an arm)",
}
WRONG_SIDE = "the sensor seems to be on the other side than its name says"
_WHERE = "in the sheet's `site`, under `site_names`, in the file's headings or with `--site`"
_OVERRULE = "If the name is right, set `trust_sites: true`, or give `--trust-sites`."


def place_words(look: Look, side: str | None) -> str:
    return _PLACES[look].format(side=f"{side} " if side else "")


def why_withheld(placement: Placement) -> str | None:
    """For the cell `withheld`, if the site is misnamed."""
    if placement["copy_of"]:
        return "one sensor is listed twice"
    if placement["look"] and placement["wrong_segment"]:
        return f"the sensor looks like {place_words(placement['look'], None)}, against its name"
    return WRONG_SIDE if placement["wrong_side"] else None


def _looks_like(site: str, placement: Placement) -> str:
    assert placement["look"] is not None
    return f"{site} looks like {place_words(placement['look'], placement['side'])}"


def looks_of_unplaced(found: Mapping[str, Placement]) -> str:
    """For an error about sites whose names give no segment: each sentence starts with a space."""
    unplaced = (site for site in found if Site(site).segment == Segment.OTHER)
    seen = ((site, found[site]) for site in unplaced if found[site]["look"])
    return "".join(f" The signal of {_looks_like(site, placement)}." for site, placement in seen)


def swapped_pairs(found: Mapping[str, Placement]) -> list[tuple[Site, Site]]:
    """Sites of one segment that each seem to be on the other's side."""
    wrong = [
        Site(site)
        for site, each in found.items()
        if each["wrong_side"] and not each["wrong_segment"] and not each["copy_of"]
    ]
    return [
        (first, second)
        for at, first in enumerate(wrong)
        for second in wrong[at + 1 :]
        if first.segment == second.segment and first.side != second.side
    ]


def _of_name(site: str, placement: Placement) -> str | None:
    if original := placement["copy_of"]:
        return (
            f"{site} and {original} hold the same signal: one sensor is listed twice. {site} gives "
            "no measures. List the other sensor's file or columns in its place, or remove it."
        )
    if placement["wrong_segment"]:
        name = seen_site(placement) or "where it was worn"
        return (
            f"{_looks_like(site, placement)}, so what rests on its name is withheld. "
            f"Call it {name}, {_WHERE}. {_OVERRULE}"
        )
    if placement["wrong_side"] and placement["side"]:
        return (
            f"{_looks_like(site, placement)}, so what rests on its side is withheld. If it was "
            f"worn there, correct the name {_WHERE}. If not, its acceleration is negated, as in "
            f"Apple's files, or its axes are mirrored: mend that with `scale` under `formats`. {_OVERRULE}"
        )
    return None


def placement_warnings(found: Mapping[str, Placement]) -> Iterator[str]:
    pairs = swapped_pairs(found)
    for first, second in pairs:
        yield (
            f"{first} and {second} look swapped: they move as each other's side does. What rests on "
            f"the side is withheld. Exchange their names {_WHERE}. Acceleration that is negated on "
            f"both, as in Apple's files, looks the same. {_OVERRULE}"
        )
    for site, placement in found.items():
        if not any(site in pair for pair in pairs) and (warning := _of_name(site, placement)):
            yield warning
        if placement["turns"]:
            moments = listed(f"{(start + end) / 2:.0f} s" for start, end in placement["turns"])
            yield (
                f"{site} turned on its mount at about {moments}. Its strides are measured in each "
                "part's own axes. For a model, keep one part with `start_s` or `end_s`."
            )
        if placement["still"]:
            times = listed(f"{start:.0f} to {end:.0f} s" for start, end in placement["still"])
            yield (
                f"{site} lies still from {times}, while another sensor runs on. It may have come "
                "off. Leave that part out with `start_s` or `end_s`."
            )
