"""Draft the sites that neither a file nor its path names, from what the signals look like."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from strideflow._cli.drafting.rows import DraftRecording
from strideflow._cli.drafting.sites import names_a_place
from strideflow._cli.drafting.structure import Guess
from strideflow._cli.drafting.survey import Found
from strideflow._core.body import Site
from strideflow._core.grouping import group_by
from strideflow._gait.placement.advice import place_words
from strideflow._gait.placement.guessing import guessed_site
from strideflow._gait.placement.verdict import contradictions
from strideflow._readers.recording import UNNAMED_SITE

#: So many of the sure guesses for one name must agree, to stand for its other files too.
_AGREEING_SHARE = 0.8


def _agreed(sites: list[str | None]) -> str | None:
    counts = Counter(filter(None, sites))
    enough = max(_AGREEING_SHARE * counts.total(), len(sites) / 2)
    return next((site for site, count in counts.items() if count >= enough), None)


def _of_unnamed(file: Found, name: str) -> str | None:
    placement = file.placements.get(UNNAMED_SITE)
    return guessed_site(name, placement) if placement else None


def with_seen_sites(files: list[Found], guesses: list[Guess]) -> list[Guess]:
    """For files of one unnamed sensor, whose path gives no place and no address."""
    result = list(guesses)
    unplaced = [
        at
        for at, (file, guess) in enumerate(zip(files, guesses, strict=True))
        if file.worn_sites == {""} and not guess.address and not names_a_place(guess.site)
    ]
    for name, numbers in group_by(unplaced, lambda at: guesses[at].site).items():
        seen = [_of_unnamed(files[at], name) for at in numbers]
        usual = _agreed(seen)
        for at, own in zip(numbers, seen, strict=True):
            # A name such as `imu1` stands for one place. `foot` is `left_foot` less sure of its side.
            takes_usual = name or own is None or (usual or "").endswith(own)
            result[at] = replace(guesses[at], site=(usual if takes_usual else own) or name)
    return result


def seen_site_names(recordings: list[DraftRecording], addresses: list[str]) -> dict[str, str]:
    """For `site_names`: devices' addresses, and the names in files that give no place."""
    seen: dict[str, list[str | None]] = {}
    for file, cell in (each for recording in recordings for each in recording.files):
        if cell in addresses:
            seen.setdefault(cell, []).append(_of_unnamed(file, cell))
        for name in sorted(file.worn_sites - {""}):
            if not cell and not names_a_place(name) and name in file.placements:
                seen.setdefault(name, []).append(guessed_site(name, file.placements[name]))
    names = {name: site for name, sites in seen.items() if (site := _agreed(sites))}
    for recording in recordings:
        # Two sensors of one recording cannot share a site.
        counts = Counter(names.get(site, site) for site in recording.worn_sites)
        names = {name: site for name, site in names.items() if counts[site] < 2}
    return names


def contradicted(recordings: list[DraftRecording]) -> Iterator[str]:
    """The files whose sensor looks unlike the site that it is listed with."""
    for file, cell in (each for recording in recordings for each in recording.files):
        for own, placement in file.placements.items():
            site = Site(cell if cell and len(file.placements) == 1 else own)
            look, side = placement["look"], placement["side"]
            if placement["copy_of"]:
                yield f"{file.relative}: {site} holds the same signal as {placement['copy_of']}."
            elif look and any(contradictions(site, look, side)):
                yield f"{file.relative}: {site} looks like {place_words(look, side)}."
