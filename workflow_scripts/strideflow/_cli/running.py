"""The Snakemake command that `strideflow run` stands for."""

import os
import sys
import tempfile
from pathlib import Path

from strideflow._cli.watching import watched
from strideflow._core import layout
from strideflow._core.console import say
from strideflow._core.errors import StrideflowError
from strideflow._core.files import write_text
from strideflow._core.paths import WORKFLOW, user_cache
from strideflow._core.text import legacy_notice, small_text
from strideflow._core.yaml_files import read_config
from strideflow._project.launch import CONFIG_NAME, UTF8_COPY, Launch, as_typed

_PROFILES = ("slurm", "cluster-generic")


def _for_snakemake(config: Path) -> Path:
    """Snakemake reads only UTF-8. A copy stands beside the config, as paths are relative to it."""
    try:
        config.read_text(encoding="utf-8")
    except UnicodeError:
        if notice := legacy_notice(config):
            say(notice)
        write_text(config.with_name(UTF8_COPY), small_text(config))
        return config.with_name(UTF8_COPY)
    return config


def _ensure_cache(project: Path) -> None:
    """Snakemake cannot start without a cache, which it keeps in the home folder."""
    cache = user_cache()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(project.absolute() / ".snakemake" / "cache")
        say(f"{cache} cannot be written to, so caches go to the project's .snakemake folder.")


def _config_options(project: Path, is_demo: bool) -> list[str | Path]:
    config = project.absolute() / CONFIG_NAME
    if not is_demo:
        read_config(config)
        return ["--configfile", _for_snakemake(config)]
    has_others_results = (project / layout.LAUNCH).is_file() and not Launch.last(project).is_demo
    if config.exists() or has_others_results:
        raise StrideflowError(
            f"{project} holds a project, whose results the demo would replace. Give another folder."
        )
    return []


def _snakemake_command(project: Path, options: list[str], is_demo: bool) -> list[str]:
    """The user's targets come first, as `--configfile` would swallow them."""
    options = list(options)
    for at, word in enumerate(options):
        name = word.removeprefix("envs/")
        if at and options[at - 1] == "--profile" and name in _PROFILES and not Path(word).is_dir():
            options[at] = str(WORKFLOW / "envs" / name)
    if not any(word.startswith(("--cores", "--jobs", "--profile", "-c", "-j")) for word in options):
        options += ["--cores", "all"]
    places = ["--snakefile", WORKFLOW / "Snakefile", "--directory", project.absolute()]
    places += _config_options(project, is_demo)
    # -P keeps the caller's folder out of the jobs' imports.
    snakemake = [sys.executable, "-P", "-m", "snakemake"]
    return [*snakemake, *options, "--rerun-incomplete", *map(str, places)]


def run(command: str, project: Path, options: list[str], verbose: bool) -> int:
    """With `--quiet`, too, Snakemake decides what is said."""
    words = _snakemake_command(project, options, is_demo=command == "demo")
    _ensure_cache(project)
    is_ours = not verbose and not any(word.startswith(("--quiet", "-q")) for word in options)
    return watched(words, is_ours, as_typed(["strideflow", command, str(project), *options]))
