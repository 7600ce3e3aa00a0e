"""The commented config, fitted to the recordings so that it runs as it is."""

import json
import re
import textwrap

from strideflow._cli.drafting.rows import DraftRecording
from strideflow._core.body import Quantity
from strideflow._core.paths import CONFIG
from strideflow._core.types import Json
from strideflow._project.registry import STUDIES

#: Shorter trials are taken to be trimmed already.
_UNTRIMMED_S = 45
#: Each of a trial's time blocks must hold a window.
_SHORTEST_TRIAL_S = 20
#: The identification study leaves out recordings that clip in more of their samples.
_MOST_CLIPPED_PERCENT = 0.1
_STUDY = re.compile(r"  identification:\n(    .*\n)+")


def _shortest_s(recordings: list[DraftRecording]) -> float:
    """Of the trials that are not overground."""
    return min(
        (
            file.duration_s
            for recording in recordings
            for file, _ in recording.files
            if file.duration_s
            and file.worn_sites
            and recording.conditions.get("surface") != "overground"
        ),
        default=_SHORTEST_TRIAL_S,
    )


def _shared_sites(recordings: list[DraftRecording]) -> list[str]:
    return sorted(set.intersection(*(recording.worn_sites for recording in recordings)))


def why_no_study(recordings: list[DraftRecording]) -> str | None:
    """Why the identification study could not run on these recordings."""
    if len({recording.runner for recording in recordings}) < 2:
        return "there is only one runner"
    if not _shared_sites(recordings):
        return "no worn sensor is in every recording"
    if _shortest_s(recordings) < _SHORTEST_TRIAL_S:
        return f"a trial is shorter than {_SHORTEST_TRIAL_S} s"
    return None


def _fitted(study: str, recordings: list[DraftRecording], site_names: dict[str, str]) -> str:
    if why_no_study(recordings):
        return textwrap.indent(textwrap.dedent(study), "  # ")
    if _shortest_s(recordings) < _UNTRIMMED_S:
        study = study.replace("trim_s: 5 ", "trim_s: 0 ")
    shared = _shared_sites(recordings)
    if any(recording.worn_sites != set(shared) for recording in recordings):
        sites = json.dumps([site_names.get(site, site) for site in shared], ensure_ascii=False)
        study += f"    sites: {sites} # those that every recording has\n"
    clipping = (file.clipped_percent for recording in recordings for file, _ in recording.files)
    if max(clipping) > _MOST_CLIPPED_PERCENT:
        study += "    max_clipped_percent: null # some sensors clip; the paper leaves those out\n"
    return study


def suggestions(recordings: list[DraftRecording]) -> dict[str, Json]:
    """The keys of each study that suits the recordings."""
    sheets = {each.name: {**each.conditions, "runner": each.runner} for each in recordings}
    sheets = {
        name: {key: cell for key, cell in cells.items() if cell} for name, cells in sheets.items()
    }
    has_plate = any(kind == Quantity.FORCE for each in recordings for _, kind in each.streams)
    found = {name: spec.suggestion(sheets, has_plate) for name, spec in STUDIES.items()}
    return {name: keys for name, keys in found.items() if keys}


def _with_suggestions(text: str, recordings: list[DraftRecording]) -> str:
    """The template's examples give way to keys that fit the sheet, or go if none do."""
    suggested = suggestions(recordings)
    for name in (name for name, spec in STUDIES.items() if spec.asks):
        example = re.search(rf"(  # {name}:.*\n)(  #   .*\n)+", text)
        assert example
        keys = suggested.get(name, {}).items()
        lines = [f"  #   {key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys]
        text = text.replace(example[0], "".join([example[1], *lines]) if lines else "")
    return text


def config_text(
    recordings: list[DraftRecording], addresses: list[str], seen: dict[str, str]
) -> str:
    """`seen` are the sites that the signals suggest, by a sensor's name or address."""
    text = (CONFIG / "template.yaml").read_text(encoding="utf-8")
    site_names = {address: f"sensor_{number}" for number, address in enumerate(addresses, 1)}
    site_names |= seen
    if recordings:
        text = _STUDY.sub(lambda study: _fitted(study[0], recordings, site_names), text)
        text = _with_suggestions(text, recordings)
    if site_names:
        text += "\n# Say where each device was worn, such as left_foot.\nsite_names:\n"
        text += "".join(
            f"  {json.dumps(name, ensure_ascii=False)}: {site}\n"
            for name, site in site_names.items()
        )
    return text
