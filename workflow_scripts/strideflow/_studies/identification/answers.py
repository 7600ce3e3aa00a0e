"""Who ran this, and was it the same person as in these other runs?"""

import numpy as np
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.samples import Samples, SampleTable
from strideflow._core.types import Json
from strideflow._prepare.cut import Unusable
from strideflow._prepare.summary import fingerprints
from strideflow._studies.answers import Answer, LabelAnswers, NewRun
from strideflow._studies.identification import strangers
from strideflow._studies.identification.identity import Identity

#: A few hashes of short runs of samples can agree by chance.
_CHANCE_FINGERPRINTS = 2


def _shares_signal(claim: NewRun, references: list[NewRun]) -> bool:
    known = np.concatenate([fingerprints(run.recording) for run in references])
    return len(np.intersect1d(fingerprints(claim.recording), known)) > _CHANCE_FINGERPRINTS


class IdentityAnswers(LabelAnswers):
    @override
    def answer(self, run: NewRun) -> Answer:
        samples, differences = self.samples(run)
        values = self.labelled(samples)
        closest = values["prediction"]
        decided, warnings = strangers.decision(self.model, self.about, samples, closest)
        return Answer(values | decided, differences, warnings + self.stride_warnings(samples))

    def _usable(self, run: NewRun) -> tuple[Samples, list[str]]:
        try:
            return self.samples(run)
        except Unusable as reason:
            raise StrideflowError(f"{run.recording.name}: {reason}") from None

    def verification_errors(self, model: Identity) -> Json:
        return strangers.verification_errors(model, self.about)

    @override
    def verify(self, claim: NewRun, references: list[NewRun]) -> Json:
        model, about, runs = self.model, self.about, [claim, *references]
        if not isinstance(model, Identity) or model.thresholds is None:
            raise StrideflowError(
                "Verification needs the identification study's `recommended` model as its final "
                "model, trained on at least four runners. Add it to the config and run that study."
            )
        (claimed, *known), differences = zip(*map(self._usable, runs), strict=True)
        values = np.concatenate([samples.load() for samples in known])
        table = SampleTable(runner=np.full(len(values), "reference"))
        pooled = Samples.of(values, about["channels"], claimed.rate_hz, table)
        score = float(model.compare(pooled, claimed)[1].mean())
        threshold, errors = model.thresholds["verify"], self.verification_errors(model)
        warnings = [warning for run in runs for warning in run.warnings]
        for samples in (claimed, *known):
            warnings += self.stride_warnings(samples)
        if _shares_signal(claim, references):
            warnings.append(
                "The claim shares its signal with a reference, so the score proves nothing."
            )
        if not model.thresholds["across_recordings"]:
            risk = "It is likely too strict: a true claim may well be rejected."
            warnings.append(f"{strangers.SINGLE_RECORDINGS} {risk} {strangers.REMEDY}")
        elif errors["error_rates_from"] is None:
            warnings.append(f"{strangers.UNMEASURED} {strangers.REMEDY}")
        unlike = [difference for of_run in differences for difference in of_run]
        warnings += self.cautions(about["verification"], unlike)
        figures = {"score": round(score, 4), "threshold": round(threshold, 4)}
        warnings = list(dict.fromkeys(warnings))
        return {**figures, "same_runner": score >= threshold, **errors, "warnings": warnings}
