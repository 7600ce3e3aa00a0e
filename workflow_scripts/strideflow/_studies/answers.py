"""What a study's final model says about a new run."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from typing_extensions import override

from strideflow._core.body import Channel, Quantity
from strideflow._core.errors import listed
from strideflow._core.loading import loaded
from strideflow._core.recording import Recording
from strideflow._core.samples import Samples, SampleTable
from strideflow._core.trainings import FITTED_FROM
from strideflow._core.types import Array, Json, Span
from strideflow._core.words import spoken
from strideflow._evaluation import splits
from strideflow._evaluation.confidence import calibrated
from strideflow._evaluation.rows import Headline
from strideflow._gait.activity.periodicity import aperiodic_warning
from strideflow._gait.findings import (
    ACTIVITY_WORDS,
    Understanding,
    activity_words,
    idle_spans,
    misnamed_sites,
    worn_as,
)
from strideflow._gait.measures.columns import Strides, measure_columns
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.strides import find_strides
from strideflow._gait.placement import novelty
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.understanding import understand
from strideflow._models.base import AnyModel
from strideflow._models.settings import Recipe
from strideflow._models.storage import ModelAbout
from strideflow._prepare.cut import Cut, CutRequest, Faulty, Unusable, as_used
from strideflow._prepare.features import tsfel_features
from strideflow._signal.resample import covered
from strideflow._signal.spectrograms import spectrograms

#: A sample is read if no more than this share of its time is what the model does not know.
_MOST_UNKNOWN_SHARE = 0.25
#: What a new run's samples call their runner and their recording.
THE_RUN = "run"


class NotRunning(Unusable):
    """A new run holds nothing of the kind that a model was trained on."""


@dataclass(frozen=True)
class NewRun:
    recording: Recording
    overground: bool = False
    mass_kg: float | None = None
    speed_m_s: float | None = None

    @cached_property
    def understood(self) -> Understanding:
        return understand(self.recording)

    @property
    def warnings(self) -> list[str]:
        return [*self.recording.warnings, *placement_warnings(self.understood["placements"])]

    def request(self, cutting: Json, view: str | None = None) -> CutRequest:
        """As a study with these settings is handed its own recordings."""
        used, strides = as_used(self.recording, cutting["use_gyroscopes"]), Strides()
        if "stride_site" in cutting:
            strides = find_strides(used, self.understood, [cutting["stride_site"]])
        return CutRequest(used, self.overground, self.understood["activity"], strides, view)


@dataclass
class Answer:
    #: The study's part of what `strideflow predict --json` prints.
    values: Json
    #: How the run is unlike the training data.
    differences: list[str]
    warnings: list[str] = field(default_factory=list)


def refuse_missing(wanted: list[Channel], has: list[Channel]) -> None:
    if missing := [channel for channel in wanted if channel not in has]:
        sensors = dict.fromkeys(channel.sensor for channel in missing)
        reason = f"The run lacks {listed(sensors)}."
        if all(channel.quantity == Quantity.GYR for channel in missing):
            reason += " To do without gyroscopes, run the study with `use_gyroscopes: false`."
        raise Faulty(reason)


@dataclass
class Answers(ABC):
    """A final model, ready for new runs."""

    model: AnyModel
    about: ModelAbout
    recipe: Recipe
    #: `module:function` of the study's cutter.
    cutter: str
    #: What was found amiss on loading it.
    notices: list[str] = field(default_factory=list)

    @abstractmethod
    def answer(self, run: NewRun) -> Answer:
        """Raises `Unusable` if the model does not apply to the run."""

    def cells(self, values: Json) -> Json:
        """Of an answer's `values`, those for one row of a table. They include a `prediction`."""
        shares = {f"p_{name}": share for name, share in values.get("probabilities", {}).items()}
        plain = (key for key in values if isinstance(values[key], str | int | float))
        kept = (key for key in plain if key != "own_model" and not key.endswith("_rate"))
        return {key: values[key] for key in kept} | shares

    def verify(self, claim: NewRun, references: list[NewRun]) -> Json:
        """For the study that has a protocol with `verifies_with`."""
        raise NotImplementedError

    @property
    def channels(self) -> list[Channel]:
        return list(map(Channel, self.about["channels"]))

    @property
    def cutting(self) -> Any:
        """The study's own kind of `CutSettings`."""
        return {**self.about["cutting"], "sites": self.about["sites"]}

    def _not_running(self, run: NewRun) -> NotRunning:
        known = novelty.known_activities(self.about["profiles"])
        wanted = " or ".join(words for kind, words in ACTIVITY_WORDS.items() if kind in known)
        found = activity_words(run.understood["activity"])
        return NotRunning(f"The model reads {wanted}, and this run has too little of it: {found}.")

    def _unknown_spans(self, run: NewRun) -> list[Span]:
        known = novelty.known_activities(self.about["profiles"])
        return idle_spans(run.understood["activity"], known)

    def refuse_other_activity(self, run: NewRun) -> None:
        """Before cutting, whose own reasons would miss the point."""
        judged = idle_spans(run.understood["activity"], wanted=())
        if judged and self._unknown_spans(run) == judged:
            raise self._not_running(run)

    def known_samples(self, run: NewRun, start_s: Array, end_s: Array) -> Array:
        """Which of the samples hold running, or what else the model was trained on."""
        unknown_s = covered(start_s, end_s, self._unknown_spans(run))
        is_known = unknown_s <= _MOST_UNKNOWN_SHARE * (end_s - start_s)
        if not is_known.any():
            raise self._not_running(run)
        return is_known

    def measured(self, run: NewRun, samples: Samples) -> Samples:
        """With the run's stride measures, if the model reads those."""
        if not self.recipe["reads_measures"]:
            return samples
        used = as_used(run.recording, self.cutting["use_gyroscopes"])
        samples = samples.measured({THE_RUN: measure_columns(find_strides(used, run.understood))})
        if lacking := self.model.lacking(samples):
            named = (f"the {spoken(site)}'s {MEASURES[name].name.words}" for site, name in lacking)
            raise Faulty(
                f"This run lacks what the model reads: {listed(named)}. `strideflow strides` says "
                "why a measure is withheld."
            )
        return samples

    def differences(self, run: NewRun, profile: novelty.RunProfile) -> list[str]:
        """How the run is unlike the training runs: in its sensors' places and rates, and its signal."""
        placements, rates_hz = run.understood["placements"], run.recording.site_rates_hz
        sites = [site for site in self.about["sites"] if site in placements]
        worn = {site: worn_as(placements[site], rates_hz[site]) for site in sites}
        training = self.about["profiles"]
        found = list(novelty.worn_differences(worn, misnamed_sites(placements), training))
        found += [f"{site} repeats another sensor" for site in sites if placements[site]["copy_of"]]
        found += [f"{site} turned on its mount" for site in sites if placements[site]["turns"]]
        found += [f"{site} lies still in part" for site in sites if placements[site]["still"]]
        return found + novelty.differences(profile, training)

    def cautions(self, validated: Headline | None, differences: list[str]) -> list[str]:
        found = []
        if differences:
            found.append(f"This run is unlike the training data: {'; '.join(differences)}.")
        found += filter(None, [doubt(validated)])
        if (fits := self.model.fits()) and np.mean(fits) < FITTED_FROM:
            found.append("This network is undertrained: it did not fit its own training data.")
        if self.about["simulated"]:
            found.append("This model was trained and validated on simulated data.")
        return found + self.notices


def doubt(validated: Headline | None) -> str | None:
    if validated is None:
        return "This model was not validated for such use."
    if validated.get("too_few_runners"):
        return (
            f"This model was tested on too few runners ({validated['runners']}) to show that it "
            "beats chance. Do not rely on its answer."
        )
    if validated["beats_chance"] is False:
        doubt = "By its validation, this model may be no better than chance."
        return f"{doubt} Do not rely on its answer."
    if validated.get("knew_test_runners"):
        return "This model was validated only on runners that it knew, which is optimistic for a new one."
    if validated["protocol"] == splits.RANDOM_WINDOW:
        return "This model was validated only on random windows, which is optimistic."
    if validated["protocol"] == splits.KNOWN_RUNNER:
        return (
            "This model was validated only on other parts of the data that it was trained on, so its "
            "accuracy and confidence are optimistic for a new run."
        )
    return None


class LabelAnswers(Answers):
    """A class or an amount for the whole run, from the mean over its samples."""

    def request(self, run: NewRun) -> CutRequest:
        return run.request(self.cutting, self.recipe["view"])

    def samples(self, run: NewRun) -> tuple[Samples, list[str]]:
        """The run cut as the training data was, and how it differs from the training runs."""
        channels, view_name = self.channels, self.recipe["view"]
        self.refuse_other_activity(run)
        cut: Cut = loaded(self.cutter)(self.request(run), self.cutting)
        refuse_missing(channels, cut.channels)
        view, order = cut.views[view_name], [cut.channels.index(name) for name in channels]
        view = view.take(self.known_samples(run, view.start_s, view.end_s))
        if view.values is not None:
            values = view.values[:, order]
            profile = novelty.profile(values, channels, None)
        else:
            assert view.first is not None
            signal = np.concatenate([part.values[order] for part in cut.signal], axis=1)
            values = np.stack([signal[:, at : at + view.length] for at in view.first])
            profile = novelty.profile(values, channels, cut.rate_hz)
            if self.recipe["reads"] == "spectrograms" and cut.segment_s:
                values = spectrograms(signal, view.first, view.length, cut.rate_hz, cut.segment_s)
            elif self.recipe["reads"] == "features":
                values = tsfel_features(values, cut.rate_hz)[0]
        names = np.full(len(values), THE_RUN)
        table = SampleTable(start_s=view.start_s, end_s=view.end_s, runner=names, recording=names)
        samples = self.measured(run, Samples.of(values, channels, cut.rate_hz, table))
        return samples, self.differences(run, profile)

    def labelled(self, samples: Samples) -> Json:
        output, classes = self.model.predict(samples).mean(axis=0), self.model.spec.classes
        values: Json = {"label": self.about["label"] or "runner", "samples": len(samples)}
        if classes is None:
            return values | {"prediction": round(float(output), 3)}
        sharpness, best = self.about["sharpness"], int(output.argmax())
        shares = output if sharpness is None else calibrated(output, sharpness)
        return values | {
            "prediction": classes[best],
            "confidence": None if sharpness is None else round(float(shares[best]), 3),
            "probabilities": dict(zip(classes, shares.round(4).tolist(), strict=True)),
        }

    def stride_warnings(self, samples: Samples) -> list[str]:
        """Where the model needs a stride in each window, and may not have found it."""
        periodicity = self.model.periodicity(samples)
        warning = periodicity is not None and aperiodic_warning(periodicity, "this run's windows")
        return [warning] if warning else []

    @override
    def answer(self, run: NewRun) -> Answer:
        samples, differences = self.samples(run)
        return Answer(self.labelled(samples), differences, self.stride_warnings(samples))
