"""The force curve of a new run, whose steps the sensors have to find by themselves."""

import numpy as np
from typing_extensions import override

from strideflow._core.recording import channels_of
from strideflow._core.samples import Samples, SampleTable
from strideflow._core.types import Json
from strideflow._gait.placement import novelty
from strideflow._gait.plate.force_measures import FORCE_MEASURES, force_measures
from strideflow._prepare.cut import Faulty
from strideflow._signal.resample import common_spans, stretches
from strideflow._studies.answers import THE_RUN, Answer, Answers, NewRun, refuse_missing
from strideflow._studies.force import step_finder, steps
from strideflow._studies.force.step_inputs import (
    ForceModel,
    as_inputs,
    input_channels,
    step_samples,
)

#: The one figure that stands for a curve in a table of answers.
_HEADLINE = "active_peak_bw"


class ForceAnswers(Answers):
    def _steps(self, run: NewRun) -> Samples:
        self.refuse_other_activity(run)
        streams, _ = steps.conditioned(run.request(self.cutting).recording, self.cutting)
        channels, wanted = channels_of(streams), self.channels
        refuse_missing(wanted, input_channels(channels))
        whole = stretches(streams, common_spans(streams), steps.RATE_HZ)
        parts = [as_inputs(part, channels, wanted) for part in whole]
        every_channel, finder = list(range(len(wanted))), self.model.state["finder"]
        stances = step_finder.find_steps(step_finder.Track(parts), every_channel, finder)
        if not len(stances):
            raise Faulty("No running step was found.")
        stances = stances[self.known_samples(run, stances[:, 0], stances[:, 1])]
        table = SampleTable(
            recording=np.full(len(stances), THE_RUN),
            start_s=stances[:, 0],
            end_s=stances[:, 1],
            mass_kg=np.full(len(stances), run.mass_kg or np.nan),
            speed_m_s=np.full(len(stances), run.speed_m_s or np.nan),
        )
        return self.measured(run, step_samples(lambda _: parts, wanted, table))

    @override
    def answer(self, run: NewRun) -> Answer:
        assert isinstance(self.model, ForceModel)
        samples = self._steps(run)
        curves = self.model.predict(samples)
        stances_s = samples.table.end_s - samples.table.start_s
        measured = list(map(force_measures, curves, stances_s))
        band = self.model.state.get("cut_band", self.model.band(samples))
        values = {
            "steps": len(samples),
            "stance_s": round(float(np.median(stances_s)), 4),
            "curve_bw": curves.mean(axis=0).round(4).tolist(),
            "band_bw": band.round(4).tolist(),
            "measures": {
                name: round(float(np.median([step[name] for step in measured])), 4)
                for name in FORCE_MEASURES
            },
        }
        profile = novelty.profile(samples.load(), samples.channels, None)
        return Answer(values, self.differences(run, profile))

    @override
    def cells(self, values: Json) -> Json:
        peak = {"label": _HEADLINE, "prediction": values["measures"][_HEADLINE]}
        return super().cells(values) | peak | values["measures"]
