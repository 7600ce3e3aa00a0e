"""A plate with an offset, drift, partial steps and a clock of its own."""

import re

import numpy as np
import pandas as pd
import pytest

from gait_truth import with_plate
from parts import PAPER
from strideflow._core.body import Quantity, Site
from strideflow._core.recording import Piece, Stream
from strideflow._gait.plate.lag import estimate_lag
from strideflow._gait.plate.stances import baseline
from strideflow._prepare.cut import Unusable
from strideflow._prepare.synchrony import synchronise
from strideflow._readers.file import read_file
from strideflow._readers.recording import read_recording
from strideflow._readers.run import NO_PROJECT
from strideflow._simulate.files import write_sensors
from strideflow._studies.force.curves import matched_steps
from strideflow._studies.force.steps import cut_steps
from support import FEET, as_recording, cut_request, trial

RUN = trial(duration_s=20)
FORCE = RUN.force_n(1000)
STEPS = np.sort(np.concatenate([RUN.events("left"), RUN.events("right")]), axis=0)


def recorded(force=FORCE, sites=("sacrum",), start_s=0.0):
    sensors = {site: RUN.sensor(site, 200) for site in sites}
    return with_plate(as_recording(sensors, 200), force, 1000, start_s)


def cut(force, mass_kg=70):
    return cut_steps(cut_request(recorded(force), False, mass_kg=mass_kg), PAPER["force"])


def stance(number):
    return slice(*np.round(1000 * STEPS[number] + [-10, 10]).astype(int))


def only_steps(*numbers):
    force = np.random.default_rng(0).normal(0, 4, len(FORCE))
    for number in numbers:
        force[stance(number)] = FORCE[stance(number)]
    return force


@pytest.mark.parametrize("force", [FORCE, only_steps(9, 30)], ids=["treadmill", "overground"])
@pytest.mark.parametrize("ends_n", [(100, 100), (-40, 140), (-300, -200)])
def test_an_offset_or_a_drift_changes_neither_stance_nor_curve(force, ends_n):
    level, drifting = cut(force).views[""], cut(force + np.linspace(*ends_n, len(force)))
    view = drifting.views[""]
    np.testing.assert_allclose([view.start_s, view.end_s], [level.start_s, level.end_s], atol=0.003)
    np.testing.assert_allclose(
        view.arrays["force_n"].mean(1), level.arrays["force_n"].mean(1), 0.01
    )
    assert "baseline" in " ".join(drifting.notes)


def test_standing_on_the_plate_and_steps_that_overlap_are_no_baseline():
    standing = np.concatenate([np.full(5000, 700.0), FORCE])
    assert np.abs(baseline(standing, 1000)).max() < 3
    grounded = 750 + 650 * np.sin(2 * np.pi * 2.7 * RUN.times(1000))
    assert baseline(grounded, 1000) is None


@pytest.mark.parametrize(("sign", "offset_n"), [(1, -30), (-1, 30), (-1, -30)])
def test_the_sign_comes_from_the_load_and_not_from_the_offset(tmp_path, sign, offset_n):
    force = sign * only_steps(20) + offset_n
    force[500] = -sign * 4000
    table = pd.DataFrame({"time_s": RUN.times(1000), "force_vertical_n": force})
    table.to_csv(tmp_path / "plate.csv", index=False)
    (plate,) = read_file(tmp_path / "plate.csv").streams
    assert plate.pieces[0].values[0, stance(20)].mean() > 700


def test_a_step_partly_off_the_plate_is_left_out_and_not_watched():
    force = only_steps(9, 20, 30, 41)
    force[stance(20)] *= 0.72
    found = cut(force)
    np.testing.assert_allclose(found.views[""].start_s, STEPS[[9, 30, 41], 0], atol=0.01)
    assert "1 step that landed partly off" in " ".join(found.notes)
    true = STEPS[[9, 30, 41]]
    matches, false = matched_steps(STEPS, true, found.arrays["watched_s"])
    assert (matches.tolist(), len(false)) == (true.tolist(), 0)


def test_a_lone_partial_step_is_known_by_the_runners_weight():
    with pytest.raises(Unusable, match="partly off the plate"):
        cut(0.55 * only_steps(20))


def test_steps_found_while_the_runner_stands_or_found_twice_are_false():
    force = FORCE.copy()
    force[stance(20).start : stance(29).stop] = 700
    plate = cut(force)
    true = np.column_stack([plate.views[""].start_s, plate.views[""].end_s])
    found = np.insert(STEPS, 41, STEPS[40] + 0.1, axis=0)
    matches, false = matched_steps(found, true, plate.arrays["watched_s"])
    assert np.isfinite(matches[1:-1]).all()
    np.testing.assert_array_equal(false, [*STEPS[20:30], STEPS[40] + 0.1])


@pytest.mark.parametrize("sites", [FEET, ("right_shank",), ("sacrum",)], ids=str)
@pytest.mark.parametrize("start_s", [0, 0.15, -0.5])
def test_a_shifted_plate_is_flagged_with_the_offset_that_mends_it(sites, start_s):
    found = synchronise(recorded(sites=sites, start_s=start_s), align=False)
    assert found.out_of_step == bool(start_s) == bool(found.notes)
    for note in found.notes:
        assert float(re.search(r"`offset_s` to (\S+)", note)[1]) == pytest.approx(0, abs=0.02)


def test_a_plate_is_moved_only_on_request_and_only_if_that_is_unambiguous():
    for force, align, left_s in (
        (FORCE, True, 0),
        (FORCE, False, 0.1),
        (only_steps(20), True, 0.1),
    ):
        recording = recorded(force, FEET, 0.1)
        (note,) = synchronise(recording, align).notes
        assert recording.plate.pieces[0].start_s == pytest.approx(left_s, abs=0.015)
        assert ("ambiguous by a whole step" in note) == (force is not FORCE)


def test_one_step_of_the_foot_without_a_sensor_is_not_out_of_step():
    for number in (20, 21):
        assert not synchronise(recorded(only_steps(number), ["right_foot"]), False).notes


def test_late_sound_gets_its_own_offset():
    recording = recorded(sites=FEET)
    recording.streams.append(
        Stream(Site("mic1"), Quantity.SOUND, 8000, [Piece(0.12, RUN.sound(8000, 1))])
    )
    recording.offsets_s["mic1"] = 0.12
    (note,) = synchronise(recording, False).notes
    assert float(re.search(r"to (\S+) for the file of mic1", note)[1]) == pytest.approx(0, abs=0.03)


def test_steps_as_even_as_a_metronome_leave_the_lag_ambiguous():
    rng, even = np.random.default_rng(0), 0.35 * np.arange(80)
    uneven = even + np.cumsum(rng.normal(0, 0.006, 80))
    for steps, expected in ((even, (0.1, True)), (uneven, (0.8, False))):
        lag = estimate_lag([steps + 0.8 + rng.normal(0, 0.003, 80)], steps)
        assert (round(lag.seconds, 2), lag.ambiguous) == expected


def test_the_offset_to_set_holds_for_files_that_were_aligned_by_their_clocks(tmp_path):
    write_sensors(tmp_path / "imu.csv", RUN, FEET)
    sensors = pd.read_csv(tmp_path / "imu.csv")[400:]
    sensors.to_csv(tmp_path / "imu.csv", index=False)
    plate = pd.DataFrame({"time_s": RUN.times(1000) + 0.2, "force_vertical_n": FORCE})
    plate.to_csv(tmp_path / "plate.csv", index=False)
    rows = [{"file": str(tmp_path / name)} for name in ("imu.csv", "plate.csv")]
    recording = read_recording("run", rows, NO_PROJECT)
    assert "offset_s" not in " ".join(recording.warnings)
    (note,) = synchronise(recording, False).notes
    rows[1]["offset_s"] = float(re.search(r"`offset_s` to (\S+)", note)[1])
    assert rows[1]["offset_s"] == pytest.approx(-2, abs=0.015)
    assert not synchronise(read_recording("run", rows, NO_PROJECT), False).notes


def test_a_lone_step_that_leaves_the_plate_early_is_known_by_the_cadence():
    force, whole = only_steps(20), stance(20)
    assert len(cut(force).views[""].start_s) == 1
    force[whole.start + round(0.6 * (whole.stop - whole.start)) : whole.stop] = 0
    with pytest.raises(Unusable, match="partly off the plate"):
        cut(force)


def test_a_shaking_treadmill_is_still_zeroed():
    shaking = FORCE + 100 + 35 * np.sin(2 * np.pi * 20 * RUN.times(1000))
    assert np.median(baseline(shaking, 1000)) == pytest.approx(100, abs=20)


def test_neither_a_limp_nor_a_wrong_mass_drops_whole_steps():
    limping, count = FORCE.copy(), len(cut(FORCE).views[""].start_s)
    for number in range(1, len(STEPS) - 1):
        limping[stance(number)] *= (1.13, 0.87)[number % 2]
    assert len(cut(limping).views[""].start_s) == count
    bearable_kg = np.median(cut(FORCE).views[""].arrays["force_n"].mean(axis=1)) / 9.81
    too_heavy = cut(FORCE, bearable_kg)
    assert len(too_heavy.views[""].start_s) == count
    assert "mass_kg" in " ".join(too_heavy.notes)
