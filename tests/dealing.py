"""Run a finished compare study's tests again, on labels that are dealt at random."""

from dataclasses import replace

import numpy as np

from calibration.conditions import finds_anything
from strideflow._core.grouping import group_by
from strideflow._prepare.index import by_batch, read_index
from strideflow._studies.compare.analysis import compare
from strideflow._studies.compare.curves import stored_bouts
from support import asked


def within_runners(recordings, rng):
    """Each runner's own labels, shuffled."""
    dealt = {}
    for names in group_by(recordings, lambda name: recordings[name].runner).values():
        labels = rng.permutation([recordings[name].label for name in names]).tolist()
        dealt |= dict(zip(names, labels, strict=True))
    return dealt


def between_runners(recordings, rng):
    runners = rng.permutation(sorted({each.runner for each in recordings.values()})).tolist()
    return {name: "ab"[runners.index(each.runner) % 2] for name, each in recordings.items()}


def to_recordings(recordings, rng):
    """Mostly a mixed design."""
    labels = rng.permutation(["ab"[at % 2] for at in range(len(recordings))]).tolist()
    return dict(zip(recordings, labels, strict=True))


DEALS = (within_runners, between_runners, to_recordings)


def false_findings(project, deal, count):
    """In how many of `count` deals any measure or waveform differs."""
    index = read_index(project / "results/compare/work/samples.json")
    paths = by_batch(list(project.glob("results/compare/windows/*.h5")))
    bouts = {kind: stored_bouts(index, paths, kind) for kind in ("stride_size", "stance_axes")}
    found = 0
    for seed in range(count):
        labels = deal(index.recordings, np.random.default_rng(seed))
        recordings = {
            name: replace(each, label=labels[name]) for name, each in index.recordings.items()
        }
        found += finds_anything(compare(*asked(recordings), bouts))
    return found
