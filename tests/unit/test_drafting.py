"""`init --from` finds runners, sites and conditions in the ways that labs name their files."""

import itertools
from collections import Counter

import pytest

from file_writing import FORCE, FORCE_TIME, LEFT, RIGHT, frame, lines, saved, write_bids
from strideflow._cli.commands import main
from strideflow._core.yaml_files import read_config
from strideflow._project.project import Project
from strideflow._readers.recording import read_recording

SENSOR = frame(LEFT[:3, :60], FORCE_TIME[:60] * 10).to_csv(index=False)
PLATE = "t (s),Fz (N)\n" + lines(FORCE_TIME[:600], FORCE[:600])
P = ["P01", "P02", "P03"]
FEET = {"left_foot", "right_foot"}


def drafted(folder, paths, *options):
    for path in paths:
        saved(folder / "files", PLATE if "force" in path else SENSOR, path)
    assert main(["init", str(folder / "study"), "--from", str(folder / "files"), *options]) == 0
    return Project(read_config(folder / "study/config.yaml"), folder / "study")


def sites_of(project):
    """The sites of each recording, as the workflow reads them."""
    recordings = project.cohort.recordings.values()
    read = (read_recording(each.name, each.files, project.reading) for each in recordings)
    return {frozenset(stream.site for stream in each.streams) for each in read}


#: A path, the values of its placeholders (runners first), the sites, and a column with its values.
LAYOUTS = [
    ("{0}_R{1}.csv", [["S01", "S02"], "123"], {"sensor"}, ("condition", ["R1", "R2", "R3"])),
    ("{0}T{1}.csv", [["S01", "S02"], "12"], {"sensor"}, ("condition", ["T1", "T2"])),
    (
        "{1}_{0}.csv",
        [["anna", "bo"], ["240301", "240308"]],
        {"sensor"},
        ("date", ["240301", "240308"]),
    ),
    ("{1}/{0}.csv", [["001", "002"], ["red", "blue"]], {"sensor"}, ("condition", ["red", "blue"])),
    ("{0}_{1}_run_foot.csv", [P, ["left", "right"]], FEET, None),
    ("{0}_run_{1}.csv", [P, "LR"], {"left", "right"}, None),
    ("{0}/IMU{1}.csv", [P, "12"], {"imu1", "imu2"}, None),
    (
        "{0}/{1}_20240301.csv",
        [P, ["1_D422CD003A1B", "2_D422CD003A1C"]],
        {"sensor_1", "sensor_2"},
        None,
    ),
    ("{0}/{0}_{1}.csv", [P, ["thigh", "wrist"]], {"thigh", "wrist"}, None),
    (
        "{0}/Trial{1}/{2}.csv",
        [["Subject_1", "Subject_3"], "12", ["LF", "RF"]],
        FEET,
        ("trial", "12"),
    ),
    (
        "{0} - {1}kmh - {2}.csv",
        [["Runner A", "Runner R"], ["9", "12.6"], ["left", "right"]],
        {"left", "right"},
        ("speed_m_s", ["2.5", "3.5"]),
    ),
    ("{0}_trial{1}.csv", [["Subject_1", "Subject_2"], "123"], {"sensor"}, ("trial", "123")),
    ("{1}/{0}_run.csv", [P, ["pre", "post"]], {"sensor"}, ("phase", ["pre", "post"])),
    (
        "{1}_{0}.csv",
        [P, ["2024-03-01", "2024-03-08"]],
        {"sensor"},
        ("date", ["2024-03-01", "2024-03-08"]),
    ),
    ("{0}_run_{1}.csv", [P, ["10", "12"]], {"sensor"}, ("run", ["10", "12"])),
    ("{0}_shoe{1}_foot_{2}.csv", [P, "AB", ["left", "right"]], FEET, ("shoe", "AB")),
    (
        "{0}/{1}_101500/{2}_{1}_101500.csv",
        [P, ["20240301", "20240302"], ["D422CD003A1B", "D422CD003A2C"]],
        {"sensor_1", "sensor_2"},
        ("date", ["2024-03-01", "2024-03-02"]),
    ),
    (
        "{0}_{1}_{2}.csv",
        [["anna", "bo"], ["slow", "fast"], ["sacrum", "force"]],
        {"sacrum", "force"},
        ("pace", ["slow", "fast"]),
    ),
    (
        "S{1}/{0}/{2}.csv",
        [P, "12", ["LShank", "RShank"]],
        {"left_shank", "right_shank"},
        ("condition", ["S1", "S2"]),
    ),
    (
        "jog_{1}/{0}.csv",
        [["sub_1", "sub_2"], ["9", "16"]],
        {"sensor"},
        ("condition", ["jog_9", "jog_16"]),
    ),
    (
        "{0}/{1}.csv",
        [["Ann Lee", "Bo Li"], ["heel_strike", "high_knee"]],
        {"sensor"},
        ("condition", ["heel", "high"]),
    ),
    (
        "{0}_{1}_{2}.csv",
        [["01", "02"], ["nike", "asics"], "LR"],
        {"left", "right"},
        ("shoe", ["nike", "asics"]),
    ),
    (
        "{0}/{1}/{2}.csv",
        [P, ["left", "right"], ["foot", "shank"]],
        FEET | {"left_shank", "right_shank"},
        None,
    ),
]


@pytest.mark.parametrize(
    ("path", "values", "sites", "column"), LAYOUTS, ids=[row[0] for row in LAYOUTS]
)
def test_layout(tmp_path, capsys, path, values, sites, column):
    project = drafted(tmp_path, [path.format(*each) for each in itertools.product(*values)])
    recordings = project.cohort.recordings.values()
    name, cells = column or ("surface", [None])
    assert Counter((each.runner, each.facts.get(name)) for each in recordings) == Counter(
        itertools.product(values[0], cells)
    )
    assert sites_of(project) == {frozenset(sites)}
    assert not project.overground
    assert f"Runners: {values[0][0]}, " in capsys.readouterr().out


def test_each_device_is_named_once(tmp_path):
    devices = {"D422CD003A1B": "101500", "D422CD003A2C": "101502"}
    paths = [
        f"{runner}/{device}_20240301_{time}.csv" for runner in P for device, time in devices.items()
    ]
    assert list(drafted(tmp_path, paths).config["site_names"]) == list(devices)
    config = tmp_path / "study/config.yaml"
    config.write_text(
        config.read_text().replace("sensor_1", "left_foot").replace("sensor_2", "hip")
    )
    assert sites_of(Project(read_config(config), config.parent)) == {
        frozenset({"left_foot", "hip"})
    }


def test_a_pattern_settles_what_the_paths_cannot(tmp_path, capsys):
    paths = [
        f"{a}/{b}_{c}.csv" for a in ("red", "blue") for b in ("ann", "bo") for c in ("LF", "unit7")
    ]
    drafted(tmp_path / "guessed", paths)
    assert "do not show which part is the runner" in capsys.readouterr().out
    project = drafted(tmp_path, [*paths, "stray.csv"], "--pattern", "{shoe}/{runner}_{site}.csv")
    assert set(project.cohort.recordings) == {"ann_red", "ann_blue", "bo_red", "bo_blue"}
    assert sites_of(project) == {frozenset({"left_foot", "unit7"})}
    assert "stray.csv does not fit" in capsys.readouterr().out
    assert main(["init", str(tmp_path / "b"), "--from", str(tmp_path), "--pattern", "{shoe}"]) == 1


def test_motion_bids(tmp_path):
    root = tmp_path / "files"
    for runner, visit in itertools.product("12", "ab"):
        for system, sensors in (("a", {"LeftFoot": LEFT}), ("b", {"RightFoot": RIGHT})):
            write_bids(root, f"sub-{runner}_ses-{visit}_task-run_tracksys-{system}", sensors)
    saved(root, "participant_id\tage\nsub-1\t31\nsub-2\tn/a\n", "participants.tsv")
    project = drafted(tmp_path, ["sourcedata/raw.csv"])
    facts = [each.facts for each in project.cohort.recordings.values()]
    assert [(row["runner"], row["visit"], row.get("age")) for row in facts] == [
        *(("sub-1", visit, "31") for visit in "ab"),
        *(("sub-2", visit, None) for visit in "ab"),
    ]
    assert sites_of(project) == {frozenset(FEET)}
