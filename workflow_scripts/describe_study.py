"""Draw a study's figures, and write its section and its own page."""

import importlib
from pathlib import Path
from typing import Any

from strideflow._evaluation.outcome import Outcome
from strideflow._files import read_json, write_json
from strideflow._job import run
from strideflow._project import layout
from strideflow._report.page import write_page
from strideflow._report.study import Results, study_section


def main(job: Any) -> None:
    name = job.wildcards.study
    results = Results(
        name,
        job.params.about | job.params.statistics,
        read_json(job.input.samples),
        Outcome.read(job.input.parts),
        read_json(job.input.scores),
        {key: job.input[key] for key in layout.EXTRAS.get(name, {})},
    )
    module = importlib.import_module(f"strideflow._report.{name}")
    section = study_section(results, module, Path(job.output.figures)).plain()
    # The whole report holds this study's earlier figures until it is made again.
    Path(layout.REPORT).unlink(missing_ok=True)
    write_page(job.output.page, [section], results.about)
    write_json(job.output.section, section)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
