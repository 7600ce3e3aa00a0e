"""Write the tables of events, strides and recordings."""

import logging
from typing import Any

from strideflow._files import read_json, write_csv
from strideflow._gait.columns import EVENT_COLUMNS, MEASURES
from strideflow._job import run
from strideflow._prepare.quality import refuse_bad


def main(job: Any) -> None:
    quality, mark = read_json(job.input.quality), {"simulated": job.params.simulated}
    refuse_bad(quality)
    found = {name: own for path in job.input.batches for name, own in read_json(path).items()}
    names = [name for name in quality["recordings"] if name in found]
    if not names:
        logging.getLogger("strideflow").info(
            "No strides: there is no foot sensor or `stride_site`."
        )
    strides = [row | mark for name in names for row in found[name]["strides"]]
    events = ({key: row[key] for key in EVENT_COLUMNS} | mark for row in strides)
    summaries = (
        {"recording": name, "runner": quality["recordings"][name]["runner"]}
        | found[name]["summary"]
        | mark
        for name in names
    )
    write_csv(job.output.events, events, EVENT_COLUMNS)
    write_csv(job.output.strides, strides, (*EVENT_COLUMNS, *MEASURES))
    write_csv(job.output.recordings, summaries, ("recording", "runner", "contacts", *MEASURES))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
