"""Judge a recording's placement and activity, once. All that follows reads this verdict.

1. The accelerometers say roughly when the wearer runs (`activity/gaits.py`).
2. That running shows where each sensor is worn (`placement/`).
3. Where a run and a brisk walk are hard to tell apart, a foot's IMU decides stride by stride.
"""

from collections.abc import Mapping

from strideflow._core.body import Segment, Site
from strideflow._core.recording import Recording
from strideflow._core.types import Span
from strideflow._gait.activity.gaits import Votes
from strideflow._gait.findings import Activity, Placement, Understanding
from strideflow._gait.measures.limits import knows_stance, shows_impacts
from strideflow._gait.placement.verdict import placements
from strideflow._signal.resample import overlap, union, without

#: Strides are looked for this far beyond an unclear moment, so that those about it are whole.
_CONTEXT_S = 3
#: Strides that are no run also decide for this long about them, unless a running stride is there.
_REACH_S = 1.5


def _widened(spans: list[Span], by_s: float) -> list[Span]:
    return union((start - by_s, end + by_s) for start, end in spans)


def _by_the_feet(
    recording: Recording, found: Mapping[Site, Placement], votes: Votes, rough: Activity
) -> Activity:
    runs, walks = list[Span](), list[Span]()
    for site, placement in found.items():
        streams = recording.motion([site])
        if not site.is_foot or placement["wrong_segment"] or not (unclear := votes.unclear(site)):
            continue
        if knows_stance(streams):
            # Imported late: it needs scipy.signal, which takes longer than reading most batches.
            from strideflow._gait.events.detection import judged_strides

            searched = without(_widened(unclear, _CONTEXT_S), placement["turns"])
            running, others = judged_strides(streams, searched)
            runs += running
            walks += overlap(others, unclear)
    runs = union(runs)
    no_runs = overlap(rough["running"], without(_widened(walks, _REACH_S), runs))
    return {
        "running": union([*without(rough["running"], no_runs), *runs]),
        "walking": without(union([*rough["walking"], *no_runs]), runs),
        "standing": without(rough["standing"], runs),
        "other": without(rough["other"], runs),
    }


def understand(recording: Recording) -> Understanding:
    votes = Votes(recording)
    found = placements(recording, votes)
    lower_legs = []
    for site, placement in found.items():
        streams = recording.motion([site])
        is_low = site.segment in (Segment.FOOT, Segment.SHANK) and not placement["wrong_segment"]
        if is_low and not streams[0].gravity_free and shows_impacts(streams):
            lower_legs.append(site)
    activity = _by_the_feet(recording, found, votes, votes.activity(lower_legs))
    return {"activity": activity, "placements": {str(site): each for site, each in found.items()}}
