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
    #: How a finding opens, and how the methods text goes on after "Models were tested".
    opening: str
    method: str
    sees_test_runners: bool


class OwnModelAbout(TypedDict):
    path: str
    input: str
    arguments: dict[str, object]


class StudyAbout(PageAbout):
    name: str
    title: str
    paper: str
    bootstraps: int
    #: The study's own kind of `StudySettings`.
    settings: Record
    #: Each as the key, its published value, and the value in use.
    departures: list[tuple[str, str, str]]
    models: list[str]
    own_models: dict[str, OwnModelAbout]
    final_model: str
    protocols: dict[str, ProtocolAbout]
    #: The one that is quoted.
    protocol: str
    label_column: str | None
    #: The sheets' cells, by recording.
    facts: dict[str, SheetCells]
