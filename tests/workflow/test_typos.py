"""Each kind of slip is caught by mypy, which `make lint` runs, or by `make test-fast`."""

import subprocess
import sys

import pytest

from support import ROOT, copy_workflow, run

pytestmark = pytest.mark.slow

#: The file, what it says, the slip, and the misspelt word.
FOR_MYPY = {
    "job parameter": ("train.py", 'params["parts"]', 'params["prats"]', "prats"),
    "setting": (
        "strideflow/_studies/style/study.py",
        '"validation_percent"',
        '"validaton_percent"',
        "validaton_percent",
    ),
    "report hook": (
        "strideflow/_studies/style/report.py",
        "def describe(",
        "def descirbe(",
        "descirbe",
    ),
    "quantity": ("strideflow/_prepare/cut.py", "Quantity.GYR", "Quantity.GRY", "GRY"),
    "segment": ("strideflow/_core/body.py", "== Segment.FOOT", "== Segment.FOTO", "FOTO"),
    "side": ("strideflow/_gait/measures/movement.py", "Side.LEFT", "Side.LFET", "LFET"),
    "cohort row": ("strideflow/_core/types.py", "recording.runner", "recording.runer", "runer"),
    "column": ("strideflow/_evaluation/scoring.py", 'row["fold"]', 'row["flod"]', "flod"),
}
FOR_THE_FAST_TESTS = {
    "study name": ("strideflow/_project/registry.py", '"pronation"', '"pronaton"', "pronaton"),
    "class path": ("strideflow/_studies/style/spec.py", ":NaiveBayes", ":NaiveBays", "NaiveBays"),
}


def plant(root, name, right, wrong):
    path = root / "workflow_scripts" / name
    assert right in path.read_text()
    path.write_text(path.read_text().replace(right, wrong, 1))


def test_mypy_names_each_slip(tmp_path):
    root = copy_workflow(tmp_path)
    for *change, _ in FOR_MYPY.values():
        plant(root, *change)
    output = run(
        [sys.executable, "-m", "mypy", "--cache-dir", ROOT / ".mypy_cache/typos"], False, cwd=root
    )
    assert [kind for kind, (*_, word) in FOR_MYPY.items() if f'"{word}"' not in output] == []


@pytest.mark.parametrize("kind", FOR_THE_FAST_TESTS)
def test_the_fast_tests_name_the_slip(kind, tmp_path):
    root, (*change, word) = copy_workflow(tmp_path, "tests"), FOR_THE_FAST_TESTS[kind]
    plant(root, *change)
    words = [sys.executable, "-m", "pytest", "tests/unit/test_structure.py", "-k", "class_path"]
    done = subprocess.run(words, capture_output=True, text=True, cwd=root)
    assert done.returncode != 0
    assert word in done.stdout
