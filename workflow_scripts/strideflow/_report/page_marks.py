"""The two parts of a finished page that each run brings up to date: its warnings and its provenance."""

import re

import yaml

from strideflow._core.types import Json
from strideflow._report.page import rendered


def _with_part(page: str, name: str, content: str, before: str) -> str:
    """Put `content` in place of the part of that name. Users' text is escaped, so it holds no mark."""
    opening, closing = f"<!--{name}-->", f"<!--/{name}-->"
    bare = re.sub(f"{opening}.*?{closing}", "", page, flags=re.DOTALL)
    return bare.replace(before, f"{opening}{content}{closing}{before}", 1) if content else bare


def with_warnings(page: str, warnings: list[str]) -> str:
    content = rendered("warnings.html", warnings=warnings) if warnings else ""
    return _with_part(page, "warnings", content, "<header>" if "<header>" in page else "<h1>")


def _as_yaml(config: Json) -> str:
    """The page says in its own words if its data is simulated."""
    shown = {key: value for key, value in config.items() if key != "simulated"}
    return yaml.safe_dump(shown, allow_unicode=True, default_flow_style=None, sort_keys=False)


def with_provenance(page: str, provenance: Json) -> str:
    content = rendered("provenance.html", about=provenance, config=_as_yaml(provenance["config"]))
    return _with_part(page, "provenance", content, "</main>")
