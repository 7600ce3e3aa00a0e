"""Unit names, and what magnitudes say about units."""

import re
from typing import Literal, TypeAlias

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array

#: What a unit measures.
Dimension: TypeAlias = Quantity | Literal["time"]
#: Canonical name: (quantity, factor to the project's unit, spellings without punctuation).
UNITS: dict[str, tuple[Dimension, float, str]] = {
    "m/s2": (Quantity.ACC, 1.0, "ms2 mss msec2 mps2 meterss2 metress2"),
    "g": (Quantity.ACC, GRAVITY, "g gs"),
    "mg": (Quantity.ACC, GRAVITY / 1000, "mg"),
    "mm/s2": (Quantity.ACC, 1e-3, "mms2 mmss"),
    "ft/s2": (Quantity.ACC, 0.3048, "fts2"),
    "deg/s": (
        Quantity.GYR,
        1.0,
        "degs degsec dps degreess degreessec degreespersecond degs1 degpersec",
    ),
    "mdeg/s": (Quantity.GYR, 1e-3, "mdps mdegs"),
    "rad/s": (Quantity.GYR, 180 / np.pi, "rads radsec rads1 radianss"),
    "N": (Quantity.FORCE, 1.0, "n newton newtons"),
    "kN": (Quantity.FORCE, 1e3, "kn"),
    "lbf": (Quantity.FORCE, 4.448222, "lbf lb lbs pounds poundforce poundsforce"),
    "kgf": (Quantity.FORCE, GRAVITY, "kgf"),
    "h": ("time", 3600.0, "h hr hrs hours"),
    "min": ("time", 60.0, "min mins minutes"),
    "s": ("time", 1.0, "s sec secs second seconds"),
    "ms": ("time", 1e-3, "ms msec millis millisec millisecs milliseconds"),
    "us": ("time", 1e-6, "us usec micros microsec microseconds"),
    "ns": ("time", 1e-9, "ns nanos nanosec nanoseconds"),
}
#: Only a sprinter's leg has a longer mean acceleration.
SPRINT_MEAN_FROM_M_S2 = 42
_MOST_LENGTHS = 100_000
_SPELLINGS = {word: name for name, (_, _, words) in UNITS.items() for word in words.split()}
_SYMBOLS = str.maketrans({"²": "2", "°": "deg", "º": "deg", "µ": "u", "μ": "u"})


def unit_named(text: str) -> str | None:
    """The canonical name of a unit as people write it."""
    plain = text.lower().translate(_SYMBOLS)
    if plain.strip() == "m/s":
        return None
    return _SPELLINGS.get(re.sub(r"[^a-z0-9]", "", plain))


def length_percentile(values: Array, percent: float | list[float]) -> Array:
    """Of the vectors' lengths, on at most `_MOST_LENGTHS` samples spread over the signal."""
    some = values[:, :: 1 + values.shape[1] // _MOST_LENGTHS].astype(float)
    # Sorting is three times as fast as `np.percentile`, which gives the same.
    lengths = np.sort(np.sqrt(np.einsum("ij,ij->j", some, some)))
    places = np.multiply(percent, (len(lengths) - 1) / 100)
    return np.interp(places, np.arange(len(lengths)), lengths)


def mean_length(values: Array) -> float:
    """The length of the mean vector: gravity, plus the centripetal pull on a swinging limb."""
    return float(np.linalg.norm(values.mean(axis=1, dtype=float)))


def is_vigorous(acc_m_s2: Array) -> bool:
    """Whether the wearer moves hard for a good part of the time."""
    low, high = length_percentile(acc_m_s2, [15, 85])
    return bool(high - low > 8)


def evident_acc_unit(values: Array) -> str | None:
    """The unit if gravity shows it. A running foot averages up to about 4 g, and a sprinter's 12."""
    mean, median = mean_length(values), float(length_percentile(values, 50))
    if 0.5 <= mean <= 4.2 and 0.6 <= median <= min(5.5, 3 * mean):
        return "g"
    if SPRINT_MEAN_FROM_M_S2 < mean <= 130:
        # At rest and on the trunk, the median is no higher than the mean. `checks.py` tests further.
        return "m/s2" if 1.1 * mean < median <= 180 else None
    return "m/s2" if 5.5 <= mean <= SPRINT_MEAN_FROM_M_S2 and 6.5 <= median <= 65 else None


def evident_gyr_unit(values: Array, acc_m_s2: Array | None) -> str | None:
    """The unit if only one fits: 40 rad/s is beyond any limb, and 25 deg/s is not running."""
    high = length_percentile(values, 95)
    if 40 < high < 2500:
        return "deg/s"
    return "rad/s" if high < 25 and acc_m_s2 is not None and is_vigorous(acc_m_s2) else None
