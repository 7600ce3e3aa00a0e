"""Tell runners, sites and conditions from the way in which a folder's paths vary."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeAlias

from strideflow._cli.drafting.fields import RUNNER, Field, PathFields, path_fields

_PARTICIPANT = re.compile(r"p[-_ ]?\d+", re.IGNORECASE)
#: People are numbered with more digits than trials are.
_PERSONAL_ID = re.compile(r"[a-z]{1,8}[-_ ]?\d{2,}|\d{3,}", re.IGNORECASE)
_SHORT_CODE = re.compile(r"[a-z]?\d[\d.]*", re.IGNORECASE)
#: As in `S01T1`.
_GLUED = re.compile(r"^([A-Za-z]+\d+)(?=[A-Za-z])")
#: The first study's names: RUNNER_2.5 at a speed, RUNNER_run overground, and _2 or _3 for a visit.
_FIRST_STUDY = re.compile(r"(?P<runner>.+?)_(?:(?P<speed>[0-6]\.\d+)|run)(?:_(?P<visit>\d))?", re.I)
#: An inner field is the runner if it has over this many times as many values as the outermost.
_CLEARLY_MORE = 2
#: Devices that were started together may stamp their files this many seconds apart.
_STARTED_TOGETHER_S = 10
#: One field of every path; None where a path lacks it.
_Column: TypeAlias = list[Field | None]


@dataclass
class Guess:
    """What a path says of its file."""

    runner: str
    recording: str
    site: str = ""
    #: A device's own, where the path names no site.
    address: str = ""
    conditions: dict[str, str] = field(default_factory=dict)


def _all_fields(paths: list[list[str]], needs_site: list[bool]) -> list[PathFields]:
    """Words like `left` or `knee` are sites only if every file that needs a site then has one."""
    every_part = "_".join(part for parts in paths for part in parts)
    letters = {word.lower() for word in re.split(r"[\W_]", every_part)}
    with_letters = {"l", "r"} <= letters or {"lt", "rt"} <= letters
    bold = [path_fields(parts, True, with_letters) for parts in paths]
    needing = (each for each, needs in zip(bold, needs_site, strict=True) if needs)
    if all(each.site or each.address for each in needing):
        return bold
    return [path_fields(parts, False, False) for parts in paths]


def _seconds(time: Field) -> int:
    hours, minutes, seconds = map(int, time.value.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def _unify_times(found: list[PathFields]) -> None:
    timed = [each for each in found if "time" in each.known]
    latest: dict[Hashable, Field] = {}
    for each in sorted(timed, key=lambda each: each.known["time"].value):
        time = each.known.pop("time")
        rest = frozenset([*each.known.items(), *each.others.items()])
        if rest not in latest or _seconds(time) - _seconds(latest[rest]) > _STARTED_TOGETHER_S:
            latest[rest] = time
        each.known["time"] = latest[rest]


def _count(column: _Column) -> int:
    return len({each and each.value.casefold() for each in column})


def _other_columns(found: list[PathFields]) -> list[_Column]:
    """From the outermost in."""
    places = {place for each in found for place in each.others}
    return [
        [Field(text, text) if (text := each.others.get(place)) else None for each in found]
        for place in sorted(places, key=lambda place: (place[0] < 0, place))
    ]


def _runner_column(columns: list[_Column]) -> tuple[_Column | None, bool]:
    """Also says whether the paths leave no doubt."""
    whole = [column for column in columns if all(column)]
    varying = [column for column in whole if _count(column) > 1]
    for column in whole:
        if _all_match(_PARTICIPANT, column):
            return column, True
    if not varying:
        return next(iter(whole), None), True
    with_ids = [column for column in varying if _all_match(_PERSONAL_ID, column)]
    named = [column for column in varying if not _all_match(_SHORT_CODE, column)]
    first, most = varying[0], max(named or varying, key=_count)
    chosen = most if _count(most) > _CLEARLY_MORE * _count(first) else first
    if with_ids and (with_ids[0] is first or _count(with_ids[0]) >= _count(chosen)):
        chosen = with_ids[0]
    return chosen, all(_follows(column, chosen) for column in varying)


def _all_match(pattern: re.Pattern[str], column: _Column) -> bool:
    return all(each and pattern.fullmatch(each.text) for each in column)


def _follows(column: _Column, leader: _Column) -> bool:
    """Whether the column says nothing but what the leader does, in its own words or the same."""
    pairs = list(zip(leader, column, strict=True))
    combinations = {(a and a.value.casefold(), b and b.value.casefold()) for a, b in pairs}
    return len(combinations) == _count(leader) == _count(column)


def _named_columns(found: list[PathFields]) -> tuple[dict[str, _Column], bool]:
    names = dict.fromkeys(name for each in found for name in each.known)
    columns = {name: [each.known.get(name) for each in found] for name in names}
    others, is_sure = _other_columns(found), True
    if not all(columns.get(RUNNER, [None])):
        others += [columns.pop(RUNNER)] if RUNNER in columns else []
        runners, is_sure = _runner_column(others)
        columns[RUNNER] = runners or [Field("runner", "runner")] * len(found)
    addresses: _Column = [Field(each.address, each.address) for each in found]
    for column in others:
        is_a_repeat = any(
            all(
                a and b and (a.text in b.text or b.text in a.text)
                for a, b in zip(column, known, strict=True)
            )
            and _follows(column, known)
            for known in columns.values()
        )
        numbers_devices = all(each.address for each in found) and _follows(column, addresses)
        if _count(column) > 1 and not is_a_repeat and not numbers_devices:
            free = (f"condition_{n}".removesuffix("_1") for n in range(1, len(columns) + 2))
            columns[next(name for name in free if name not in columns)] = column
    return columns, is_sure


def _first_study(found: list[PathFields], paths: list[list[str]]) -> list[Guess] | None:
    trials = [_FIRST_STUDY.match(parts[-1]) for parts in paths]
    if not all(trials) or not any(trial and trial["speed"] for trial in trials):
        return None
    guesses = []
    for trial, each, parts in zip(filter(None, trials), found, paths, strict=True):
        # Such names hold nothing else but a site or a quantity.
        rest = path_fields([parts[-1][trial.end() :]], True, True)
        runner = path_fields([trial["runner"]], False, False)
        if rest.others or rest.known or len(runner.others) + len(runner.known) > 1:
            return None
        if set(parts[:-1]) - {trial["runner"]} and len({tuple(each[:-1]) for each in paths}) > 1:
            return None
        surface, speed = "treadmill" if trial["speed"] else "overground", trial["speed"] or ""
        conditions = {"surface": surface, "speed_m_s": speed, "visit": trial["visit"] or "1"}
        guesses.append(Guess(trial["runner"], trial[0], each.site, each.address, conditions))
    return guesses


def _guessed(paths: list[list[str]], needs_site: list[bool]) -> tuple[list[Guess], bool]:
    found = _all_fields(paths, needs_site)
    if guesses := _first_study(found, paths):
        return guesses, True
    _unify_times(found)
    columns, is_sure = _named_columns(found)
    runners, spellings = columns.pop(RUNNER), dict[str, str]()
    guesses = []
    for at, (each, runner_field) in enumerate(zip(found, filter(None, runners), strict=True)):
        runner = spellings.setdefault(runner_field.value.casefold(), runner_field.value)
        fields = {name: own for name, column in columns.items() if (own := column[at])}
        varying = [own.text for name, own in fields.items() if len(set(columns[name])) > 1]
        conditions = {name: own.value for name, own in fields.items()}
        recording = "_".join([runner, *varying])
        guesses.append(Guess(runner, recording, each.site, each.address, conditions))
    return guesses, is_sure


def guessed(paths: list[list[str]], needs_site: list[bool]) -> tuple[list[Guess], bool]:
    """`paths` are the folders and the name of each file. Also says whether the runners are sure."""
    guesses, is_sure = _guessed(paths, needs_site)
    runners = {guess.runner for guess in guesses}
    if len(runners) == len({guess.recording for guess in guesses}):
        parted = [[*parts[:-1], _GLUED.sub(r"\1_", parts[-1])] for parts in paths]
        again, _ = _guessed(parted, needs_site)
        if 1 < len({guess.runner for guess in again}) < len(runners):
            return again, False
    return guesses, is_sure
