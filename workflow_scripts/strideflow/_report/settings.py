"""What the report is told about a project and its studies."""

from typing_extensions import TypedDict

from strideflow._core.types import Record, SheetCells


class PageAbout(TypedDict):
    preset: str
    seed: int
    simulated: bool


class ProjectAbout(PageAbout):
    notices: list[str]


class ProtocolAbout(TypedDict):
    title: str
    #: How a finding opens, and how the methods text goes on after "Models were tested".
    opening: str
    method: str
    sees_test_runners: bool


class OwnModelAbout(TypedDict):
    path: str
    input: str
    arguments: dict[str, object]


class SectionAbout(PageAbout):
    name: str
    title: str
    #: The study's own kind of `SampleSettings`.
    settings: Record
    #: How the plan was fitted to the cohort.
    notices: list[str]
    label_column: str | None
    #: The sheets' cells, by recording.
    facts: dict[str, SheetCells]


class StudyAbout(SectionAbout):
    """Of a study that fits models."""

    paper: str
    bootstraps: int
    #: Each as the key, its published value, and the value in use.
    departures: list[tuple[str, str, str]]
    #: Each with its name in words.
    models: dict[str, str]
    own_models: dict[str, OwnModelAbout]
    reads_spectrograms: bool
    final_model: str
    baseline: str | None
    protocols: dict[str, ProtocolAbout]
    #: The one that is quoted.
    protocol: str
