"""Find a folder's sensor files, and what each holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from strideflow._core.body import MOTION, Quantity
from strideflow._core.cells import natural
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Span
from strideflow._gait.findings import Placement
from strideflow._gait.placement.guessing import placements_in
from strideflow._readers.checks import examine
from strideflow._readers.file import sample_file
from strideflow._readers.formats.companions import BIDS_MOTION, sensor_logger_file
from strideflow._readers.time.tick_units import EPOCH_S

_SUFFIXES = re.compile(
    r"\.(csv|tsv|txt|dat|wav|flac|c3d|cwa|bin|mot|sto|forces|parquet|pq|xls[xm])(\.gz)?$",
    re.IGNORECASE,
)


@dataclass
class Found:
    path: Path
    relative: Path
    #: The site, empty if the file names none, and the quantity of each stream.
    streams: list[tuple[str, str]]
    #: None without a rate.
    duration_s: float | None
    #: By the time of day, if the file has it.
    span_s: Span | None
    clipped_percent: float
    #: What each sensor looks like, by its site in the file, or else under `UNNAMED_SITE`.
    placements: dict[str, Placement]

    @property
    def parts(self) -> list[str]:
        """Its folders, and its name without the ending."""
        return [*self.relative.parts[:-1], _SUFFIXES.sub("", self.relative.name)]

    @property
    def worn_sites(self) -> set[str]:
        return {site for site, quantity in self.streams if quantity in (*MOTION, Quantity.GRAVITY)}


def _is_wanted(relative: Path) -> bool:
    is_aside = any(part.startswith((".", "~$")) or part == "results" for part in relative.parts)
    return bool(_SUFFIXES.search(relative.name)) and not is_aside


def _is_covered(path: Path) -> bool:
    """On Android, Sensor Logger saves acceleration both whole and in two parts."""
    is_a_part = path.name in ("Accelerometer.csv", "Gravity.csv")
    return is_a_part and sensor_logger_file(path, "TotalAcceleration") is not None


def signal_paths(source: Path) -> list[Path]:
    paths = [p for p in source.rglob("*") if _is_wanted(p.relative_to(source)) and p.is_file()]
    raw = (path for path in paths if "derivatives" not in path.relative_to(source).parts)
    of_bids = [path for path in raw if BIDS_MOTION.match(path.name)]
    wanted = (path for path in of_bids or paths if not _is_covered(path))
    return sorted(wanted, key=lambda path: natural(str(path)))


def surveyed(source: Path, paths: list[Path], unlisted: list[str]) -> Iterator[Found]:
    """The files that can be used. Why the others cannot goes into `unlisted`."""
    for path in paths:
        try:
            file = sample_file(path)
        except StrideflowError as error:
            unlisted.append(str(error))
            continue
        findings, first = examine(file.streams), file.streams[0]
        if findings.problems:
            unlisted.append(f"{path}: {findings.problems[0]}")
            continue
        duration_s = first.spans[-1][1] if first.rate_hz else None
        is_dated = (file.origin_s or 0) > EPOCH_S and not file.is_unsynchronised
        start_s = file.origin_s if is_dated else None
        yield Found(
            path=path,
            relative=path.relative_to(source),
            streams=[(stream.site, stream.quantity) for stream in file.streams],
            duration_s=duration_s,
            span_s=(start_s, start_s + duration_s) if start_s and duration_s else None,
            clipped_percent=max(findings.clipped_percent.values(), default=0),
            placements=placements_in(file.streams),
        )
