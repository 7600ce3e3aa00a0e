"""Apple reports acceleration with the opposite sign, -1 g when face up, and rotation with the usual."""

import csv
import math
import re
from dataclasses import replace
from pathlib import Path

from strideflow._core.body import Quantity
from strideflow._core.cells import number
from strideflow._core.text import small_text
from strideflow._readers.formats.companions import sensor_logger_file
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import Vendor

_REVERSED = "Apple's acceleration has the opposite sign to that of other sensors, and was reversed."
#: Gravity is 1 or 9.8 long, by its unit.
_IN_G_BELOW = 3


def _metadata(path: Path) -> dict[str, str]:
    """Sensor Logger's, from beside the file."""
    beside = sensor_logger_file(path, "Metadata")
    try:
        rows = list(csv.reader(small_text(beside).lower().splitlines())) if beside else []
    except csv.Error:
        return {}
    return dict(zip(*rows[:2], strict=False)) if len(rows) > 1 else {}


def _gravity_length(table: Table) -> float | None:
    names = table.header[-1]
    columns = [at for at, name in enumerate(names) if re.fullmatch(r"gravity[xyz]", name.lower())]
    rows = ([number(row[at]) or 0 for at in columns if at < len(row)] for row in table.sample)
    return max(math.hypot(*row) for row in rows) or None


def with_loggers_units(table: Table, vendor: Vendor) -> Vendor:
    """For Sensor Logger's watch and headphones, whose units depend on its settings and its version.

    A watch has both its acceleration and its gravity in g until they are standardised, and an older
    app leaves some files so whatever Metadata.csv says. Headphones always have their gravity in m/s².
    """
    is_worn_apple = vendor.apple_sign == "by_metadata" and vendor.units[Quantity.ACC] == "g"
    if not is_worn_apple or not (length := _gravity_length(table)):
        return vendor
    if length < _IN_G_BELOW:
        return replace(vendor, apple_sign="always")
    units = vendor.units | {Quantity.GRAVITY: "m/s2"}
    is_headphone = "devicelocation" in table.header[-1] or "headphone" in table.path.name.lower()
    if is_headphone and _metadata(table.path).get("standardisation") != "true":
        return replace(vendor, units=units)
    return replace(vendor, units=units | {Quantity.ACC: "m/s2"}, apple_sign="never")


def reversal_note(path: Path, vendor: Vendor) -> str | None:
    """What to tell the user if the file's acceleration has Apple's sign; None if it has not."""
    if vendor.apple_sign != "by_metadata":
        return _REVERSED if vendor.apple_sign == "always" else None
    metadata = _metadata(path)
    if "platform" in metadata:
        is_apple = metadata["platform"] == "ios" and metadata.get("standardisation") != "true"
        return _REVERSED if is_apple else None
    # Only Android records that.
    if "totalacceleration" in path.name.lower() or sensor_logger_file(path, "TotalAcceleration"):
        return None
    remedy = "keep Sensor Logger's Metadata.csv beside this file to settle it"
    return f"{_REVERSED} That the device was Apple's is a guess: {remedy}."
