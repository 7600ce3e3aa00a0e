"""Check that a recording's force plate is in step with its sensors, and move it if asked."""

from dataclasses import dataclass, field

from strideflow._core.body import PLATE, Quantity
from strideflow._core.recording import Recording
from strideflow._gait.plate.lag import REACH_S, Lag
from strideflow._gait.plate.stances import plate_pieces
from strideflow._gait.plate.step_marks import sound_lag, worn_lag
from strideflow._signal.faults import microphone_fault

#: The estimate's own error stays below this.
_TOLERANCE_S = 0.04
_CUTOFF_HZ = 60


@dataclass
class Synchrony:
    #: What was to be added to the plate's times; None if no sensor could tell.
    lag_s: float | None = None
    is_ambiguous: bool = False
    out_of_step: bool = False
    notes: list[str] = field(default_factory=list)


def _doubt(lag: Lag) -> str:
    if not lag.ambiguous:
        return ""
    return (
        " This is ambiguous by a whole step or more: it is the least of the shifts that fit, and "
        f"only ±{REACH_S:g} s were searched."
    )


def _plate_note(recording: Recording, lag: Lag, moved: bool) -> str:
    relation = "ahead of" if lag.seconds > 0 else "behind"
    found = f"The plate's steps come {abs(lag.seconds):.3f} s {relation} the sensors'"
    if moved:
        return f"{found}, and was moved into step with them."
    if PLATE not in recording.offsets_s:
        return (
            f"{found}, in the same file. Set `align_plate: true`, or give the force a file of its "
            f"own, with an `offset_s` of {lag.seconds:.3f} more than theirs.{_doubt(lag)}"
        )
    offset_s = recording.offsets_s[PLATE] + lag.seconds
    other_way = "" if lag.ambiguous else ", or `align_plate: true` in the config"
    remedy = f"Set `offset_s` to {offset_s:.3f} for the plate's file{other_way}"
    return f"{found}. {remedy}.{_doubt(lag)}"


def _sound_notes(recording: Recording, site: str, lag: Lag, plate_lag_s: float) -> list[str]:
    late_s = lag.seconds - plate_lag_s
    if abs(late_s) <= _TOLERANCE_S or (lag.ambiguous and abs(plate_lag_s) > _TOLERANCE_S):
        return []
    note = (
        f"The sound is {abs(late_s):.3f} s out of step with the worn sensors. Set `offset_s` to "
        f"{recording.offsets_s[site] - late_s:.3f} for the file of {site}.{_doubt(lag)}"
    )
    return [note]


def synchronise(recording: Recording, align: bool) -> Synchrony:
    """With `align`, the plate's times are changed in place, unless the lag is ambiguous."""
    assert recording.plate is not None
    plate = plate_pieces(recording.plate, _CUTOFF_HZ, "auto")
    sounds = (stream for stream in recording.streams if stream.quantity == Quantity.SOUND)
    microphone = next((stream for stream in sounds if not microphone_fault(stream)), None)
    by_worn = worn_lag(recording, plate)
    by_sound = sound_lag(microphone, plate) if microphone else None
    lag = by_worn or by_sound
    if lag is None:
        return Synchrony()
    found = Synchrony(round(lag.seconds, 3), lag.ambiguous)
    if abs(lag.seconds) > _TOLERANCE_S:
        moves = align and not lag.ambiguous
        found.out_of_step = not moves
        found.notes.append(_plate_note(recording, lag, moves))
        for piece in recording.plate.pieces if moves else ():
            piece.start_s += lag.seconds
    if microphone and by_worn and by_sound:
        notes = _sound_notes(recording, microphone.site, by_sound, by_worn.seconds)
        found.notes += notes
        found.out_of_step |= bool(notes)
    return found
