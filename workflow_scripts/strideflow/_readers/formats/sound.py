"""WAV and FLAC files. Only the span that is asked for is decoded."""

import math
from pathlib import Path

import numpy as np

from strideflow._core.body import Quantity, Site
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import Piece, SignalFile, Stream
from strideflow._core.text import check_file
from strideflow._core.types import Span
from strideflow._readers.formats.length import check_sound

SUFFIXES = (".wav", ".flac")


def read_sound(path: Path, span_s: Span) -> SignalFile:
    import soundfile

    check_file(path)
    try:
        with soundfile.SoundFile(path) as file:
            rate, frames = file.samplerate, file.frames
            # A span past the end leaves one sample, by which the cropping names the file's length.
            first = max(0, min(math.floor(span_s[0] * rate), frames - 1))
            count = math.ceil(min(span_s[1] * rate, frames)) - first
            check_sound(path, count / rate, count * file.channels)
            file.seek(first)
            sound = file.read(count, "float32", always_2d=True)
    except (soundfile.SoundFileError, ValueError) as error:
        cause = f"not a readable sound file ({error})"
        raise StrideflowError(f"{path}: {cause}. Save it as WAV.") from None
    if not sound.size or not np.isfinite(sound).all():
        raise StrideflowError(f"{path}: the sound is empty or damaged. Export it again.")
    tracks = ([Piece(first / rate, track[None])] for track in sound.T)
    streams = [Stream(Site(), Quantity.SOUND, rate, pieces, len(sound)) for pieces in tracks]
    return SignalFile("sound", streams)
