"""Cut a recording into the force plate's steps, and condition the signals that predict them."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, signal

from strideflow._core.body import Quantity
from strideflow._core.errors import listed
from strideflow._core.recording import Piece, Recording, Stream, channels_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, Span
from strideflow._core.words import counted
from strideflow._gait.plate.stances import PlatePiece, are_whole, outweighs_steps, plate_pieces
from strideflow._prepare.cut import Cut, CutRequest, Faulty, Unusable, View, refuse_saturated
from strideflow._signal.faults import microphone_fault
from strideflow._signal.filters import highpass, lowpass
from strideflow._signal.resample import Stretch, common_spans, overlap, stretches, without
from strideflow._signal.rhythm import rhythm
from strideflow._studies.force.settings import StepSettings

RATE_HZ = 500
STANCE_POINTS = 101
#: A step this close to the end of a signal may be cut short.
EDGE_S = 0.5
_LOADED_N = 100
_LONGEST_FLIGHT_S = 0.24
_NOTABLE_BASELINE_N = 20
_LONGEST_STRIDE_S = 0.92


def envelope(stream: Stream, settings: StepSettings) -> Stream:
    """Resample, high-pass, rectify and low-pass a microphone's signal."""
    rate, pieces = settings["sound_rate_hz"], []
    for piece in stream.pieces:
        sound = signal.resample_poly(piece.values, rate, round(stream.rate), axis=1)
        rectified = np.abs(highpass(sound, rate, settings["sound_highpass_hz"], order=1))
        smooth = lowpass(rectified, rate, settings["envelope_hz"])
        kept = signal.resample_poly(smooth, RATE_HZ, rate, axis=1, padtype="edge")
        pieces.append(Piece(piece.start_s, kept.astype(np.float32)))
    return Stream(stream.site, Quantity.SOUND, RATE_HZ, pieces)


def conditioned(
    recording: Recording, settings: StepSettings
) -> tuple[list[Stream], dict[str, str]]:
    """The sensors that predict force, and the microphones left out with their faults."""
    sites = settings.get("sites")
    streams = recording.motion(sites)
    refuse_saturated(streams, settings["max_clipped_percent"])
    faults: dict[str, str] = {}
    for stream in recording.of(Quantity.SOUND):
        if stream.site in (sites or [stream.site]):
            if fault := microphone_fault(stream):
                faults[stream.site] = fault
            else:
                streams.append(envelope(stream, settings))
    missing = set(sites or []) - {stream.site for stream in streams} - set(faults)
    if missing or not (streams or faults):
        raise Faulty(
            f"It has no sensor or microphone at {listed(sorted(missing)) if missing else 'any site'}."
            " Add the file to the sheet, or change `sites`."
        )
    if not streams:
        raise Unusable(" ".join(f"{site}: {fault}." for site, fault in faults.items()))
    return streams, faults


def over_stance(part: Stretch, steps: Array) -> Array:
    """(step, channel, point) from contact to toe-off."""
    return part.at(steps[:, :1] + np.diff(steps) * np.linspace(0, 1, STANCE_POINTS))


def _watched(piece: PlatePiece, unjudged: Array) -> list[Span]:
    """When the plate would show any step: while the runner is on it, but for the `unjudged` steps."""
    force = piece.force
    is_loaded = force.values[0] > max(piece.threshold_n, _LOADED_N)
    is_near = ndimage.maximum_filter1d(is_loaded, round(_LONGEST_FLIGHT_S * force.rate_hz))
    edges = np.flatnonzero(np.diff(is_near, prepend=False, append=False))
    spans = (force.start_s + edges.reshape(-1, 2) / force.rate_hz).tolist()
    inner = overlap(spans, [(force.start_s + EDGE_S, force.end_s - EDGE_S)])
    return without(inner, (unjudged + _LONGEST_FLIGHT_S * np.array([-0.5, 0.5])).tolist())


def _baseline_notes(pieces: list[PlatePiece]) -> Iterator[str]:
    baselines = [piece.baseline_n for piece in pieces if piece.baseline_n is not None]
    if not baselines:
        yield "The plate is never level in flight, so its baseline was not removed."
    elif max(np.abs(baseline).max() for baseline in baselines) > _NOTABLE_BASELINE_N:
        lowest, highest = np.percentile(np.concatenate(baselines), [0, 100])
        yield f"A baseline of {lowest:.0f} to {highest:.0f} N was removed from the plate."


def _inside(steps: Array, parts: list[Stretch]) -> Array:
    inside = np.zeros(len(steps), bool)
    for part in parts:
        inside |= (steps[:, 0] >= part.start_s) & (steps[:, 1] < part.end_s)
    return inside


def _step_times_s(streams: list[Stream], steps: Array) -> Array | None:
    """About each step, by the first accelerometer; zero where it shows no running."""
    acc = next((stream for stream in streams if stream.quantity == Quantity.ACC), None)
    if acc is None:
        return None
    periods_s = np.zeros(len(steps))
    for piece, (start, end) in zip(acc.pieces, acc.spans, strict=True):
        inside = (steps[:, 0] >= start) & (steps[:, 1] < end)
        if inside.any() and end - start > 2 * _LONGEST_STRIDE_S:
            periods_s[inside] = rhythm(piece.values, acc.rate).at(steps[inside, 0] - start)
    periods_s[periods_s > _LONGEST_STRIDE_S] = 0
    # The trunk repeats with each step, and a limb with every second.
    return np.where(periods_s > _LONGEST_STRIDE_S / 2, periods_s / 2, periods_s)


def cut_steps(request: CutRequest, settings: StepSettings) -> Cut:
    recording = request.recording
    if recording.plate is None:
        raise Unusable("It has no force-plate file.")
    streams, faults = conditioned(recording, settings)
    spans, trim = common_spans(streams), settings["trim_s"]
    spans = spans and overlap(spans, [(spans[0][0] + trim, spans[-1][1] - trim)])
    parts = stretches(streams, spans, RATE_HZ)
    pieces = plate_pieces(recording.plate, settings["force_lowpass_hz"], settings["threshold_n"])
    threshold = pieces[-1].threshold_n if pieces else settings["threshold_n"]
    steps = np.concatenate([np.zeros((0, 2)), *(piece.stances for piece in pieces)])
    inside = _inside(steps, parts)
    if not inside.any():
        raise Faulty(
            f"The plate shows no running step above `threshold_n` ({threshold}) while the sensors "
            "record. Check `offset_s`, and try `threshold_n: auto`."
        )
    curves = np.concatenate([over_stance(piece.force, piece.stances)[:, 0] for piece in pieces])
    mass_kg = request.columns.get("mass_kg")
    whole = are_whole(steps, curves, mass_kg, _step_times_s(streams, steps))
    kept = inside & whole
    if not kept.any():
        raise Unusable(
            "No step bears the runner's weight: each landed partly off the plate, or `mass_kg` or "
            "the plate's unit is wrong."
        )
    notes = [f"Microphone {site} was left out: {fault}." for site, fault in faults.items()]
    notes += _baseline_notes(pieces)
    if outweighs_steps(curves, mass_kg):
        notes.append("Many steps bear less than the runner's weight. Check `mass_kg`.")
    if partial := np.sum(inside & ~whole):
        notes.append(f"Left out: {counted(int(partial), 'step')} that landed partly off the plate.")
    watched = [span for piece in pieces for span in _watched(piece, steps[~kept])]
    return Cut(
        channels_of(streams),
        RATE_HZ,
        {MAIN_VIEW: View(steps[kept, 0], steps[kept, 1], arrays={"force_n": curves[kept]})},
        parts,
        notes,
        facts={"threshold_n": threshold, "from_insoles": recording.plate.from_insole},
        arrays={"watched_s": np.reshape(watched, (-1, 2))},
    )
