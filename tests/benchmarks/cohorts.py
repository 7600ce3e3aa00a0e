"""Identification with `recommended` on 60 and 600 simulated runners, of two minutes each."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import yaml
from measure import EARLIER, ROOT, from_scratch, show, side_by_side, versions

from strideflow._simulate.files import write_sensors
from support import FEET, trial, write_project

FEW, MANY = 60, 600
STUDY = {"models": ["recommended"], "trim_s": 0, "window_s": 4, "hop_s": 1, "test": {"visit": 2}}
HOLDOUT = {"protocols": ["holdout"]}


def rows_of(runners):
    return [
        {
            "recording": f"r{at}_{visit}",
            "runner": f"r{at}",
            "file": f"r{at}_{visit}.csv",
            "visit": visit,
        }
        for at in range(runners)
        for visit in (1, 2)
    ]


def write(folder, row):
    write_sensors(folder / row["file"], trial(row["runner"], 60, visit=row["visit"]), FEET, 100)


def project(folder, runners, changes):
    write_project(folder, rows_of(runners), {})
    config = {"recordings": "recordings.csv", "studies": {"identification": STUDY | changes}}
    (folder / "config.yaml").write_text(yaml.safe_dump(config | {"simulated": True}))


def workflow(folder, runners, root=ROOT, changes=HOLDOUT):
    project(folder, runners, changes)
    return from_scratch(folder, "identification", root=root)


def size_mb(folder, pattern):
    return max(path.stat().st_size for path in folder.glob(f"results/*/{pattern}")) / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor() as pool:
            list(pool.map(partial(write, folder), rows_of(MANY), chunksize=20))
        works = (partial(workflow, folder, FEW, root) for root in versions())
        (few_s, _), (earlier_few_s, _) = side_by_side(*works)
        show(f"{FEW} runners, and at {EARLIER}", f"{few_s:.1f}, {earlier_few_s:.1f} s")
        results = []
        for root, title in zip(versions(), (f"{MANY} runners", f"  at {EARLIER}"), strict=True):
            seconds, peak_mb = workflow(folder, MANY, root)
            sizes = size_mb(folder, "predictions.csv"), size_mb(folder, "work/parts/*")
            files = "predictions.csv {:.0f} MB, part file {:.0f} MB".format(*sizes)
            show(
                title, f"{seconds:.0f} s, {peak_mb:.0f} MB", f"largest job under 2,000 MB; {files}"
            )
            results.append(seconds)
        show(f"  time against {FEW} runners", f"{results[0] / few_s:.1f} x", "at most 10")
        show("  share of the earlier time", f"{results[0] / results[1]:.2f}", "at most 0.4")
        (few_s, _), (seconds, peak_mb) = (
            workflow(folder, size, changes={}) for size in (FEW, MANY)
        )
        times = f"{few_s:.0f}, {seconds:.0f} s"
        show(
            f"{FEW} and {MANY} runners with verification too",
            times,
            f"largest job {peak_mb:.0f} MB",
        )
