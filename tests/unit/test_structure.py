"""The rules that docs/architecture.md states, and the names that no type checker sees."""

import ast
import re
from typing import get_type_hints

import pytest

from parts import PAPER
from strideflow._core.fingerprints import source
from strideflow._core.loading import loaded
from strideflow._core.paths import LIBRARY
from strideflow._models.base import Model
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.digests import DECLARATIONS, library_files, reached
from strideflow._report.section_writer import SectionWriter
from strideflow._report.study_report import StudyReport
from strideflow._snakemake import borrowed
from strideflow._studies.answers import Answers
from strideflow._studies.study import Study
from support import ROOT

SCRIPTS = sorted(ROOT.glob("workflow_scripts/*.py"))
RULES = [ROOT / "Snakefile", *ROOT.glob("rules/*.smk")]
FOLDERS = {name: LIBRARY / "_studies" / name for name in STUDIES}
#: The registry lists the studies, and the simulator plants an effect for each.
#: Old model files are of the studies that there were.
MAY_NAME_STUDIES = (
    LIBRARY / "_project/registry.py",
    LIBRARY / "_simulate",
    LIBRARY / "_apply/format_1",
    *FOLDERS.values(),
)
#: Here, "force" is the quantity that a plate measures.
NAME_THE_QUANTITY = (
    LIBRARY / "_readers",
    LIBRARY / "_core/body.py",
)


def is_under(path, places):
    return any(path.is_relative_to(place) for place in places)


def nodes(path):
    return ast.walk(ast.parse(path.read_text()))


def test_no_shared_code_names_a_study():
    shared = [path for path in LIBRARY.rglob("*.py") if not is_under(path, MAY_NAME_STUDIES)]
    assert len(shared) > 100
    for path in [*shared, *SCRIPTS, *RULES]:
        names = set(STUDIES) - ({"force"} if is_under(path, NAME_THE_QUANTITY) else set())
        pattern = rf"""["']({"|".join(names)})["']|_studies\.({"|".join(STUDIES)})\b"""
        assert not re.search(pattern, path.read_text()), path


@pytest.mark.parametrize("study", STUDIES)
def test_no_study_imports_another(study):
    imported = reached(FOLDERS[study].glob("*.py"), LIBRARY.parent, LIBRARY.name)
    others = [folder for name, folder in FOLDERS.items() if name != study]
    assert [path for path in imported if is_under(path, others)] == []


def test_files_that_digests_leave_out_hold_no_code():
    paths = [path for name in DECLARATIONS for path in LIBRARY.rglob(name)]
    assert len(paths) > len(STUDIES)
    for path in paths:
        assert not any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in nodes(path)), path


def test_no_quantity_segment_or_side_is_compared_with_bare_text():
    """mypy finds a slip in `Side.LEFT`, but none in "left"."""
    comparisons = [
        node
        for path in [*LIBRARY.rglob("*.py"), *SCRIPTS]
        for node in nodes(path)
        if isinstance(node, ast.Compare)
        and getattr(node.left, "attr", None) in ("quantity", "segment", "side")
    ]
    assert len(comparisons) > 30
    compared = {
        part.value
        for node in comparisons
        for other in node.comparators
        for part in ast.walk(other)
        if isinstance(part, ast.Constant)
    }
    # A column that is a clock has no `Quantity`.
    assert compared <= {None, 0, -1, "time", "counter"}


def test_rules_use_named_functions():
    assert [path.name for path in RULES if "lambda" in path.read_text()] == []


@pytest.mark.parametrize("study", STUDIES)
def test_every_class_path_leads_to_its_kind_of_class(study):
    spec = STUDIES[study]
    kinds = {spec.study_class: Study, spec.report_class: StudyReport, spec.answers_class: Answers}
    kinds = kinds if spec.models else {spec.report_class: SectionWriter}
    kinds |= {entry.path: Model for entry in spec.models.values()}
    for path, kind in kinds.items():
        found = loaded(spec.full_path(path))
        assert issubclass(found, kind)
        assert not getattr(found, "__abstractmethods__", None)
    functions = [spec.samples.cutter, spec.permutation_test]
    if spec.analysis:
        functions.append(spec.analysis.path)
    assert all(callable(loaded(spec.full_path(path))) for path in functions)
    assert spec.baseline in (None, *spec.models)


@pytest.mark.parametrize("study", STUDIES)
def test_the_paper_preset_gives_every_key_that_the_code_counts_on(study):
    spec = STUDIES[study]
    assert set(PAPER[study]) == spec.settings_type.__required_keys__
    parts = [spec.samples.settings, spec.split_settings] if spec.models else [spec.samples.settings]
    parts += [entry.settings for entry in spec.models.values()]
    for part in parts:
        assert set(part.__annotations__) <= set(spec.settings_type.__annotations__)


def test_a_rules_outputs_have_the_names_that_its_script_expects():
    rules = re.findall(
        r"^    output:\n((?:        .*\n)+)(?:    .*\n)*?.*scripts/(\w+)\.py",
        "".join(path.read_text() for path in RULES),
        re.MULTILINE,
    )
    named = {script: re.findall(r"^ {8}(\w+)=", outputs, re.MULTILINE) for outputs, script in rules}
    assert named["score"]
    for script, names in named.items():
        _, _, outputs = get_type_hints(loaded(f"{script}:main"))["job"].__args__
        assert set(names) == set(getattr(outputs, "__annotations__", ())), script


@pytest.mark.parametrize(
    "statement",
    [
        "import package.inner.used",
        "import os, package.inner.used as short",
        "from package.inner import used",
        "from package.inner.used import (\n    name,\n)",
        "from .inner import used",
        "from .inner.used import *",
        "from ..package.inner.used import name",
        "def late():\n    try:\n        pass\n    finally:\n        from .inner import used",
    ],
)
def test_digests_follow_every_form_of_import(statement, tmp_path):
    inner = tmp_path / "package/inner"
    inner.mkdir(parents=True)
    (inner / "used.py").write_text("from . import deeper")
    for name in ("__init__", "deeper", "unused"):
        (inner / f"{name}.py").touch()
    start = inner.with_name("start.py")
    start.write_text(f'"""\nimport package.inner.unused\n"""\n{statement}\n')
    found = {path.stem for path in reached([start], tmp_path, "package")}
    assert found == {"start", "__init__", "used", "deeper"}


@pytest.mark.parametrize("script", [path.stem for path in SCRIPTS])
def test_only_the_job_that_reads_or_finds_strides_depends_on_the_code_for_that(script):
    """Else an edit there would run the job again, whatever it did to the values."""
    specs = STUDIES.values()
    paths = {
        "cut_samples": [spec.full_path(spec.samples.cutter) for spec in specs],
        "analyse": [spec.full_path(spec.analysis.path) for spec in specs if spec.analysis],
        "describe_study": [spec.full_path(spec.report_class) for spec in specs],
    }.get(script, [])
    if script in ("split", "train", "permute", "fit_final"):
        paths = [spec.full_path(spec.study_class) for spec in specs]
        paths += [spec.full_path(entry.path) for spec in specs for entry in spec.models.values()]
    files = [path for path in library_files(script, *paths) if path.name != "__init__.py"]
    reads = [path for path in files if is_under(path, [LIBRARY / "_readers"])]
    assert bool(reads) == (script == "read_recordings"), reads
    assert (LIBRARY / "_gait/measures/strides.py" in files) == (script == "find_strides")
    if script in ("split", "train", "permute", "fit_final"):
        assert not [path for path in files if is_under(path, [LIBRARY / "_gait/measures"])]


def fingerprint(folder, text):
    path = folder / f"{len(list(folder.iterdir()))}.py"
    path.write_bytes(text.encode())
    return source(path).fingerprint


def test_a_fingerprint_follows_what_runs_and_nothing_else(tmp_path):
    plain = 'def f(a, b=1):\n    if a:\n        b = f"{a:>{b}}#"\n    return b\n'
    same = [
        plain.replace("\n", "  # remark\r\n"),
        plain.replace("    if", '    """Words."""\n    if').replace("b=1", "b=(1),"),
    ]
    others = [
        plain.replace(*change)
        for change in (("1", "1.0"), ("1", "True"), ("#", ""), ("    return", "        return"))
    ]
    assert {fingerprint(tmp_path, text) for text in same} == {fingerprint(tmp_path, plain)}
    assert len({fingerprint(tmp_path, text) for text in [plain, *others, "(", "(("]}) == 7
    assert fingerprint(tmp_path, '"a"\nb = __doc__') != fingerprint(tmp_path, '"c"\nb = __doc__')


def test_every_name_that_is_imported_from_snakemake_or_overridden_there_is_checked():
    checked = {
        (module, part)
        for module, names in borrowed.PRIVATE_NAMES.items()
        for part in re.findall(r"\w+", names)
    }
    used = set()
    for node in (node for path in LIBRARY.glob("_snakemake/*.py") for node in nodes(path)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("snakemake"):
            used |= {(node.module, alias.name) for alias in node.names}
        elif isinstance(node, ast.ClassDef) and "DAG" in map(ast.unparse, node.bases):
            overrides = (each for each in node.body if getattr(each, "decorator_list", ()))
            used |= {("snakemake.dag", method.name) for method in overrides}
    assert ("snakemake.dag", "finish") in used
    assert used <= checked
    assert f'"{borrowed.TESTED}"' in (ROOT / "pyproject.toml").read_text()
    assert [
        path.name
        for path in RULES + SCRIPTS
        if re.search(r"(from|import) snakemake", path.read_text())
    ] == []


def test_the_pages_template_counts_as_code():
    assert LIBRARY / "_report/page_templates/page.css" in library_files("write_report")
