"""Vertical force over stance, for steps cut by the plate and for steps cut by the sensors."""

from typing import cast

import h5py
import numpy as np
from typing_extensions import override

from strideflow._core import hdf5
from strideflow._core.errors import refuse
from strideflow._core.folds import Fold
from strideflow._core.grouping import groups
from strideflow._core.predictions import Predictions, ResultKey, sensors_name
from strideflow._core.recording import GRAVITY, quantity_of, site_of
from strideflow._core.samples import Samples, SampleTable, study_column
from strideflow._core.types import Array, State
from strideflow._evaluation import splits
from strideflow._evaluation.agreement import prediction_band
from strideflow._models.base import AnyModel
from strideflow._models.settings import Recipe
from strideflow._prepare.index import SampleIndex, sample_table
from strideflow._prepare.sample_file import SAMPLES_KIND
from strideflow._signal.resample import Stretch
from strideflow._studies.force import step_finder, steps
from strideflow._studies.force.columns import MASS
from strideflow._studies.force.curves import PREDICTED_CURVES, TRUE_CURVES, record_curves
from strideflow._studies.force.model import ForceModel
from strideflow._studies.force.settings import ForceSplits
from strideflow._studies.force.step_inputs import (
    as_inputs,
    input_channels,
    is_leading,
    step_samples,
)
from strideflow._studies.study import Study, Task, each_and_all

#: Rear, front, medial and lateral, with microphones numbered round the plate from rear left.
_MICROPHONE_PAIRS = ((0, 3), (1, 2), (0, 1), (2, 3))
_MEAN_FORCE_BW = (0.8, 2.8)
_FEWEST_RUNNERS = 3


def _stances(steps: Samples) -> Array:
    return np.column_stack([steps.table["start_s"], steps.table["end_s"]])


def _positions(samples: Samples) -> list[int]:
    """Of the samples' channels, among those of the tracks."""
    return [samples.source.channels.index(channel) for channel in samples.channels]


def _stored_parts(signal: h5py.Dataset) -> list[Stretch]:
    spans = signal.attrs["spans_s"]
    cuts = np.cumsum(np.round(np.diff(spans)[:-1, 0] * steps.RATE_HZ).astype(int))
    return [
        Stretch(start_s, steps.RATE_HZ, values)
        for (start_s, _), values in zip(spans, np.split(signal[()], cuts, axis=1), strict=True)
    ]


class Force(Study[ForceSplits]):
    has_timed_windows = False
    #: Each recording's whole signal, and the microphones' sites. `samples` sets both.
    tracks: dict[str, step_finder.Track]
    microphones: list[str]

    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        weightless = table["recording"][np.isnan(study_column(table, MASS))]
        refuse(
            f"force: recording {name!r} has no `mass_kg`. Fill it in either sheet: force is "
            "modelled in body weights."
            for name in weightless.tolist()
        )
        count = self.settings["folds"] or len(np.unique(table["runner"]))
        self.need_runners(table, max(count, _FEWEST_RUNNERS), "lower `folds` if it is above 3")
        return list(splits.cross_validation(table, protocol, count, self.seed))

    @override
    def needs_every_class(self, fold: Fold) -> bool:
        return False

    @override
    def samples(
        self, index: SampleIndex, paths: dict[str, str], view: str, dataset: str
    ) -> Samples:
        channels, curves_bw = input_channels(index["channels"]), {}
        self.tracks = {}
        self.microphones = [site_of(name) for name in channels if quantity_of(name) == "sound"]
        for name, recording in index["recordings"].items():
            with hdf5.load(paths[recording["batch"]], SAMPLES_KIND) as file:
                group = file[hdf5.key(name)]
                parts, force_n = _stored_parts(group["signal"]), group["force_n"][()]
            curves_bw[name] = force_n / (GRAVITY * cast(float, recording["columns"][MASS]))
            inputs = [as_inputs(part, recording["channels"], channels) for part in parts]
            self.tracks[name] = step_finder.Track(inputs)
        refuse(
            f"force: recording {name!r} averages {curves.mean():.2f} body weights in stance, where "
            "running gives about 1.5. Check its `mass_kg` and the plate's unit."
            for name, curves in curves_bw.items()
            if not _MEAN_FORCE_BW[0] < curves.mean() < _MEAN_FORCE_BW[1]
        )
        table = sample_table(index)
        table["label"] = np.concatenate(list(curves_bw.values()))
        lacking = (input_channels(names.splitlines()) for names in table["lacking"])
        table["lacking"] = np.array(["\n".join(names) for names in lacking])
        return step_samples(self._parts, channels, table)

    def _parts(self, recording: str) -> list[Stretch]:
        return self.tracks[recording].parts

    @override
    def sensor_sets(self, sites: list[str], recipe: Recipe) -> list[list[str]]:
        if recipe["name"] == "no_sensor":
            return [[]]
        microphones = sorted(self.microphones)
        sets = each_and_all([site for site in sites if site not in microphones])
        sets += each_and_all(microphones)
        if len(microphones) == len(_MICROPHONE_PAIRS):
            sets += [
                [microphones[first], microphones[second]] for first, second in _MICROPHONE_PAIRS
            ]
        return sets

    def _fit_finder(self, train: Samples) -> State:
        recordings, stances = train.table["recording"], _stances(train)
        runs = [(self.tracks[recordings[rows[0]]], stances[rows]) for rows in groups(recordings)]
        channels = _positions(train)
        leading = [at for at in channels if is_leading(train.source.channels[at])]
        return step_finder.fit_finder(runs, channels, leading)

    def _cut_by_sensors(self, test: Samples, finder: State) -> tuple[Samples, Samples]:
        """The plate's steps that the sensors also find, and the same with the sensors' own times."""
        recordings, true = test.table["recording"], _stances(test)
        found = np.full(true.shape, np.inf)
        for rows in groups(recordings):
            stances = step_finder.find_steps(
                self.tracks[recordings[rows[0]]], _positions(test), finder
            )
            if len(stances):
                found[rows] = stances[
                    step_finder.nearest(stances.mean(axis=1), true[rows].mean(axis=1))
                ]
        close = np.abs(found - true).max(axis=1) < step_finder.MATCH_S
        matched = test.take(close)
        table = matched.table | {"start_s": found[close, 0], "end_s": found[close, 1]}
        return matched, step_samples(self._parts, test.source.channels, table).at_sites(test.sites)

    @override
    def evaluate(self, task: Task, folds: list[Fold], predictions: Predictions) -> None:
        """Both protocols have the same folds, and so share one fit."""
        first = folds[0]
        for sites in self.compared(task):
            model, samples = self.posed(task, first, sites)
            assert isinstance(model, ForceModel)
            train, test = samples.complete(first.train), samples.complete(first.test)
            if len(set(train.table["runner"])) < 2 or not test:
                continue
            model.fit(train)
            key = ResultKey(task.model, sensors_name(sites), first.protocol)
            predictions.add_choices(key, first.number, test.table, model.chosen)
            for fold in folds:
                key = key._replace(protocol=fold.protocol)
                if fold.protocol == splits.UNSEEN_RUNNER:
                    record_curves(predictions, key, fold.number, model, test, test)
                elif sites:
                    matched, cut = self._cut_by_sensors(test, self._fit_finder(train))
                    if matched:
                        record_curves(predictions, key, fold.number, model, matched, cut)

    @override
    def equip(
        self, model: AnyModel, train: Samples, held_out: Predictions, validated: ResultKey
    ) -> None:
        """A new run's band must also cover the error of cutting its steps without a plate."""
        model.state["finder"] = self._fit_finder(train)
        if positions := held_out.positions(validated):
            errors = (held_out.array(TRUE_CURVES) - held_out.array(PREDICTED_CURVES))[positions]
            runners = groups(np.array([held_out.rows[at]["runner"] for at in positions]))
            model.state["cut_band"] = prediction_band(errors.astype(float), runners)
