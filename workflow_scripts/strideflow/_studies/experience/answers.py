"""Cut a new run's strides where those of the training runs were cut."""

from typing_extensions import override

from strideflow._core.body import Side
from strideflow._core.samples import Samples
from strideflow._studies.answers import Answer, LabelAnswers, NewRun

_FIRST_CUTTER = "strideflow._studies.experience.first_contacts:cut_at_first_contacts"


class ExperienceAnswers(LabelAnswers):
    @override
    def samples(self, run: NewRun) -> tuple[Samples, list[str]]:
        if "contact_rules" not in self.cutting:
            self.cutter = _FIRST_CUTTER
        return super().samples(run)

    @override
    def answer(self, run: NewRun) -> Answer:
        answer = super().answer(run)
        sides = {site.side for site in run.recording.worn_sites if site.is_foot}
        if self.cutting["stride_site"] is None and sides == {Side.LEFT}:
            answer.warnings.append(
                "This run was cut at the left foot, and the model file does not say at which foot "
                "its own runs were. If at the right, the answer is void. Run its study again."
            )
        return answer
