"""The Snakemake command that `strideflow run` stands for."""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from strideflow._cli.watching import watched
from strideflow._core.console import say
from strideflow._core.files import write_text
from strideflow._core.paths import WORKFLOW
from strideflow._core.text import legacy_notice, small_text
from strideflow._core.yaml_files import read_config

_PROFILES = ("slurm", "cluster-generic")
_UTF8_COPY = ".config-utf8.yaml"


def _for_snakemake(config: Path) -> Path:
    """Snakemake reads only UTF-8. A copy stands beside the config, as paths are relative to it."""
    try:
        config.read_text(encoding="utf-8")
    except UnicodeError:
        if notice := legacy_notice(config):
            say(notice)
        write_text(config.with_name(_UTF8_COPY), small_text(config))
        return config.with_name(_UTF8_COPY)
    return config


def _ensure_cache(project: Path) -> None:
    """Snakemake cannot start without a cache, which it keeps in the home folder."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(project.absolute() / ".snakemake" / "cache")
        say(f"{cache} cannot be written to, so caches go to the project's .snakemake folder.")


def _snakemake_command(project: Path, options: list[str]) -> list[str]:
    """The user's targets come first, as `--configfile` would swallow them."""
    config = project.absolute() / "config.yaml"
    read_config(config)
    options = list(options)
    for at, word in enumerate(options):
        name = word.removeprefix("envs/")
        if at and options[at - 1] == "--profile" and name in _PROFILES and not Path(word).is_dir():
            options[at] = str(WORKFLOW / "envs" / name)
    if not any(word.startswith(("--cores", "--jobs", "--profile", "-c", "-j")) for word in options):
        options += ["--cores", "all"]
    places = ["--snakefile", WORKFLOW / "Snakefile", "--directory", config.parent]
    places += ["--configfile", _for_snakemake(config)]
    # -P keeps the caller's folder out of the jobs' imports.
    snakemake = [sys.executable, "-P", "-m", "snakemake"]
    return [*snakemake, *options, "--rerun-incomplete", *map(str, places)]


def run(project: Path, options: list[str], verbose: bool) -> int:
    """With `--quiet`, too, Snakemake decides what is said."""
    words = _snakemake_command(project, options)
    _ensure_cache(project)
    is_ours = not verbose and not any(word.startswith(("--quiet", "-q")) for word in options)
    as_typed = shlex.join if os.name == "posix" else subprocess.list2cmdline
    return watched(words, is_ours, as_typed(["strideflow", "run", str(project), *options]))
