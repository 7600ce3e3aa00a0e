"""Render sections as one offline HTML page."""

import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import jinja2

from strideflow import __version__
from strideflow._core.files import write_text
from strideflow._core.types import Json
from strideflow._report.settings import PageAbout

_PACKAGES = (
    "snakemake numpy scipy polars h5py scikit-learn torch torchvision xgboost xgboost-cpu optuna "
    "tsfel spm1d soundfile matplotlib"
)


def _versions() -> dict[str, str]:
    versions = {"strideflow": __version__, "Python": platform.python_version()}
    for name in _PACKAGES.split():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def write_page(path: str | Path, sections: list[Json], about: PageAbout) -> None:
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(source)
    write_text(path, template.render(sections=sections, about=about, versions=_versions()))
