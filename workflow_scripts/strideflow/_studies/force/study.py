"""Vertical force over stance, for steps cut by the plate and for steps cut by the sensors."""

import numpy as np
from typing_extensions import override

from strideflow._core import hdf5
from strideflow._core.body import Site
from strideflow._core.errors import refuse
from strideflow._core.grouping import groups
from strideflow._core.hdf5 import SAMPLES_KIND
from strideflow._core.predictions import Predictions, ResultKey, sensors_name
from strideflow._core.recording import GRAVITY
from strideflow._core.samples import UNSEEN_GROUP, Fold, Samples, SampleTable
from strideflow._core.types import Array, State
from strideflow._evaluation import splits
from strideflow._evaluation.agreement import prediction_band
from strideflow._models.base import AnyModel
from strideflow._models.settings import Recipe
from strideflow._prepare.index import SampleIndex, sample_table
from strideflow._signal.resample import Stretch
from strideflow._studies.force import step_finder
from strideflow._studies.force.curves import (
    PREDICTED_CURVES,
    TRUE_CURVES,
    SensorCut,
    matched_steps,
    record_curves,
)
from strideflow._studies.force.settings import ForceSplits
from strideflow._studies.force.step_inputs import (
    ForceModel,
    as_inputs,
    input_channels,
    is_leading,
    microphones_of,
    step_samples,
    stored_parts,
)
from strideflow._studies.study import Study, Task, each_and_all

#: Rear, front, medial and lateral, with microphones numbered round the plate from rear left.
_MICROPHONE_PAIRS = ((0, 3), (1, 2), (0, 1), (2, 3))
_FEWEST_RUNNERS = 3
_MEAN_FORCE_BW = (0.8, 2.8)


def _stances(steps: Samples) -> Array:
    return np.column_stack([steps.table.start_s, steps.table.end_s])


def _positions(samples: Samples) -> list[int]:
    """Of the samples' channels, among those of the tracks."""
    return [samples.source.channels.index(channel) for channel in samples.channels]


class Force(Study[ForceSplits]):
    has_timed_windows = False
    #: Each recording's whole signal, when its plate would show a step, and the microphones'
    #: sites. `samples` sets them.
    tracks: dict[str, step_finder.Track]
    watched_s: dict[str, Array]
    microphones: list[Site]

    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        weightless = table.recording[np.isnan(table.mass_kg)]
        remedy = "Fill it in either sheet: force is modelled in body weights."
        refuse(f"force: recording {str(name)!r} has no `mass_kg`. {remedy}" for name in weightless)
        count = self.settings["folds"] or len(np.unique(table.runner))
        needed = _FEWEST_RUNNERS if protocol == UNSEEN_GROUP else max(count, _FEWEST_RUNNERS)
        self.need_runners(table, needed, "lower `folds` if it is above 3")
        return list(splits.cross_validation(table, protocol, count, self.seed))

    @override
    def needs_every_class(self, fold: Fold) -> bool:
        return False

    @override
    def samples(
        self, index: SampleIndex, paths: dict[str, str], view: str, dataset: str
    ) -> Samples:
        channels, curves_bw = input_channels(index.channels), {}
        self.tracks, self.watched_s = {}, {}
        self.microphones = microphones_of(channels)
        for name, recording in index.recordings.items():
            with hdf5.load(paths[recording.batch], SAMPLES_KIND) as file:
                group = file[hdf5.key(name)]
                parts, force_n = stored_parts(group["signal"]), group["force_n"][()]
                self.watched_s[name] = group["watched_s"][()]
            curves_bw[name] = force_n / (GRAVITY * (recording.columns["mass_kg"] or np.nan))
            inputs = [as_inputs(part, recording.channels, channels) for part in parts]
            self.tracks[name] = step_finder.Track(inputs)
        refuse(
            f"force: recording {name!r} averages {curves.mean():.2f} body weights in stance, where "
            "running gives about 1.5. Check its `mass_kg` and the plate's unit."
            for name, curves in curves_bw.items()
            if not _MEAN_FORCE_BW[0] < curves.mean() < _MEAN_FORCE_BW[1]
        )
        table = sample_table(index)
        table.label = np.concatenate(list(curves_bw.values()))
        lacking = (input_channels(names.splitlines()) for names in table.lacking)
        table.lacking = np.array(["\n".join(names) for names in lacking])
        return step_samples(self._parts, channels, table)

    def _parts(self, recording: str) -> list[Stretch]:
        return self.tracks[recording].parts

    @override
    def sensor_sets(self, sites: list[Site], recipe: Recipe) -> list[list[Site]]:
        if recipe["name"] == "no_sensor":
            return [[]]
        microphones = self.microphones
        sets = each_and_all([site for site in sites if site not in microphones])
        if recipe["reads_measures"]:
            return sets or [microphones]
        sets += each_and_all(microphones)
        if len(microphones) == len(_MICROPHONE_PAIRS):
            sets += [[microphones[at] for at in pair] for pair in _MICROPHONE_PAIRS]
        return sets

    def _fit_finder(self, train: Samples) -> State:
        recordings, stances = train.table.recording, _stances(train)
        runs = [(self.tracks[recordings[rows[0]]], stances[rows]) for rows in groups(recordings)]
        channels = _positions(train)
        leading = [at for at in channels if is_leading(train.source.channels[at])]
        return step_finder.fit_finder(runs, channels, leading, self.seed)

    def _cut_by_sensors(self, test: Samples, finder: State) -> SensorCut:
        recordings, true = test.table.recording, _stances(test)
        found, false = np.full(true.shape, np.nan), {}
        for rows in groups(recordings):
            name = recordings[rows[0]]
            stances = step_finder.find_steps(self.tracks[name], _positions(test), finder)
            found[rows], false[name] = matched_steps(stances, true[rows], self.watched_s[name])
        is_found = np.isfinite(found[:, 0])
        by_plate = test.take(is_found)
        table = by_plate.table.replacing(start_s=found[is_found, 0], end_s=found[is_found, 1])
        by_sensors = step_samples(self._parts, test.source.channels, table).at_sites(test.sites)
        return SensorCut(by_plate, by_sensors, self._false_steps(test, false))

    def _false_steps(self, test: Samples, stances: dict[str, Array]) -> Samples:
        """Each has the sheets' facts of its recording."""
        firsts = [np.argmax(test.table.recording == name) for name in stances]
        like = test.take(np.repeat(firsts, list(map(len, stances.values()))))
        start_s, end_s = np.concatenate(list(stances.values())).T
        table = like.table.replacing(start_s=start_s, end_s=end_s)
        return step_samples(self._parts, test.source.channels, table).at_sites(test.sites)

    @override
    def evaluate(self, task: Task, folds: list[Fold], predictions: Predictions) -> None:
        """The two protocols of unseen runners have the same folds, and so share one fit."""
        first = folds[0]
        for sites in self.compared(task):
            model, samples = self.new_model(task, first, sites)
            assert isinstance(model, ForceModel)
            train, test = samples.complete(first.train), samples.complete(first.test)
            if len(set(train.table.runner)) < 2 or not test:
                continue
            model.fit(train)
            key = ResultKey(task.model, sensors_name(sites), first.protocol)
            predictions.add_choices(key, first.number, test.table, model.chosen)
            for fold in folds:
                key = key._replace(protocol=fold.protocol)
                # Without a sensor, only the plate can cut steps.
                is_baseline_of_groups = fold.protocol == UNSEEN_GROUP and not sites
                if fold.protocol == splits.UNSEEN_RUNNER or is_baseline_of_groups:
                    record_curves(predictions, key, fold.number, model, test)
                elif sites:
                    cut = self._cut_by_sensors(test, self._fit_finder(train))
                    if cut.by_plate:
                        record_curves(predictions, key, fold.number, model, cut.by_plate, cut)

    @override
    def prepare_for_new_runs(
        self, model: AnyModel, train: Samples, held_out: Predictions, validated: ResultKey
    ) -> None:
        """A new run's band must also cover the error of cutting its steps without a plate."""
        model.state["finder"] = self._fit_finder(train)
        if positions := held_out.positions(validated):
            errors = (held_out.array(TRUE_CURVES) - held_out.array(PREDICTED_CURVES))[positions]
            runners = groups(np.array([held_out.rows[at]["runner"] for at in positions]))
            model.state["cut_band"] = prediction_band(errors.astype(float), runners)
