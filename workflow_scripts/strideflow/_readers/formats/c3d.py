"""C3D files: their calibrated force plates, and any other analog channels."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from strideflow._core.body import MOTION, Quantity
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Array
from strideflow._readers.columns.names import parse_name
from strideflow._readers.columns.units import UNITS, unit_named
from strideflow._readers.formats.c3d_file import C3dFile, damaged
from strideflow._readers.formats.frames import array_table
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import C3D

#: Vicon ends a channel's description with its device's number and its output's.
_DEVICE = re.compile(r"\[(\d+), ?\d+\]$")


class _PlateType(NamedTuple):
    channels: int
    #: The rows of its calibration matrix, if it has one.
    calibrated: int
    #: The channels, after that, which add up to Fx, Fy and Fz.
    sums: tuple[tuple[int, ...], ...]


_DIRECT = ((0,), (1,), (2,))
_KISTLER = ((0, 1), (2, 3), (4, 5, 6, 7))
_BY_CORNER = ((0, 3, 6, 9), (1, 4, 7, 10), (2, 5, 8, 11))
_PLATE_TYPES = {
    1: _PlateType(6, 0, _DIRECT),
    2: _PlateType(6, 0, _DIRECT),
    3: _PlateType(8, 0, _KISTLER),
    4: _PlateType(6, 6, _DIRECT),
    5: _PlateType(8, 6, _DIRECT),
    6: _PlateType(12, 12, _BY_CORNER),
    7: _PlateType(8, 8, _KISTLER),
}


def _of_plate(file: C3dFile, key: str, plate: int, dimensions: int) -> Array:
    """Zeros if the file has none. A file with one plate may leave out that dimension."""
    values = file.array(f"FORCE_PLATFORM:{key}")
    values = values[None] if values.ndim == dimensions else values
    is_there = values.ndim == dimensions + 1 and plate < len(values)
    return values[plate] if is_there else np.zeros([0] * dimensions)


def _calibrated(
    file: C3dFile, plate: int, kind: _PlateType, values: Array, unit: str | None
) -> Array:
    matrix = _of_plate(file, "CAL_MATRIX", plate, 2)
    is_by_row = file.texts("FORCE_PLATFORM:MATRIX_STORE", 1)[0].upper() == "BYROW"
    matrix = (matrix if is_by_row else matrix.T)[: kind.calibrated, : kind.channels]
    if matrix.shape == (kind.calibrated, kind.channels) and matrix.any():
        return matrix @ values
    if unit and kind.calibrated == kind.channels:
        return values
    raise damaged(file.path, f"plate {plate + 1} lacks its calibration matrix")


def _in_the_lab(force: Array, corners: Array) -> Array:
    """In the plate's own axes if its corners do not show how it lies."""
    if corners.shape != (4, 3):
        return force
    x_axis = corners[0] - corners[1]
    z_axis = np.cross(x_axis, corners[0] - corners[3])
    axes = np.array([x_axis, np.cross(z_axis, x_axis), z_axis])
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    return (axes / lengths).T @ force if lengths.min() > 0 else force


def _force_unit(names: list[str]) -> str | None:
    units = (unit_named(name) for name in names)
    return next((unit for unit in units if unit and UNITS[unit][0] == Quantity.FORCE), None)


def _plates(file: C3dFile, analog: Array) -> tuple[list[tuple[str, Array]], set[int]]:
    """The heading and the values of each force, and the channels that those stand for."""
    count = int(file.number("FORCE_PLATFORM:USED", 0))
    types, units = (
        file.array("FORCE_PLATFORM:TYPE").ravel(),
        file.texts("ANALOG:UNITS", len(analog)),
    )
    forces, used = list[tuple[str, Array]](), set[int]()
    for plate, number in enumerate(types[:count]):
        if (kind := _PLATE_TYPES.get(number)) is None:
            raise StrideflowError(
                f"{file.path}: plate {plate + 1} is of type {number:g}, and only types 1 to 7 are read. "
                "Export its force as text."
            )
        channels = _of_plate(file, "CHANNEL", plate, 1)[: kind.channels].astype(int) - 1
        if len(channels) < kind.channels or not set(channels) <= set(range(len(analog))):
            raise damaged(file.path, f"plate {plate + 1} names channels that it does not have")
        # Channels are often called volts, though their scales make them newtons.
        unit, values = _force_unit([units[channels[kind.sums[2][0]]]]), analog[channels]
        values = _calibrated(file, plate, kind, values, unit) if kind.calibrated else values
        own = np.array([values[list(parts)].sum(axis=0) for parts in kind.sums])
        force = _in_the_lab(own, _of_plate(file, "CORNERS", plate, 2))
        unit = unit or _force_unit(file.texts("FORCE_PLATFORM:UNITS", 1)) or "N"
        forces += zip((f"plate {plate + 1} F{axis} ({unit})" for axis in "xyz"), force, strict=True)
        used |= set(channels)
    return forces, used


def _sites(headings: list[str], descriptions: list[str]) -> dict[int, str]:
    """By position. Devices that repeat each other's labels are numbered as they come."""
    sites: dict[int, str] = {}
    by_device: dict[tuple[str, str], str] = {}
    seen: Counter[str] = Counter()
    for at, (name, description) in enumerate(
        zip(map(parse_name, headings), descriptions, strict=True)
    ):
        if name and name.quantity in MOTION and (device := _DEVICE.search(description)):
            if (device[1], name.site) not in by_device:
                seen[name.site] += 1
                numbered = f"{name.site or 'sensor'}_{seen[name.site]}"
                by_device[device[1], name.site] = numbered if seen[name.site] > 1 else name.site
            sites[at] = by_device[device[1], name.site]
    return sites


def _table(file: C3dFile) -> Table:
    analog = file.analog()
    if not analog.size:
        raise StrideflowError(
            f"{file.path}: it has no force plate or other analog channel, and markers are not read. "
            "Export it with its analog data."
        )
    forces, used = _plates(file, analog)
    others = [at for at in range(len(analog)) if at not in used]
    labels, units, descriptions = (
        file.texts(f"ANALOG:{key}", len(analog)) for key in ("LABELS", "UNITS", "DESCRIPTIONS")
    )
    headings = [
        (labels[at] or f"analog {at + 1}") + (units[at] and f" ({units[at]})") for at in others
    ]
    table = array_table(file.path, [*forces, *zip(headings, analog[others], strict=True)])
    sites = _sites(headings, [descriptions[at] for at in others])
    table.sites = {len(forces) + at: site for at, site in sites.items()}
    table.vendor, table.rate_hz = C3D, file.rate_hz
    table.origin_s, table.counts_frames = file.start_s, True
    if file.markers:
        table.ignored.append(f"{file.markers} markers")
    return table


def open_c3d(path: Path) -> list[Table]:
    with path.open("rb") as stream:
        file = C3dFile(path, stream)
        try:
            return [_table(file)]
        except (ValueError, TypeError, IndexError, OverflowError, AssertionError) as error:
            raise damaged(path, f"its parameters do not fit each other: {error}") from None
