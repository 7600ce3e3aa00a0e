"""What each rule hands to its script. Both sides use these types, so mypy checks that they agree."""

from typing import TYPE_CHECKING, Protocol

from typing_extensions import TypedDict

from strideflow._core.types import MeasureColumns, SheetCells, StudyColumns
from strideflow._evaluation.settings import HeadlineChoice, Statistics
from strideflow._models.settings import Recipe
from strideflow._prepare.settings import IndexSettings
from strideflow._readers.settings import FileRow, ReadingSettings
from strideflow._report.settings import ProjectAbout, SectionAbout

if TYPE_CHECKING:
    from strideflow._models.storage import Provenance


#: The keys, at any depth, under which parameters hold what the sheets say, and not settings.
FROM_THE_SHEETS = (
    *("files", "runners", "overground", "columns"),
    *("facts", "recordings", "left_out", "masses_kg"),
)


class Wildcards(Protocol):
    """A rule has only those that its outputs name."""

    study: str
    batch: str
    model: str
    part: str


class Code(TypedDict):
    """What a job runs. A lab's own model adds its files."""

    digest: str
    files: list[str]


class Params(TypedDict):
    code: Code


class SourcedParams(Params):
    #: The user's files that the job reads. Their contents count for reruns, and their folders do not.
    sources: list[str]


# Preparation


class SimulateParams(Params):
    recordings: list[tuple[SheetCells, list[FileRow]]]
    seed: int


class ReadParams(SourcedParams):
    files: dict[str, list[FileRow]]
    reading: ReadingSettings
    align_plate: bool


class QualityInput(TypedDict):
    batches: list[str]


class QualityParams(Params):
    #: By recording.
    runners: dict[str, str]
    overground: list[str]
    stop: bool


class QualityOutput(TypedDict):
    summary: str
    table: str


class CutInput(TypedDict):
    recordings: str
    #: Empty for a study that reads no strides.
    strides: list[str]


class CutParams(Params):
    #: The recordings to cut, and whether each is overground.
    overground: dict[str, bool]
    #: By recording, for a cutter that reads them.
    columns: dict[str, StudyColumns]
    cutter: str
    settings: dict[str, object]


class BatchesInput(TypedDict):
    batches: list[str]
    quality: str


class IndexParams(Params):
    settings: IndexSettings


class StrideParams(Params):
    #: That of the tables, and those that studies ask for.
    stride_site: str | None
    study_sites: list[str]
    #: Whether a study asks for the strides of every site.
    every_site: bool
    #: By recording. A plate that cannot weigh its runner needs them.
    masses_kg: dict[str, float | None]
    #: Whether a study asks for strides from accelerometers alone.
    without_gyroscopes: bool


class StrideOutput(TypedDict):
    strides: str
    measures: str
    previews: str


class StoredMeasures(TypedDict):
    """By recording."""

    with_gyroscopes: dict[str, MeasureColumns]
    without_gyroscopes: dict[str, MeasureColumns]


class StrideTableParams(Params):
    #: What the sheets say about each recording.
    facts: dict[str, dict[str, str]]
    simulated: bool


# Evaluation


class StudyRecipe(TypedDict):
    name: str
    #: `module:Class`.
    path: str
    #: Those that shape its folds.
    settings: dict[str, object]
    seed: int


class SplitParams(Params):
    study: StudyRecipe
    protocols: list[str]
    views: list[str]


class DescriptionParams(Params):
    study: str
    #: `module:Class` of the study.
    path: str
    model: Recipe


class ModelInput(TypedDict):
    batches: list[str]
    #: Empty for a model that stores none.
    descriptions: list[str]
    #: Empty for a model that reads no stride measures.
    measures: list[str]
    samples: str


class FoldsInput(ModelInput):
    folds: str


class ModelParams(SourcedParams):
    study: StudyRecipe
    model: Recipe
    use_gyroscopes: bool


class TrainParams(ModelParams):
    part: int
    parts: int
    #: The protocols that the model runs, each with its family.
    families: dict[str, str]


class PermuteParams(ModelParams):
    #: `module:function`.
    test: str
    protocol: str
    permutations: int


class ScoreInput(TypedDict):
    parts: list[str]
    permutations: list[str]
    samples: str
    folds: str


class ScoreParams(Params):
    statistics: Statistics
    headline: HeadlineChoice
    for_new_runs: HeadlineChoice
    #: The samples that each model reads.
    views: dict[str, str]


class FinalInput(ModelInput):
    windows: list[str]
    parts: list[str]
    permutations: list[str]


class FinalParams(ModelParams):
    provenance: "Provenance"
    validated: HeadlineChoice
    verification: HeadlineChoice | None


# Reporting


class AnalysisInput(TypedDict):
    files: list[str]
    samples: str
    #: So that a cohort which cannot be split is refused first. Empty for a study without models.
    folds: list[str]


class AnalysisParams(Params):
    #: `module:function`.
    path: str
    settings: dict[str, object]
    facts: dict[str, SheetCells]
    simulated: bool


class DescribeInput(TypedDict):
    samples: str
    windows: list[str]
    #: Both are empty for a study without models.
    parts: list[str]
    scores: list[str]
    extras: list[str]


class DescribeParams(Params):
    #: `module:Class`.
    path: str
    about: SectionAbout
    #: The files that the study's analysis wrote, by name.
    extras: dict[str, str]


class DescribeOutput(TypedDict):
    section: str
    page: str
    figures: str


class ReportInput(TypedDict):
    sections: list[str]
    samples: list[str]
    strides: str
    previews: list[str]
    quality: str


class ReportOutput(TypedDict):
    page: str
    figures: str
    #: Each section's title, finding and warnings, for the console.
    findings: str


class ReportParams(Params):
    about: ProjectAbout
