"""Cut a recording into the force plate's steps, and condition the signals that predict them."""

import numpy as np
from scipy import signal

from strideflow._core.errors import listed
from strideflow._core.recording import Piece, Recording, Stream, channels_of
from strideflow._core.types import Array
from strideflow._prepare.cut import MAIN_VIEW, Cut, CutRequest, Unusable, View, refuse_saturated
from strideflow._readers.checks import joined
from strideflow._signal.filters import highpass, lowpass, moving_mean
from strideflow._signal.resample import Stretch, common_spans, overlap, stretches
from strideflow._studies.force.settings import StepSettings

RATE_HZ = 500
STANCE_POINTS = 101
_STANCE_S = (0.1, 0.5)
_LOWEST_THRESHOLD_N = 20.0


def envelope(stream: Stream, settings: StepSettings) -> Stream:
    """Resample, high-pass, rectify and low-pass a microphone's signal."""
    rate, pieces = settings["sound_rate_hz"], []
    for piece in stream.pieces:
        sound = signal.resample_poly(piece.values, rate, round(stream.rate), axis=1)
        rectified = np.abs(highpass(sound, rate, settings["sound_highpass_hz"], order=1))
        smooth = lowpass(rectified, rate, settings["envelope_hz"])
        kept = signal.resample_poly(smooth, RATE_HZ, rate, axis=1, padtype="edge")
        pieces.append(Piece(piece.start_s, kept.astype(np.float32)))
    return Stream(stream.site, "sound", RATE_HZ, pieces)


def microphone_fault(stream: Stream) -> str | None:
    """Footsteps come in bursts; a dead or hissing channel stays level."""
    sound = joined(stream)[0]
    if sound.std() < 1e-6:
        return "it is dead (silent)"
    block = max(1, min(len(sound), round(0.02 * stream.rate)))
    levels = sound[: len(sound) // block * block].reshape(-1, block).std(axis=1)
    if np.percentile(levels, 99.5) < 1.5 * np.median(levels):
        return "it holds only steady noise, without footsteps"
    return None


def conditioned(
    recording: Recording, settings: StepSettings
) -> tuple[list[Stream], dict[str, str]]:
    """The sensors that predict force, and the microphones left out with their faults."""
    sites = settings.get("sites")
    streams = recording.motion(sites)
    refuse_saturated(streams, settings["max_clipped_percent"])
    faults = {}
    for stream in recording.streams:
        if stream.quantity == "sound" and stream.site in (sites or [stream.site]):
            if fault := microphone_fault(stream):
                faults[stream.site] = fault
            else:
                streams.append(envelope(stream, settings))
    missing = set(sites or []) - {stream.site for stream in streams} - set(faults)
    if missing or not (streams or faults):
        raise Unusable(
            f"It has no sensor or microphone at {listed(sorted(missing)) if missing else 'any site'}."
            " Add the file to the sheet, or change `sites`.",
            bad=True,
        )
    if not streams:
        raise Unusable(" ".join(f"{site}: {fault}." for site, fault in faults.items()), bad=False)
    return streams, faults


def flight_threshold(force: Array) -> float:
    """Four standard deviations above the plate's reading in flight, and at least 20 N."""
    flight = force[force < 0.08 * np.percentile(force, 99.9)]
    if not len(flight):
        return _LOWEST_THRESHOLD_N
    centre = np.median(flight)
    return max(_LOWEST_THRESHOLD_N, float(centre + 4 * 1.4826 * np.median(np.abs(flight - centre))))


def stances(force: Stretch, threshold: float) -> Array:
    """(contact, toe-off) in seconds, between samples, of every whole stance."""
    values = force.values[0]
    above = values > threshold
    edges = np.flatnonzero(np.diff(above))
    edges = edges[1:] if above[0] else edges
    edges = edges[: len(edges) // 2 * 2]
    crossing = edges + (threshold - values[edges]) / (values[edges + 1] - values[edges])
    times = force.start_s + crossing.reshape(-1, 2) / force.rate_hz
    peaks = np.array([values[a : b + 1].max() for a, b in edges.reshape(-1, 2)])
    # Ringing of the plate also crosses the threshold, but carries no body.
    loaded = peaks > 0.4 * moving_mean(values, round(0.05 * force.rate_hz)).max()
    duration = times[:, 1] - times[:, 0]
    return times[loaded & (duration > _STANCE_S[0]) & (duration < _STANCE_S[1])]


def over_stance(part: Stretch, steps: Array) -> Array:
    """(step, channel, point) from contact to toe-off."""
    return part.at(steps[:, :1] + np.diff(steps) * np.linspace(0, 1, STANCE_POINTS))


def cut_steps(request: CutRequest, settings: StepSettings) -> Cut:
    recording = request.recording
    plate = recording.plate
    if plate is None:
        raise Unusable("It has no force-plate file.", bad=False)
    streams, faults = conditioned(recording, settings)
    spans, trim = common_spans(streams), settings["trim_s"]
    spans = spans and overlap(spans, [(spans[0][0] + trim, spans[-1][1] - trim)])
    parts = stretches(streams, spans, RATE_HZ)
    found, curves, threshold = [np.zeros((0, 2))], [], settings["threshold_n"]
    for piece in (piece for piece in plate.pieces if piece.values.shape[1] > 0.2 * plate.rate):
        force = Stretch(
            piece.start_s,
            plate.rate,
            lowpass(piece.values, plate.rate, settings["force_lowpass_hz"]),
        )
        given = settings["threshold_n"]
        threshold = flight_threshold(force.values[0]) if given == "auto" else given
        steps = stances(force, threshold)
        for part in parts:
            found.append(steps[(steps[:, 0] >= part.start_s) & (steps[:, 1] < part.end_s)])
            curves.append(over_stance(force, found[-1])[:, 0])
    steps = np.concatenate(found)
    if not len(steps):
        raise Unusable(
            f"The plate shows no running step above `threshold_n` ({threshold}) while the sensors "
            "record. Check `offset_s`, and try `threshold_n: auto`.",
            bad=True,
        )
    notes = [f"Microphone {site} was left out: {fault}." for site, fault in faults.items()]
    view = View(steps[:, 0], steps[:, 1], arrays={"force_n": np.concatenate(curves)})
    return Cut(
        channels_of(streams), RATE_HZ, {MAIN_VIEW: view}, parts, notes, {"threshold_n": threshold}
    )
