"""The files beside a signal file that say how to read it. Nothing here opens them."""

import re
from pathlib import Path

BIDS_MOTION = re.compile(r"sub-[^_]+_.*_motion\.tsv(\.gz)?$")
_SENSOR_LOGGER = re.compile("TotalAcceleration|Accelerometer|Gravity|WristMotion|Headphone")
#: A data set's root is at most this far above its files: sub-01/ses-1/motion/.
_BIDS_DEPTH = 4


def bids_entities(path: Path) -> dict[str, str]:
    """`sub-01_task-run_motion.tsv` has the entities sub and task."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", path.name))


def bids_sidecars(path: Path, ending: str) -> list[Path]:
    """Those that apply to a file, the nearest first: it has all of their entities."""
    entities = bids_entities(path).items()
    found = []
    for folder in path.absolute().parents[:_BIDS_DEPTH]:
        # macOS leaves a hidden `._` file beside each that it copies.
        beside = (each for each in folder.glob(f"*{ending}") if not each.name.startswith("."))
        fitting = [each for each in beside if bids_entities(each).items() <= entities]
        found += sorted(fitting, key=lambda each: -len(bids_entities(each)))
        if (folder / "dataset_description.json").is_file():
            break
    return found


def sensor_logger_file(path: Path, kind: str) -> Path | None:
    """Another file of the same Sensor Logger recording, such as its `Metadata`."""
    names = (_SENSOR_LOGGER.sub(kind, path.name), f"{kind}.csv")
    beside = (path.with_name(name) for name in names if kind in name)
    return next((each for each in beside if each.is_file()), None)


def companions(path: Path) -> list[Path]:
    """A change to any of these can change what `path` is read as."""
    if BIDS_MOTION.match(path.name):
        endings = ("channels.tsv", "motion.json", "scans.tsv")
        return [each for ending in endings for each in bids_sidecars(path, ending)]
    if _SENSOR_LOGGER.search(path.name):
        kinds = ("Metadata", "TotalAcceleration")
        return [each for kind in kinds if (each := sensor_logger_file(path, kind))]
    return []
