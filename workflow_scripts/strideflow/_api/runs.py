"""One run, without a project."""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from typing_extensions import override

from strideflow._api.signal_frames import table_of
from strideflow._core.body import Quantity
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.recording import Recording, Stream, channels_of
from strideflow._core.types import Array, Span
from strideflow._gait.findings import Understanding
from strideflow._gait.measures.columns import STRIDE_COLUMNS
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.sources import stride_sites
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.placement.advice import looks_of_unplaced, placement_warnings
from strideflow._gait.understanding import understand
from strideflow._readers.run import (
    NO_PROJECT,
    PathLike,
    RunHints,
    as_paths,
    check_rate,
    read_alone,
    read_run,
)
from strideflow._signal.resample import sampled, union

#: In samples. Times that differ by less are the same.
_ROUNDING = 1e-3


def _recorded_spans(streams: list[Stream]) -> list[Span]:
    """When any stream has samples."""
    return union(span for stream in streams for span in stream.spans)


def _on_grid(stream: Stream, start_s: float, count: int, rate_hz: float) -> Array:
    """(axis, sample), with NaN where the stream has no samples to either side."""
    values = np.full((len(stream.channels), count), np.nan, np.float32)
    for piece in stream.pieces:
        last_s = piece.start_s + (piece.values.shape[1] - 1) / stream.rate
        first = max(0, math.ceil((piece.start_s - start_s) * rate_hz - _ROUNDING))
        stop = min(count, math.floor((last_s - start_s) * rate_hz + _ROUNDING) + 1)
        if first < stop:
            first_s = start_s + first / rate_hz
            values[:, first:stop] = sampled(piece, stream.rate, first_s, rate_hz, stop - first)
    return values


class Run:
    """Signals that were recorded together, on one time axis. `read` and `from_frame` make one."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    @cached_property
    def _understood(self) -> Understanding:
        return understand(self._recording)

    @property
    def sites(self) -> list[str]:
        """Where its sensors were worn. A force plate is `force`."""
        return list(map(str, self._recording.sites))

    @property
    def warnings(self) -> list[str]:
        """What reading the files assumed, mended or found amiss, and what contradicts a site."""
        return [*self._recording.warnings, *placement_warnings(self._understood["placements"])]

    @override
    def __repr__(self) -> str:
        seconds = sum(end - start for start, end in _recorded_spans(self._recording.streams))
        return f"<Run of {seconds:.1f} s at {listed(self.sites)}; {len(self.warnings)} warning(s)>"

    def to_frame(self, rate_hz: float | None = None) -> pd.DataFrame:
        """The signals as one table, with the native CSV's columns and units.

        Parameters
        ----------
        rate_hz
            The table's rate; by default that of the fastest signal. Others are resampled to it.

        Returns
        -------
        pandas.DataFrame
            `time_s`, `<site>_acc_<axis>` in m/s², `<site>_gyr_<axis>` in deg/s, and
            `force_vertical_n`. Sound is left out. A gap in one sensor is NaN, and a gap in all
            of them has no rows.
        """
        streams = self._recording.without(Quantity.SOUND).streams
        if not streams:
            raise StrideflowError(
                "The run holds only sound, which has no column in the native CSV."
            )
        if rate_hz is None:
            rate_hz = max(stream.rate for stream in streams)
        check_rate(rate_hz)
        parts = []
        for start_s, end_s in _recorded_spans(streams):
            count = math.ceil((end_s - start_s) * rate_hz - _ROUNDING)
            values = np.vstack([_on_grid(stream, start_s, count, rate_hz) for stream in streams])
            part = pd.DataFrame(values.T, columns=list(map(str, channels_of(streams))))
            part.insert(0, "time_s", start_s + np.arange(count) / rate_hz)
            parts.append(part[np.isfinite(values).any(axis=0)])
        return pd.concat(parts, ignore_index=True)


def read(
    *files: PathLike,
    sites: Sequence[str] = (),
    rate_hz: float | None = None,
    trust_sites: bool = False,
) -> Run:
    """Read one run from its sensor files.

    Parameters
    ----------
    *files
        One file, or several that were recorded together, in any format that is recognised
        (docs/sensor-files.md).
    sites
        Where each file's sensor was worn, such as `left_foot`. Give one per file, or none.
    rate_hz
        The sampling rate, for files that hold none.
    trust_sites
        Let each site's name stand, even where its signal contradicts it (docs/placement.md).

    Returns
    -------
    Run
        Look at its `warnings` before trusting it.

    Raises
    ------
    StrideflowError
        If a file cannot be read, or its values are implausible.
    """
    paths = [path for given in files for path in as_paths(given)]
    hints = RunHints([sites] if isinstance(sites, str) else sites, None, rate_hz, trust_sites)
    return Run(read_alone(paths, hints))


def from_frame(
    *frames: pd.DataFrame,
    sites: Sequence[str] = (),
    rate_hz: float | None = None,
    trust_sites: bool = False,
    name: str = "run",
) -> Run:
    """Take one run from pandas, with the same checks as a file. The inverse of `Run.to_frame`.

    Parameters
    ----------
    *frames
        One frame, or several that were recorded together. Each has a row per sample, and columns
        that are named as in a file (docs/sensor-files.md). The time may be the index.
    sites, rate_hz, trust_sites
        As for `read`.
    name
        What `strides` gives as `recording`, where a file would give its own name.

    Returns
    -------
    Run
        Look at its `warnings` before trusting it.

    Raises
    ------
    StrideflowError
        If the columns are not understood, or their values are implausible.
    """
    check_rate(rate_hz)
    names = [f"frame {at + 1}" if frames[1:] else "the frame" for at in range(len(frames))]
    tables = {called: table_of(frame, called) for called, frame in zip(names, frames, strict=True)}
    hints = RunHints([sites] if isinstance(sites, str) else sites, None, rate_hz, trust_sites)
    recording = read_run(names, hints, NO_PROJECT, {}, tables)
    recording.name = name
    return Run(recording)


def strides(run: Run, *, stride_site: str | None = None) -> pd.DataFrame:
    """Find a run's contacts, and measure each stride.

    Parameters
    ----------
    run
        What `strideflow.read` returned.
    stride_site
        The sensor to use. Without it: the feet, else the shanks, else the trunk, else any other.

    Returns
    -------
    pandas.DataFrame
        One row per contact, with the columns of `strides.csv` (docs/strides.md). What a sensor
        cannot measure is NaN, and `withheld` says why.

    Raises
    ------
    StrideflowError
        If the run has no sensor to find strides with.
    """
    if not isinstance(run, Run):
        raise StrideflowError(
            "`strides` takes a run: call `strideflow.strides(strideflow.read(file))`."
        )
    sites = stride_sites(run._recording, stride_site)
    lacks_it = stride_site is not None and stride_site not in sites
    if not sites or (lacks_it and not sites[0].is_foot):
        hint = looks_of_unplaced(run._understood["placements"])
        wanted = stride_site or "sensor on a known part of the body"
        raise StrideflowError(
            f"The run has no {wanted} (it has: {listed(run.sites)}).{hint} Say where it was worn "
            "with `sites` when reading it, or name one of those as `stride_site`."
        )
    if lacks_it:
        warnings.warn(
            f"The run has no {stride_site}, so these are its feet's strides.", stacklevel=2
        )
    rows = stride_rows(run._recording, stride_site, run._understood)
    frame = pd.DataFrame(rows, columns=STRIDE_COLUMNS)
    numbers = dict.fromkeys(("contact_s", "toe_off_s", *MEASURES), float)
    return frame.astype(numbers).assign(simulated=False)
