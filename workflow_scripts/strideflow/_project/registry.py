"""The studies, in the order of the report. A new one is a folder under `_studies` and a line here."""

from strideflow._core.loading import loaded
from strideflow._studies.spec import AnySpec

_FOLDERS = (
    "identification",
    "performance",
    "style",
    "pronation",
    "experience",
    "force",
    "compare",
)
STUDIES: dict[str, AnySpec] = {
    name: loaded(f"strideflow._studies.{name}.spec:Spec")() for name in _FOLDERS
}
