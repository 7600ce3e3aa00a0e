"""Checks that need the whole cohort, and the rows of quality.csv."""

from collections import Counter, defaultdict
from itertools import combinations

import numpy as np

from strideflow import _hdf5
from strideflow._errors import refuse
from strideflow._prepare.store import KIND
from strideflow._types import Array, Row

COLUMNS = [
    "recording",
    "runner",
    "status",
    "sites",
    "rate_hz",
    "usable_s",
    "gaps",
    "clipped_percent",
    "dead_channels",
    "missing_gravity",
    "flipped",
    "swapped",
    "notes",
]
_SHARED_FINGERPRINTS = 3
_FEWEST_TO_COMPARE = 5


def _duplicates(summaries: dict[str, Row], prints: dict[str, Array]) -> list[tuple[str, str]]:
    names = list(prints)
    values = np.concatenate([np.zeros(0, np.uint64), *prints.values()])
    order = np.argsort(values, kind="stable")
    owners = np.repeat(np.arange(len(names)), [len(own) for own in prints.values()])[order]
    same = np.flatnonzero(np.diff(values[order]) == 0)
    shared = Counter(zip(owners[same].tolist(), owners[same + 1].tolist(), strict=True))
    pairs = [(names[a], names[b]) for (a, b), n in shared.items() if n >= _SHARED_FINGERPRINTS]
    # Sound and force have no fingerprints; whole copies of them show in the content hash.
    first: dict[str, str] = {}
    for name in names:
        if not len(prints[name]) and first.setdefault(summaries[name]["content"], name) != name:
            pairs.append((first[summaries[name]["content"]], name))
    return pairs


def _mark_mounting(summaries: dict[str, Row]) -> None:
    """Flag sensors that face against the cohort's, or that fit each other's place better."""
    cohort: dict[tuple[str, int], list[list[float]]] = defaultdict(list)
    for summary in summaries.values():
        for site, signature in summary.get("signatures", {}).items():
            cohort[site, len(signature)].append(signature)
    typical = {
        k: np.median(all_, axis=0) for k, all_ in cohort.items() if len(all_) >= _FEWEST_TO_COMPARE
    }
    for summary in summaries.values():
        own = {
            s: np.array(v)
            for s, v in summary.pop("signatures", {}).items()
            if (s, len(v)) in typical
        }
        usual = {site: typical[site, len(signature)] for site, signature in own.items()}
        summary["flipped"] = [site for site in own if own[site][:3] @ usual[site][:3] < -0.2]
        summary["swapped"] = [
            f"{a} and {b}"
            for a, b in combinations(own, 2)
            if len(own[a]) == len(own[b])
            and np.abs([own[a] - usual[b], own[b] - usual[a]]).sum()
            < 0.7 * np.abs([own[a] - usual[a], own[b] - usual[b]]).sum()
        ]
        summary["warnings"] += [
            f"{s} is likely upside down: gravity opposes the cohort's." for s in summary["flipped"]
        ]
        summary["warnings"] += [f"{pair} are likely swapped." for pair in summary["swapped"]]


def check_cohort(batches: list[str], runners: dict[str, str], stop: bool) -> Row:
    """Each recording's summary, and the problems that must stop the workflow."""
    found: dict[str, Row] = {}
    prints: dict[str, Array] = {}
    for path in batches:
        with _hdf5.load(path, KIND) as file:
            own = _hdf5.get_json(file, "summaries")
            prints |= {
                n: file[_hdf5.key(n)]["fingerprints"][()] for n in own if not own[n]["problems"]
            }
            found |= own
    summaries: dict[str, Row] = {
        name: found[name] | {"runner": runner} for name, runner in runners.items()
    }
    _mark_mounting(summaries)
    problems = [p for summary in summaries.values() for p in summary["problems"]] if stop else []
    for a, b in _duplicates(summaries, prints):
        message = (
            f"Recordings {a!r} and {b!r} hold the same signal, which would leak between training "
            "and test data. Remove one, or give them `start_s` and `end_s` that do not overlap."
        )
        problems.append(message)
        summaries[b]["problems"].append(message)
    return {"recordings": summaries, "problems": problems, "stop": stop}


def refuse_bad(quality: Row, more: list[str] | None = None) -> None:
    """Stop at the cohort's problems, and any `more` of the caller's, all in one message."""
    problems = quality["problems"] + (more or [])
    if problems and quality["stop"] and not all("the same signal" in p for p in problems):
        problems[-1] += "\nTo leave bad recordings out instead, set `on_bad_recording: exclude`."
    refuse(problems)


def quality_rows(quality: Row) -> list[Row]:
    rows = []
    for name, summary in quality["recordings"].items():
        row = {"recording": name, "runner": summary["runner"]}
        row["status"] = "bad" if summary["problems"] else "warning" if summary["warnings"] else "ok"
        row["notes"] = " ".join(summary["problems"] + summary["warnings"])
        if "spans" in summary:
            row |= {
                "rate_hz": summary["rate_hz"],
                "usable_s": round(sum(end - start for start, end in summary["spans"]), 2),
                "gaps": summary["gaps"],
                "clipped_percent": round(max(summary["clipped_percent"].values(), default=0), 3),
            }
            lists = ("sites", "dead_channels", "missing_gravity", "flipped", "swapped")
            row |= {key: "; ".join(summary[key]) for key in lists}
        rows.append(row)
    return rows
