"""Store the predicted curves, and compute the paper's statistics."""

from typing import Any

from strideflow._evaluation import force_statistics
from strideflow._evaluation.outcome import Outcome
from strideflow._files import write_csv
from strideflow._job import run


def main(job: Any) -> None:
    outcome, mark = Outcome.read(list(job.input)), {"simulated": job.params.simulated}
    statistics = force_statistics.statistic_rows(outcome.rows)
    strikes = force_statistics.strike_rows(outcome.rows, job.params.facts, job.params.angle_column)
    force_statistics.write_curves(outcome, job.output.curves, mark)
    write_csv(job.output.statistics, (row | mark for row in statistics), force_statistics.COLUMNS)
    write_csv(job.output.strikes, (row | mark for row in strikes))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
