"""`strideflow forget`: list what may hold a removed runner's data, and delete it when told to."""

from pathlib import Path

from strideflow._core.errors import listed
from strideflow._core.words import counted
from strideflow._project.launch import Launch, as_typed
from strideflow._project.status.forgetting import find_traces

_MOST_NAMES = 40


def forget(project: Path, yes: bool) -> str:
    traces = find_traces(project)
    if not traces.paths:
        return "Nothing is stored of any recording that the sheets no longer list."
    if traces.recordings:
        lines = [f"No longer in the sheets: {listed(traces.recordings, _MOST_NAMES)}."]
        lines.append("These hold such recordings, were made from them, or cannot be shown not to:")
    else:
        lines = [
            "No recording is known to be gone from the sheets. But nothing records who is in these,"
        ]
        lines.append("as they are unfinished, were edited, or are from an earlier strideflow:")
    lines += (f"  {path}" for path in traces.paths)
    count = counted(len(traces.paths), "item")
    if not yes:
        command = as_typed(["strideflow", "forget", str(project), "--yes"])
        return "\n".join([*lines, f"Nothing was deleted. To delete the {count}: {command}"])
    traces.delete()
    command = Launch.last(project).command(project, "all")
    lines.append(f"Deleted {count}. To make the other runners' results again: {command}")
    lines.append("Raw files, .snakemake and copies that you handed on are for you to delete.")
    return "\n".join(lines)
