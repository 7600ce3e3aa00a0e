"""Say how a file is understood."""

from pathlib import Path

import numpy as np

from strideflow._core.recording import Stream
from strideflow._core.types import Json
from strideflow._readers.checks import examine, joined
from strideflow._readers.file import read_file
from strideflow._readers.units import norms


def inspect_file(path: str | Path) -> Json:
    """Say how a sensor file is understood.

    Parameters
    ----------
    path
        A file in any readable format.

    Returns
    -------
    dict
        Its `format`, `warnings` and `sensors`, as `strideflow inspect --json` prints them.
    """
    file = read_file(Path(path))
    found = examine(file.streams)
    sensors: dict[str, dict[str, Stream]] = {}
    for number, stream in enumerate(file.streams, 1):
        site = {"force": "force", "sound": f"mic{number}"}.get(stream.quantity, stream.site)
        sensors.setdefault(site, {})[stream.quantity] = stream

    def magnitude(stream: Stream | None, percentile: int) -> float | None:
        if stream is None:
            return None
        return round(float(np.percentile(norms(joined(stream)), percentile)), 4)

    return {
        "format": file.format,
        "warnings": file.warnings + found.problems + found.warnings,
        "sensors": [
            {
                "site": site or None,
                "rate_hz": (main := streams.get("acc") or next(iter(streams.values()))).rate_hz,
                "samples": main.rows,
                "median_acc_norm_m_s2": magnitude(streams.get("acc"), 50),
                "p95_gyr_norm_deg_s": magnitude(streams.get("gyr"), 95),
            }
            for site, streams in sensors.items()
        ],
    }
