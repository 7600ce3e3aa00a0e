"""Hand such a model a run as its training runs were handed, and warn of what it cannot know."""

from dataclasses import replace

from typing_extensions import override

from strideflow._apply.format_1.contacts import first_cycles
from strideflow._apply.format_1.models import CADENCE_RANGE, OLD_MODELS
from strideflow._core.body import Side, Site
from strideflow._core.recording import Piece
from strideflow._core.samples import Samples
from strideflow._core.types import Json
from strideflow._gait.placement import novelty
from strideflow._models.storage import ModelAbout
from strideflow._prepare.cut import CutRequest
from strideflow._studies.answers import Answer, Answers, LabelAnswers, NewRun
from strideflow._studies.identification.answers import IdentityAnswers
from strideflow._studies.identification.identity import Identity
from strideflow._studies.identification.strangers import VERIFY_RATES


def with_old_signs(run: NewRun, about: ModelAbout) -> tuple[NewRun, list[str]]:
    """The run with the signs that a model's training data had. Also gives warnings."""
    streams = run.recording.streams
    if about.get("corrects_apple_sign") or not any(s.sign_was_reversed for s in streams):
        return run, []
    restored = [replace(stream) for stream in streams]
    for stream in (stream for stream in restored if stream.sign_was_reversed):
        stream.pieces = [Piece(piece.start_s, -piece.values) for piece in stream.pieces]
    warning = (
        "This model is from a release that kept Apple's sign of acceleration, and was given the run "
        "that way. That is right only if it was trained on Apple's files too. Run its study again."
    )
    return replace(run, recording=replace(run.recording, streams=restored)), [warning]


class _LabelAnswers(LabelAnswers):
    @override
    def stride_warnings(self, samples: Samples) -> list[str]:
        warnings = super().stride_warnings(samples)
        if warnings or self.model.periodicity(samples) is None:
            return warnings
        cadence, (low, high) = novelty.cadence(samples.load(), samples.rate_hz), CADENCE_RANGE
        if low <= cadence <= high:
            return []
        found = f"This run has {cadence:.0f} steps a minute"
        return [f"{found}, and this model file follows only {low} to {high}. Run its study again."]

    @override
    def request(self, run: NewRun) -> CutRequest:
        request = super().request(run)
        for site in request.strides if "contact_rules" not in self.cutting else ():
            request.strides[site]["cycles"] = first_cycles(request.recording, Site(site)).tolist()
        return request

    @override
    def answer(self, run: NewRun) -> Answer:
        answer = super().answer(run)
        sides = {site.side for site in run.recording.worn_sites if site.is_foot}
        if self.cutting.get("stride_site", "") is None and sides == {Side.LEFT}:
            answer.warnings.append(
                "This run was cut at the left foot, and the model file does not say at which foot "
                "its own runs were. If at the right, the answer is void. Run its study again."
            )
        return answer


class _IdentityAnswers(_LabelAnswers, IdentityAnswers):
    @override
    def verification_errors(self, model: Identity) -> Json:
        errors, thresholds = super().verification_errors(model), model.state["thresholds"]
        is_rateless = errors["error_rates_from"] is None and "errors" not in thresholds
        if is_rateless and thresholds["across_recordings"]:
            # Such a file holds only the equal error rate.
            errors |= dict.fromkeys((*VERIFY_RATES, "eer"), round(thresholds["eer"], 4))
            errors["error_rates_from"] = "training_runners"
        return errors


_OLD_ANSWERS: dict[type, type] = {LabelAnswers: _LabelAnswers, IdentityAnswers: _IdentityAnswers}


def as_of_format_1(answers: Answers) -> Answers:
    """The same, with the classes that such a model needs."""
    old_model = OLD_MODELS.get(type(answers.model))
    if old_model and answers.model.spec.format_version == 1:
        state, answers.model = answers.model.state, old_model(answers.model.spec)
        answers.model.state = state
    validated = answers.about["validated"]
    if validated and "too_few_runners" not in validated:
        answers.notices.append(
            "This model file's figures do not allow for a small cohort, and may claim too much "
            "certainty. Run its study again to renew them."
        )
    return _OLD_ANSWERS.get(type(answers), type(answers))(**vars(answers))
