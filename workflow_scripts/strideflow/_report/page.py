"""Render sections as one offline HTML page."""

import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import jinja2

from strideflow import __version__
from strideflow._files import write_text
from strideflow._types import Row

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


def write_page(path: str | Path, sections: list[Row], about: Row) -> None:
    """`about` holds `preset`, `seed` and `simulated`."""
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    write_text(path, template.render(sections=sections, about=about, versions=_versions()))
