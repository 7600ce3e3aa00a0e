"""Render sections as one offline HTML page, which runs no script."""

import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import jinja2

from strideflow import __version__
from strideflow._core.files import write_text
from strideflow._core.grouping import group_by
from strideflow._core.types import Json
from strideflow._report.section import TABLE_WIDTHS
from strideflow._report.settings import PageAbout

_PACKAGES = (
    "snakemake numpy scipy polars h5py scikit-learn torch torchvision xgboost xgboost-cpu optuna "
    "tsfel spm1d statsmodels soundfile matplotlib"
)


def _versions() -> dict[str, str]:
    versions = {"strideflow": __version__, "Python": platform.python_version()}
    for name in _PACKAGES.split():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _by_fold(blocks: list[Json]) -> dict[str, list[Json]]:
    """Those in view come first."""
    return {"": []} | group_by(blocks, lambda block: block["fold"])


def rendered(template: str, **content: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("page_templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["table_widths"] = TABLE_WIDTHS
    environment.filters["by_fold"] = _by_fold
    return environment.get_template(template).render(**content)


def _write(path: str | Path, template: str, **content: object) -> None:
    write_text(path, rendered(template, versions=_versions(), **content))


def write_page(
    path: str | Path, sections: list[Json], about: PageAbout, views: Sequence[Json] = ()
) -> None:
    """`views` are sections that show only while a link leads to them."""
    _write(path, "report.html", sections=sections, views=views, about=about)


def write_run_page(path: str | Path, section: Json) -> None:
    _write(path, "run.html", section=section)
