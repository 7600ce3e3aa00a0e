"""Whatever a file calls its plates and axes, the vertical force comes back as their sum."""

import numpy as np
import pytest

from file_writing import (
    FORCE,
    FORCE_TIME,
    LEFT,
    RIGHT,
    RUN,
    SHEAR,
    TIME,
    G,
    assert_holds,
    lines,
    saved,
    write_c3d,
    xyz,
)
from strideflow import StrideflowError, inspect_file
from strideflow._project.config import resolved
from strideflow._readers.file import read_file
from strideflow._readers.recording import read_recording
from strideflow._readers.run import NO_PROJECT

FIRST = np.where(FORCE_TIME % 0.8 < 0.4, FORCE, 0)
SECOND, ZEROS, ROWS = FORCE - FIRST, 0 * FORCE, np.arange(len(FORCE))
VICON = (
    "Devices\n1000\n,,FP1 - Force,,,FP1 - CoP,,,FP2 - Force,,,\n"
    "Frame,Sub Frame,Fx,Fy,Fz,Cx,Cy,Cz,Fx,Fy,Fz\n,,N,N,N,mm,mm,mm,N,N,N\n"
    + lines(ROWS // 10 + 1, ROWS % 10, *SHEAR, -FIRST, *SHEAR, ZEROS, *SHEAR, -SECOND)
)
TRAJECTORIES = (
    "\nTrajectories\n100\n,,S:HEE,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,5,6,7\n2,0,5,6,7\n"
)
LAYOUTS = {
    "x up": f"Time (s),{xyz('F# (N)')}\n" + lines(FORCE_TIME, -FORCE, *SHEAR),
    "lbf": "Time (s),Force (lbf)\n" + lines(FORCE_TIME, FORCE / 4.448222),
    "unit above": "Units: lbf\nTime (s),Fz\n" + lines(FORCE_TIME, FORCE / 4.448222),
    "minutes": "Time (min),vGRF (kN)\n" + lines(FORCE_TIME / 60, FORCE / 1000),
    "belts of either sign": "t (s),Fz1 (N),Fz2 (N)\n" + lines(FORCE_TIME, FIRST, -SECOND),
    "belts and their total": "t (s),Left Fz (N),Total Fz (N),Right Fz (N)\n"
    + lines(FORCE_TIME, FIRST, FORCE, SECOND),
    "a filtered copy": "t (s),Fz (N),Fz filtered (N)\n" + lines(FORCE_TIME, FORCE, 0.95 * FORCE),
    "a resultant beside the axes": f"t (s),{xyz('F# (N)')},Force (N)\n"
    + lines(FORCE_TIME, *SHEAR, FORCE, 1.04 * FORCE),
    "evenly loaded": "t (s),Left Fz (N),Right Fz (N)\n"
    + lines(FORCE_TIME, 0.496 * FORCE, 0.504 * FORCE),
    "evenly loaded, alike in name": "t (s),Fz (N),Fz (N)\n"
    + lines(FORCE_TIME, 0.496 * FORCE, 0.504 * FORCE),
    "other versions": "t (s),Fz net (N),Fz (N),Fz 20Hz (N),Fz (BW)\n"
    + lines(FORCE_TIME, FORCE - 700, FORCE, 0.9 * FORCE, FORCE / 700),
    "glued names": "t (s),LFz (N),RFz (N)\n" + lines(FORCE_TIME, FIRST, SECOND),
    "only sides": "t (s),Left (N),Right (N),Combined (N)\n"
    + lines(FORCE_TIME, FIRST, SECOND, FORCE),
    "a plate nobody hit": "t (s),FP1 Fz (N),FP2 Fz (N)\n" + lines(FORCE_TIME, ZEROS, FORCE),
    "one row per plate": "t (s),plate,Fz (N)\n"
    + lines(FORCE_TIME.repeat(2), ["1", "2"] * len(ROWS), np.ravel([FIRST, SECOND], "F")),
    "vicon": VICON,
    "vicon with sections": "Events\n100\nSubject,Context,Name,Time (s)\nS,Left,Strike,0.4\n\n"
    + VICON
    + TRAJECTORIES,
    "kistler": "BioWare Version 5 Export\nSamples (#):\t6000\t6000\t6000\n"
    "Rate (Hz):\t1000.0\t1000.0\t1000.0\n"
    "abs time (s)\tFx\tFy\tFz\tAx\tAy\tFx\tFy\tFz\n\tN\tN\tN\tm\tm\tN\tN\tN\n"
    + lines(FORCE_TIME, *SHEAR, FIRST, ZEROS, ZEROS, *SHEAR, SECOND, delimiter="\t"),
    "opensim": "grf.mot\nversion=1\nnRows=6000\nendheader\ntime\t"
    + "\t".join(xyz(f"{plate}ground_force_{kind}#", "\t") for plate in ("", "1_") for kind in "vp")
    + "\n"
    + lines(
        FORCE_TIME,
        *(axis for load in (FIRST, SECOND) for axis in (SHEAR[0], load, SHEAR[1], *[ZEROS] * 3)),
        delimiter="\t",
    ),
    "cortex": "[Force Data]\nNumberOfForcePlates=2\nSampleRate=1000.000000\nNumberOfSamples=6000\n#Sample\t"
    + "\t".join(
        f"{name}{plate}" for plate in (1, 2) for name in ("FX", "FY", "FZ", "X", "Y", "Z", "MZ")
    )
    + "\n"
    + lines(
        ROWS + 1,
        *(axis for load in (FIRST, SECOND) for axis in (*SHEAR, load, *[ZEROS + 900] * 4)),
        delimiter="\t",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, tmp_path):
    file = read_file(saved(tmp_path, LAYOUTS[name]))
    assert_holds(file, {"": FORCE}, 1000)
    assert "not understood" not in " ".join(file.warnings)


def test_a_fault_in_a_vicon_section_names_the_files_own_line(tmp_path):
    rows = LAYOUTS["vicon with sections"].splitlines()
    rows[99] = rows[99].replace(",", ",?", 3)
    with pytest.raises(StrideflowError, match="line 100,"):
        read_file(saved(tmp_path, "\n".join(rows)))


@pytest.mark.parametrize(
    ("heading", "values", "cause"),
    [
        ("Fz (N)", FORCE / 1000, "in kN"),
        ("Fz (kN)", FORCE, "unit looks wrong"),
        ("Fz (N)", SHEAR[0], "not vertical"),
        ("Fz (V)", FORCE / 500, r"channels\.force\.unit"),
    ],
)
def test_an_implausible_force_is_refused_with_its_likely_cause(tmp_path, heading, values, cause):
    with pytest.raises(StrideflowError, match=cause):
        read_file(saved(tmp_path, f"t (s),{heading}\n" + lines(FORCE_TIME, values)))


def test_trials_side_by_side_are_not_summed(tmp_path):
    text = "t (s),Trial 1 Fz (N),Trial 2 Fz (N)\n" + lines(FORCE_TIME, FORCE, FORCE[::-1])
    with pytest.raises(StrideflowError, match="several trials"):
        read_file(saved(tmp_path, text))


def test_zeros_amid_a_noisy_plates_readings_are_a_gap(tmp_path):
    force = np.where((ROWS > 2000) & (ROWS < 4000), 0, FORCE)
    (found,) = inspect_file(saved(tmp_path, "t (s),Fz (N)\n" + lines(FORCE_TIME, force)))["sensors"]
    assert (found["gaps"], found["samples"]) == (1, 4001)


def test_a_format_may_list_several_force_columns(tmp_path):
    entry = {"rate_hz": 1000, "channels": {"force": {"columns": [1, 2], "unit": "lbf"}}}
    resolved({"recordings": "a.csv", "formats": {"belts": entry}})
    path = saved(tmp_path, lines(FIRST / 4.448222, SECOND / 4.448222))
    assert_holds(read_file(path, ("belts", entry)), {"": FORCE}, 1000)


def test_plates_in_two_files_are_summed_only_if_the_sheet_tells_them_apart(tmp_path):
    rows = [
        {"file": str(saved(tmp_path, "t (s),Fz (N)\n" + lines(FORCE_TIME, load), f"{name}.csv"))}
        for name, load in (("front", FIRST), ("back", SECOND))
    ]
    with pytest.raises(StrideflowError, match="already has force"):
        read_recording("run", rows, NO_PROJECT)
    rows = [row | {"site": f"plate{number}"} for number, row in enumerate(rows)]
    assert_holds(read_recording("run", rows, NO_PROJECT), {"force": FORCE}, 1000)


SLOW_FORCE = RUN.force_n(100)
HALVES = np.where(TIME % 1.4 < 0.7, SLOW_FORCE, 0), np.where(TIME % 1.4 < 0.7, 0, SLOW_FORCE)
FEET = {"left": LEFT, "right": RIGHT}
MOTICON = (
    "# Sensor insoles: Left SN1, Right SN2\n# time\t"
    + "\t".join(
        f"{side} pressure 1[N/cm²]\t{xyz(f'{side} acceleration @[g]', chr(9))}\t"
        f"{xyz(f'{side} angular @[dps]', chr(9))}\t{side} total force[N]"
        for side in FEET
    )
    + "\n"
    + lines(
        TIME,
        *(
            column
            for values, load in zip(FEET.values(), HALVES, strict=True)
            for column in (load / 90, *values[:3] / G, *values[3:], load)
        ),
        delimiter="\t",
    )
)


def test_an_insoles_force_serves_only_without_a_plate(tmp_path):
    insoles = {"file": str(saved(tmp_path, MOTICON, "insoles.txt"))}
    alone = read_recording("run", [insoles], NO_PROJECT)
    assert_holds(alone, {"left_foot": LEFT, "right_foot": RIGHT, "force": SLOW_FORCE})
    assert "insoles' own estimate" in " ".join(alone.warnings)
    plate = {"file": str(saved(tmp_path, LAYOUTS["lbf"]))}
    for rows in ([insoles, plate], [plate, insoles]):
        recording = read_recording("run", rows, NO_PROJECT)
        assert (recording.plate.rate_hz, recording.plate.from_insole) == (1000, False)
    per_foot = [insoles | {"site": f"{side}_foot"} for side in FEET]
    total = read_recording("run", per_foot, NO_PROJECT).plate.pieces[0].values[0]
    np.testing.assert_allclose(total, SLOW_FORCE, atol=0.01)


def test_loadsols_zones_are_not_counted_twice_and_mark_lost_samples(tmp_path):
    left, right = ([0.3 * load, 0.7 * load, load.copy()] for load in HALVES)
    for column, mark in zip(right, (-1, -1, 0), strict=True):
        column[200:230] = mark
    text = "a.loadsol\ncomment\n\tX-L::heel\tX-L::front\tX-L\t\tY-R::heel\tY-R::front\tY-R\n"
    text += "\t".join(["Time[secs]\tForce[N]\tForce[N]\tForce[N]"] * 2) + "\n"
    found = inspect_file(saved(tmp_path, text + lines(TIME, *left, TIME, *right, delimiter="\t")))
    (force,) = found["sensors"]
    assert (force["gaps"], len(found["ignored"])) == (1, 4)
    assert force["peak_force_n"] == pytest.approx(SLOW_FORCE.max(), abs=0.1)


def test_c3d_plates_are_summed_and_its_sensors_read(tmp_path):
    acc = RUN.sensor("sacrum", 1000)[:3]
    further = [
        (f"Sacrum.ACC{axis}", "g", values / G) for axis, values in zip("XYZ", acc, strict=True)
    ]
    further += [("Soleus EMG", "V", ZEROS), *((f"Shank Acc {axis}", "V", FORCE) for axis in "XYZ")]
    file = read_file(write_c3d(tmp_path / "a.c3d", [FIRST, SECOND], further))
    assert_holds(file, {"sacrum": acc, "": FORCE}, 1000)
    assert "Soleus EMG (V)" in file.ignored
    assert "Not used: the unit of shank acc" in " ".join(file.warnings)


@pytest.mark.parametrize("kept", [0.001, 0.3, 0.8])
def test_a_cut_off_c3d_is_refused(tmp_path, kept):
    path = write_c3d(tmp_path / "a.c3d", [FORCE])
    path.write_bytes(path.read_bytes()[: round(kept * path.stat().st_size)])
    with pytest.raises(StrideflowError, match="not a readable C3D"):
        read_file(path)
