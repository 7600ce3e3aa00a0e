"""Which stored results hold recordings that the sheets no longer list, by their receipts alone."""

from functools import cache
from pathlib import Path

from strideflow._core import layout
from strideflow._project.reruns.receipts import Receipt, read_receipt
from strideflow._project.reruns.shared import stored
from strideflow._readers.sheets.cohort import Cohort


class Holdings:
    def __init__(self, workdir: Path, cohort: Cohort) -> None:
        self._workdir, self._cohort = workdir, cohort
        self._runners = {recording.runner for recording in cohort.recordings.values()}
        places = sorted(workdir.glob(layout.RECEIPT.format(job="*")))
        self.receipts = {place: receipt for place in places if (receipt := read_receipt(place))}
        self.gone_from_cohort = cache(self._gone_from_cohort)

    def _gone_from_cohort(self, digest: str) -> set[str] | None:
        """A recording's id may have passed to another runner. None if that cohort is not on record."""
        if (runners := stored(self._workdir, layout.COHORT, digest)) is None:
            return None
        listed = self._cohort.recordings
        return {
            name for name in runners if name not in listed or runners[name] not in self._runners
        }

    def gone_from(self, receipt: Receipt) -> set[str] | None:
        return self.gone_from_cohort(receipt.get("cohort", ""))

    def gone_under(self, folder: str) -> set[str]:
        """Of all results whose paths start so."""
        receipts = self.receipts.values()
        inside = (
            each for each in receipts if any(path.startswith(folder) for path in each["outputs"])
        )
        return {name for receipt in inside for name in self.gone_from(receipt) or ()}
