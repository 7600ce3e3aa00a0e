"""Apple reports acceleration with the opposite sign, -1 g when face up, and rotation with the usual."""

import csv
from pathlib import Path

from strideflow._core.text import small_text
from strideflow._readers.formats.companions import sensor_logger_file
from strideflow._readers.formats.vendors import Vendor

_REVERSED = "Apple's acceleration has the opposite sign to that of other sensors, and was reversed."


def _metadata(path: Path) -> dict[str, str]:
    try:
        rows = list(csv.reader(small_text(path).lower().splitlines()))
    except csv.Error:
        return {}
    return dict(zip(*rows[:2], strict=False)) if len(rows) > 1 else {}


def reversal_note(path: Path, vendor: Vendor) -> str | None:
    """What to tell the user if the file's acceleration has Apple's sign; None if it has not."""
    if vendor.apple_sign != "by_metadata":
        return _REVERSED if vendor.apple_sign == "always" else None
    beside = sensor_logger_file(path, "Metadata")
    metadata = _metadata(beside) if beside else {}
    if "platform" in metadata:
        is_apple = metadata["platform"] == "ios" and metadata.get("standardisation") != "true"
        return _REVERSED if is_apple else None
    # Only Android records that.
    if "totalacceleration" in path.name.lower() or sensor_logger_file(path, "TotalAcceleration"):
        return None
    remedy = "keep Sensor Logger's Metadata.csv beside this file to settle it"
    return f"{_REVERSED} That the device was Apple's is a guess: {remedy}."
