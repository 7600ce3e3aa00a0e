"""Print a C3D file's plates and other analog channels as an npz archive.

This runs as a process of its own, because a damaged file can crash ezc3d's C++ core.
"""

import gc
import io
import sys
from typing import Any

import numpy as np


def _channels(file: Any) -> list[tuple[str, Any]]:
    """The heading and the values of each."""
    channels = [
        (f"plate {number} F{axis} ({plate['unit_force']})", values)
        for number, plate in enumerate(file["data"]["platform"], 1)
        for axis, values in zip("xyz", plate["force"], strict=True)
    ]
    # A plate's own channels may be in volts, whatever unit they name.
    of_plates = file["parameters"]["FORCE_PLATFORM"]["CHANNEL"]["value"] if channels else []
    analog = file["parameters"]["ANALOG"]
    labels, units = (dict(enumerate(analog[key]["value"])) for key in ("LABELS", "UNITS"))
    for at, values in enumerate(file["data"]["analogs"][0]):
        if at + 1 not in np.ravel(of_plates):
            unit = f" ({units[at]})" if units.get(at) else ""
            channels.append((labels.get(at, f"analog {at + 1}") + unit, values))
    return channels


def main(path: str) -> None:
    import ezc3d

    # ezc3d makes several objects per sample, which the collector would walk again and again.
    gc.disable()
    file = ezc3d.c3d(path, extract_forceplat_data=True)
    channels = _channels(file)
    archive = io.BytesIO()
    np.savez(
        archive,
        headings=np.array([heading for heading, _ in channels], str),
        values=np.array([values for _, values in channels], np.float32),
        rate_hz=file["header"]["analogs"]["frame_rate"],
        markers=file["header"]["points"]["size"],
        frames=file["data"]["points"].shape[2],
    )
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    main(sys.argv[1])
