"""From the files and what their paths say to the rows of a recordings sheet."""

from dataclasses import dataclass, field

from strideflow._cli.drafting.structure import Guess
from strideflow._cli.drafting.survey import Found
from strideflow._core.body import MOTION, Quantity, Site
from strideflow._readers.recording import UNNAMED_SITE


@dataclass
class DraftRecording:
    name: str
    runner: str
    conditions: dict[str, str]
    #: Each with its cell `site`.
    files: list[tuple[Found, str]] = field(default_factory=list)

    @property
    def streams(self) -> set[tuple[str, str]]:
        return {stream for file, site in self.files for stream in _streams(file, site)}

    @property
    def worn_sites(self) -> set[str]:
        return {site or UNNAMED_SITE for site, quantity in self.streams if quantity in MOTION}

    def can_take(self, file: Found, site: str) -> bool:
        """Not a second stream of one kind, and not a file from another time."""
        spans = [each.span_s for each, _ in self.files if each.span_s and file.span_s]
        spans += [file.span_s] if file.span_s else []
        overlaps = not spans or max(start for start, _ in spans) < min(end for _, end in spans)
        return overlaps and not self.streams & _streams(file, site)


def _streams(file: Found, site: str) -> set[tuple[str, str]]:
    # Microphones are numbered as they come.
    return {(site or own, kind) for own, kind in file.streams if site or kind != Quantity.SOUND}


def _site_cell(file: Found, guess: Guess) -> str:
    """Empty where the file names its own sensors better than its path does."""
    own, *others = file.worn_sites or {""}
    if not own and not others:
        return guess.site or guess.address
    is_at_odds = Site(own).side not in (None, Site(guess.site).side)
    return "" if others or is_at_odds or guess.site in own else guess.site


def recordings_of(files: list[Found], guesses: list[Guess]) -> list[DraftRecording]:
    """Files that cannot have been recorded together get a recording each."""
    recordings: dict[str, DraftRecording] = {}
    for file, guess in zip(files, guesses, strict=True):
        name, site = guess.recording, _site_cell(file, guess)
        if name in recordings and not recordings[name].can_take(file, site):
            name = file.relative.as_posix()
        fresh = DraftRecording(name, guess.runner, guess.conditions)
        recording = recordings.setdefault(name, fresh)
        recording.files.append((file, site))
    return list(recordings.values())
