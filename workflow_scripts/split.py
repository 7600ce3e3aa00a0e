"""Split a study's samples into folds, and check them before any training."""

from typing import Any

from strideflow._evaluation.fold_file import write_folds
from strideflow._files import read_json
from strideflow._job import run
from strideflow._studies.base import load_study


def main(job: Any) -> None:
    study, index = load_study(**job.params.study), read_json(job.input[0])
    folds = {
        view: study.checked_folds(study.table(index, view), job.params.protocols)
        for view in job.params.views
    }
    write_folds(job.output[0], folds)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
