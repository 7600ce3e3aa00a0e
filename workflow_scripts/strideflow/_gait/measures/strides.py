"""Find a recording's strides, and measure each."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import cast

import numpy as np

from strideflow._core.body import PLATE, Gives, Quantity, Segment, Side, Site
from strideflow._core.grouping import group_by
from strideflow._core.recording import Recording
from strideflow._core.types import Array
from strideflow._gait.events.by_site import landings, site_events
from strideflow._gait.events.detection import cycles
from strideflow._gait.events.grid import STEPS_PER_STRIDE, Events
from strideflow._gait.findings import Placement, Understanding
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    DECIMALS,
    NO_SIDE,
    ONE_FOOT,
    BodyAxes,
    StrideRow,
    Strides,
    rows_at,
    side_by_name,
    withheld_reasons,
    withheld_text,
)
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.movement import Movement
from strideflow._gait.measures.sources import by_segment, measured_sites, stride_sites
from strideflow._gait.measures.withholding import Inspector
from strideflow._gait.plate.lag import estimate_lag
from strideflow._gait.plate.plate_events import plate_events
from strideflow._gait.understanding import understand
from strideflow._signal.resample import nearest

#: Of a stride. A contact of the other foot outside these is not the next step.
_STEP_SHARES = (0.3, 0.7)
#: Two sensors see the same step if their contacts are this close.
_SAME_STEP_S = 0.08
_ATTENUATION = "shock_attenuation_percent"
_IMPOSSIBLE = "the value is outside what a runner can give"


def _sides(site: Site, events: Events, placement: Placement | None) -> list[str]:
    if events.sides:
        return [str(side or NO_SIDE) for side in events.sides]
    is_named = site.gives(Gives.CONTACTS) and placement and not placement["wrong_side"]
    # A thigh whose landings are unclear has a mark for every step, of either foot.
    side = site.side if is_named and not events.has_every_step else None
    return [str(side or NO_SIDE)] * len(events.contact)


def _site_rows(
    recording: Recording, site: Site, found: list[Events], placement: Placement | None
) -> Iterator[StrideRow]:
    inspector = Inspector(recording.motion([site]) or recording.of(Quantity.FORCE), placement)
    for events in found:
        movement = Movement(events, site)
        columns = {"contact_s": movement.contact_s, "toe_off_s": movement.toe_off_s}
        all_reasons = inspector.reasons(events)
        for column, measure in MEASURES.items():
            if measure.is_shown_at(site) and not all(column in each for each in all_reasons):
                columns[column] = measure.compute(movement)
                for stride in np.flatnonzero(measure.is_impossible(columns[column])):
                    all_reasons[stride].setdefault(column, _IMPOSSIBLE)
        strides = np.round(list(columns.values()), DECIMALS).T.tolist()
        sides = _sides(site, events, placement)
        for values, reasons, side in zip(strides, all_reasons, sides, strict=True):
            place = {"recording": recording.name, "side": side, "site": str(site)}
            cells = dict.fromkeys(MEASURES, np.nan) | dict(zip(columns, values, strict=True))
            cells |= dict.fromkeys(reasons, np.nan)
            if "contact_time_s" in reasons:
                cells["toe_off_s"] = np.nan
            notes = {"withheld": withheld_text(reasons), "flight_from": ONE_FOOT}
            yield cast(StrideRow, {**place, **cells, **notes})


def _body_axes(found: list[Events]) -> Iterator[BodyAxes]:
    for events in found:
        if (axes := events.path.axes if events.path else events.axes) is not None:
            span_s = [events.stretch.start_s, events.stretch.end_s]
            yield {"span_s": span_s, "axes": axes.round(DECIMALS).tolist()}


def _contacts_s(rows: list[StrideRow]) -> Array:
    return np.array([row["contact_s"] for row in rows])


def _nearest(rows: list[StrideRow], others: list[StrideRow]) -> list[StrideRow]:
    """For each row, the one of the `others` whose contact is closest. Both are in order of time."""
    return [others[place] for place in nearest(_contacts_s(rows), _contacts_s(others))]


def _side_the_plate(plate: list[StrideRow], worn: list[StrideRow]) -> None:
    """A step takes the side of the worn sensor that lands with it, and the next step the other."""
    if not (sided := [row for row in worn if row["side"] != NO_SIDE]):
        return
    by_side = group_by(sided, lambda row: row["side"]).values()
    legs_s = list(map(_contacts_s, by_side))
    between_s = (legs_s[0][1:] + legs_s[0][:-1]) / 2 if len(legs_s) == 1 else None
    lag = estimate_lag(legs_s, _contacts_s(plate), between_s)
    # A plate that is a whole step late would fit as well, with the sides exchanged.
    if lag and abs(lag.seconds) > _SAME_STEP_S:
        return
    for row, near in zip(plate, _nearest(plate, sided), strict=True):
        lag_s = abs(row["contact_s"] - near["contact_s"])
        if lag_s < _SAME_STEP_S:
            row["side"] = near["side"]
        elif abs(lag_s - near["stride_time_s"] / STEPS_PER_STRIDE) < _SAME_STEP_S:
            row["side"] = next(str(side) for side in Side if side != near["side"])


def _time_flights(recording: Recording, rows: list[StrideRow]) -> None:
    """Measure flight from one foot to the other, where both are on one file's clock.

    Two files whose clocks are only 10 ms apart would give it an asymmetry of 16 %.
    """
    files = {str(stream.site): stream.file_number for stream in reversed(recording.streams)}
    for row, following in pairwise(rows):
        shares_clock = files[row["site"]] == files[following["site"]]
        changes_foot = {side_by_name(row), side_by_name(following)} == set(Side)
        step_share = (following["contact_s"] - row["contact_s"]) / row["stride_time_s"]
        is_next_step = _STEP_SHARES[0] < step_share < _STEP_SHARES[1]
        is_timed = not np.isnan([following["toe_off_s"], row["flight_time_s"]]).any()
        if changes_foot and is_next_step and is_timed and shares_clock:
            flight_s = max(0.0, following["contact_s"] - row["toe_off_s"])
            row["flight_from"], row["flight_time_s"] = BOTH_FEET, round(flight_s, DECIMALS)


def _attenuate(shank: list[StrideRow], trunk: list[StrideRow]) -> None:
    for row, near in zip(shank, _nearest(shank, trunk), strict=True):
        reasons = withheld_reasons(row["withheld"])
        if of_trunk := withheld_reasons(near["withheld"]).get("peak_acc_g"):
            row["withheld"] = withheld_text({_ATTENUATION: f"at the trunk, {of_trunk}"} | reasons)
        elif abs(row["contact_s"] - near["contact_s"]) < row["stride_time_s"]:
            share = near["peak_acc_g"] / row["peak_acc_g"]
            row["shock_attenuation_percent"] = round(100 * (1 - share), DECIMALS)


def _combine(recording: Recording, strides: Strides) -> None:
    """Fill in what takes two sensors."""
    rows = {sites[0].segment: rows_at(strides, sites) for sites in by_segment(recording)}
    if Segment.PLATE in rows:
        sided = (each for each in rows.values() if any(row["side"] != NO_SIDE for row in each))
        _side_the_plate(rows[Segment.PLATE], next(sided, []))
    for of_segment in rows.values():
        _time_flights(recording, of_segment)
    for site in strides:
        if Site(site).gives(Gives.AXIAL_SHOCK) and rows.get(Segment.TRUNK):
            _attenuate(strides[site]["rows"], rows[Segment.TRUNK])


def find_strides(
    recording: Recording,
    understood: Understanding,
    cut_at: Collection[str | None] = (),
    mass_kg: float | None = None,
) -> Strides:
    """At every site that gives any. Those in `cut_at` also get `cycles` if they are on no leg."""
    strides: Strides = {}
    for site in dict.fromkeys([*measured_sites(recording), *recording.worn_sites]):
        if site == PLATE and recording.plate:
            found, landed = list(plate_events(recording.plate, mass_kg)), list[Events]()
        elif site.gives(Gives.CADENCE) or site in cut_at:
            found, landed = site_events(recording, site, understood)
            if site in cut_at and not landed:
                landed = landings(recording, site, understood)
        else:
            continue
        rows = list(_site_rows(recording, site, found, understood["placements"].get(site)))
        axes = list(_body_axes(found))
        strides[site] = {"rows": rows, "cycles": cycles(landed).tolist(), "body_axes": axes}
    _combine(recording, strides)
    return strides


def stride_rows(
    recording: Recording, stride_site: str | None, understood: Understanding | None = None
) -> list[StrideRow]:
    """The recording's rows of strides.csv."""
    sites = stride_sites(recording, stride_site)
    return rows_at(find_strides(recording, understood or understand(recording), sites), sites)
