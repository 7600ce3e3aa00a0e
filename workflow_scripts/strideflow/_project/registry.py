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
    "reliability",
    "agreement",
)
_SPEC = "strideflow._studies.{}.spec:Spec"
STUDIES: dict[str, AnySpec] = {name: loaded(_SPEC.format(name))() for name in _FOLDERS}
