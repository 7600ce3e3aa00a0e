"""Set what each sensor looks like against its site's name. Where the signal is unsure, the name stands."""

from itertools import combinations

from strideflow._core.body import Quantity, Segment, Site
from strideflow._core.recording import Recording
from strideflow._core.types import Span
from strideflow._gait.activity.gaits import Votes
from strideflow._gait.findings import LOWER_LEGS, Look, Placement
from strideflow._gait.placement.copies import are_copies
from strideflow._gait.placement.looks import look_of
from strideflow._gait.placement.mounts import mount_of
from strideflow._signal.resample import union, without

_NEAR_KNEE = (Segment.LEG, Segment.THIGH, Segment.POCKET)
_ABOVE_KNEE = (*_NEAR_KNEE, Segment.TRUNK, Segment.ARM)
#: The names that each look bears out. A thigh near the knee can move much as a shank does.
_FITS = {
    Look.FOOT: (Segment.FOOT,),
    Look.SHANK: (Segment.SHANK, *_NEAR_KNEE),
    Look.LOWER_LEG: (Segment.FOOT, Segment.SHANK, *_NEAR_KNEE),
    Look.TRUNK: _ABOVE_KNEE,
    Look.ABOVE_KNEE: _ABOVE_KNEE,
}


def contradictions(site: Site, look: Look, side: str | None) -> tuple[bool, bool]:
    """Whether the segment of a name is wrong, and whether its side is."""
    wrong_segment = site.segment != Segment.OTHER and site.segment not in _FITS[look]
    # The side of a thigh is not known to show as a shank's does.
    names_side = site.side is not None and site.segment not in (Segment.THIGH, Segment.POCKET)
    return wrong_segment, names_side and side not in (None, site.side)


def _alone(recording: Recording, site: Site, votes: Votes, running: list[Span]) -> Placement:
    streams, still = recording.motion([site]), votes.still(site)
    running = without(running, still)
    look, side, turns, mount = None, None, list[Span](), list[list[float]]()
    if streams[0].quantity == Quantity.ACC and not streams[0].gravity_free:
        look, side = look_of(streams, running)
        # An arm is held in many ways, and a sensor with no known place may be on one.
        if look in LOWER_LEGS or site.segment not in (Segment.ARM, Segment.OTHER):
            turns, mount = mount_of(streams if look in LOWER_LEGS else streams[:1], running)
        if turns:
            look, side = look_of(streams, without(running, turns))
    wrong_segment = wrong_side = False
    if look and not recording.trusts_sites:
        wrong_segment, wrong_side = contradictions(site, look, side)
    return {
        "look": look,
        "side": side,
        "wrong_segment": wrong_segment,
        "wrong_side": wrong_side,
        "copy_of": None,
        "turns": turns,
        "still": still,
        "mount": mount,
    }


def _mark_copy(sites: tuple[Site, Site], found: dict[Site, Placement]) -> None:
    """The one whose name fits the signal better stays."""
    kept, copy = sorted(sites, key=lambda at: (found[at]["wrong_segment"], found[at]["wrong_side"]))
    found[copy]["copy_of"] = found[kept]["copy_of"] or kept
    if kept.side != copy.side and None not in (kept.side, copy.side) and not found[kept]["side"]:
        found[kept]["wrong_side"] = True


def _doubt_partners(found: dict[Site, Placement]) -> None:
    """If one of a pair is surely on the other side, its partner is too, unless that shows its own."""
    swapped = [site for site, each in found.items() if each["wrong_side"] and not each["copy_of"]]
    for site, placement in found.items():
        partners = (other for other in swapped if other.segment == site.segment)
        if (
            site.side
            and not placement["side"]
            and any(other.side != site.side for other in partners)
        ):
            placement["wrong_side"] = True


def placements(recording: Recording, votes: Votes) -> dict[Site, Placement]:
    activity = votes.activity()
    found = {
        site: _alone(recording, site, votes, activity["running"]) for site in recording.worn_sites
    }
    _doubt_partners(found)
    moving = union([*activity["running"], *activity["walking"]])
    for sites in combinations(found, 2):
        if are_copies(recording, sites, moving):
            _mark_copy(sites, found)
    return found
