"""From a lab's folder to a result, on a machine and with files that are not ideal."""

import pandas as pd
import pytest

from file_writing import frame
from strideflow._cli.commands import main
from support import FEET, SMALL, command, small_project, snakemake, table, trial, write_project


@pytest.mark.parametrize("runners", [1, 3])
def test_a_drafted_config_runs_as_it_is(tmp_path, runners):
    for runner in (f"P0{number}" for number in range(runners)):
        simulated = trial(runner, 20)
        for device, site in zip(("D422CD003A1B", "D422CD003A2C"), FEET, strict=True):
            signals = frame(simulated.sensor(site, 100).clip(-60, 600), simulated.times(100))
            path = tmp_path / "files" / runner / f"{device}_20240301_101500.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            signals.assign(battery=90).to_csv(path, index=False)
    assert main(["init", str(tmp_path / "study"), "--from", str(tmp_path / "files")]) == 0
    snakemake(tmp_path / "study")
    quality = table(tmp_path / "study", "quality.csv")
    assert quality.sites.tolist() == ["sensor_1; sensor_2"] * runners
    assert quality.notes.str.endswith("Ignored: battery.").all()
    assert (tmp_path / "study/results/identification/model.h5").exists() == (runners > 1)


def test_the_fewest_runners_that_performance_allows_reach_a_finding(tmp_path):
    rows = [
        row | {"race_time_s": 2000 + 50 * (at // 2)}
        for at, row in enumerate(small_project(tmp_path, {}, 4))
    ]
    output = command("run", write_project(tmp_path, rows, {"performance": SMALL}), "performance")
    assert "4 test runners are too few for any claim" in output


def test_a_config_in_a_code_page_runs_without_a_home_folder(tmp_path):
    frame().to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "recordings.csv").write_text("recording,runner,file\na,Zoë,a.csv\n", "utf-8")
    config = "recordings: recordings.csv\noverground: {runner: Zoë}\n"
    (tmp_path / "config.yaml").write_text(config, "cp1252")
    output = command("run", tmp_path, "--cores", "2", HOME=str(tmp_path / "a.csv"))
    assert "Windows-1252" in output
    assert "cannot be written to" in output
    assert (tmp_path / "results/report.html").exists()


def test_the_report_says_when_force_is_an_insoles_estimate(tmp_path):
    rows = []
    for name in "abcd":
        simulated = trial(name)
        signals = frame(simulated.sensor("left_foot", 200), simulated.times(200))
        signals = signals.add_prefix("left_foot_").rename(columns={"left_foot_time (s)": "t (s)"})
        force = pd.Series(simulated.force_n(200), name="insole force (N)")
        pd.concat([signals, force], axis=1).to_csv(tmp_path / f"{name}.csv", index=False)
        rows.append({"recording": name, "runner": name, "file": f"{name}.csv", "mass_kg": 70})
    study = {"models": ["recommended"], "protocols": ["unseen_runner"]}
    snakemake(write_project(tmp_path, rows, {"force": study}))
    assert "a, b, c, d had no force plate" in (tmp_path / "results/report.html").read_text()
