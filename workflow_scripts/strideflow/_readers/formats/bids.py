"""Motion-BIDS: a table without a header, and the sidecars that describe its columns."""

import csv
import json
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from strideflow._core.body import Site
from strideflow._core.cells import number
from strideflow._core.errors import StrideflowError
from strideflow._core.text import blocks, small_text
from strideflow._readers.columns.names import words_of
from strideflow._readers.formats.companions import bids_sidecars
from strideflow._readers.formats.delimited import TextSource, sniff
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import BIDS

_QUANTITIES = {"ACCEL": "acc", "GYRO": "gyr", "ANGVEL": "derived gyr"}
_REQUIRED = ("name", "component", "type", "tracked_point", "units")
_UNKNOWN = ("", "n/a")


def _rows(path: Path) -> list[dict[str, str]]:
    lines = small_text(path).splitlines()
    rows = csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE)
    try:
        return [{key.strip(): cell.strip() for key, cell in row.items() if key} for row in rows]
    except csv.Error as error:
        raise StrideflowError(f"{path}: not a readable table ({error}). Save it again.") from None


def _channels(path: Path) -> list[dict[str, str]]:
    sidecars = bids_sidecars(path, "channels.tsv")
    if not sidecars:
        raise StrideflowError(
            f"{path}: its `_channels.tsv` is missing, and only that says what the columns hold. "
            "Keep the data set's files together."
        )
    channels = _rows(sidecars[0])
    if not channels or not set(_REQUIRED) <= set(channels[0]):
        raise StrideflowError(
            f"{sidecars[0]}: it needs the tab-separated columns {', '.join(_REQUIRED)}. Add them."
        )
    return channels


def _heading(channel: dict[str, str]) -> str:
    """In the words of a native file. Other channels keep their names, and are not read."""
    kind = channel["type"].upper()
    if kind == "LATENCY":
        return "time (s)"
    if kind not in _QUANTITIES:
        return f"{channel['name']} (other: {kind})"
    if channel.get("status") == "bad":
        return f"{channel['name']} (other: marked bad)"
    point = "" if channel["tracked_point"] in _UNKNOWN else channel["tracked_point"]
    if not (Site("_".join(words_of(point))).side or channel.get("placement", "") in _UNKNOWN):
        point = channel["placement"]
    unit = "" if channel["units"] in _UNKNOWN else f" ({channel['units']})"
    return " ".join([*words_of(point), _QUANTITIES[kind], channel["component"]]) + unit


def _stated(path: Path) -> dict[str, object]:
    stated: dict[str, object] = {}
    for sidecar in reversed(bids_sidecars(path, "motion.json")):
        try:
            stated |= json.loads(small_text(sidecar))
        except (ValueError, TypeError, RecursionError) as error:
            raise StrideflowError(f"{sidecar}: not a JSON object ({error}). Mend it.") from None
    return stated


def _rate_hz(stated: dict[str, object]) -> float | None:
    keys = ("SamplingFrequencyEffective", "SamplingFrequency")
    rates = (number(str(stated.get(key))) for key in keys)
    return next((rate for rate in rates if rate and 0 < rate < math.inf), None)


def _marked_blocks(path: Path, code: str, size: int | None) -> Iterator[str]:
    """With `n/a` in place of each cell that holds the file's own code for a missing value."""
    cell = re.escape(code)
    if (value := number(code)) is not None:
        whole, _, decimals = f"{value:f}".rstrip("0").partition(".")
        cell += rf"|{whole}\.{decimals}0*" if decimals else rf"|{whole}(?:\.0*)?"
        mantissa, _, power = f"{value:.14e}".partition("e")
        whole, _, decimals = mantissa.rstrip("0").partition(".")
        sign = "-" if int(power) < 0 else r"\+?"
        cell += rf"|{whole}(?:\.{decimals}0*){'' if decimals else '?'}[eE]{sign}0*{abs(int(power))}"
    pattern = re.compile(rf"(?<![^\t\n])(?:{cell})(?![^\t\n])")
    return (pattern.sub("n/a", block) for block in blocks(path, size))


def _text(path: Path, stated: dict[str, object]) -> TextSource | None:
    """A lone zero is more likely a value, so zeros are judged with their neighbours, later."""
    code = str(stated.get("MissingValues", "")).strip()
    is_usual = code.lower() in (*_UNKNOWN, "nan") or number(code) == 0
    return None if is_usual else partial(_marked_blocks, path, code)


def _start_s(path: Path) -> float | None:
    """When the file began, by which BIDS aligns tracking systems."""
    for scans in bids_sidecars(path, "scans.tsv"):
        for row in _rows(scans):
            if row.get("filename", "").endswith(path.name):
                try:
                    start = datetime.fromisoformat(row.get("acq_time", ""))
                except ValueError:
                    return None
                return start.replace(tzinfo=start.tzinfo or UTC).timestamp()
    return None


def open_bids(path: Path) -> list[Table]:
    channels, stated = _channels(path), _stated(path)
    table = sniff(path, _text(path, stated))
    if len(channels) != table.width:
        raise StrideflowError(
            f"{path}: it has {table.width} columns, and its `_channels.tsv` lists {len(channels)}. "
            "Give each column one row there."
        )
    table.header = [[_heading(channel) for channel in channels]]
    table.zero_is_missing = number(str(stated.get("MissingValues"))) == 0
    table.vendor, table.rate_hz, table.origin_s = BIDS, _rate_hz(stated), _start_s(path)
    if bad := [channel["name"] for channel in channels if channel.get("status") == "bad"]:
        table.warnings.append(f"Left out, as they are marked bad: {', '.join(bad)}.")
    return [table]
