"""Where a run's config came from. The last run's is kept, so that its results can be checked."""

import json
import os
import shlex
import subprocess
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import reduce
from pathlib import Path

import yaml

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_if_new
from strideflow._core.paths import CONFIG
from strideflow._core.types import Json
from strideflow._core.yaml_files import read_config
from strideflow._project.config import merged
from strideflow._project.project import Project

CONFIG_NAME = "config.yaml"
#: Stands in for a config in another encoding, as Snakemake reads only UTF-8.
UTF8_COPY = ".config-utf8.yaml"
DEMO_CONFIG = CONFIG / "demo" / CONFIG_NAME


def as_typed(words: list[str]) -> str:
    return shlex.join(words) if os.name == "posix" else subprocess.list2cmdline(words)


def _beyond(config: Json, of_files: Json) -> Json:
    """The keys of `config` that the files do not give."""
    further = {}
    for key, value in config.items():
        if isinstance(value, dict) and isinstance(of_files.get(key), dict):
            if nested := _beyond(value, of_files[key]):
                further[key] = nested
        elif key not in of_files or of_files[key] != value:
            further[key] = value
    return further


def _movable(file: Path, workdir: Path) -> str:
    file = file.with_name(CONFIG_NAME) if file.name == UTF8_COPY else file
    real, home = file.parent.resolve() / file.name, workdir.resolve()
    return real.relative_to(home).as_posix() if real.is_relative_to(home) else str(file)


@dataclass(frozen=True)
class Launch:
    #: Relative to the folder that holds `results`, if they lie in it.
    configs: list[str] = field(default_factory=lambda: [CONFIG_NAME])
    #: Those of `--config`, or of a Snakefile that has strideflow as a module.
    overrides: Json = field(default_factory=dict)

    @classmethod
    def of(cls, config: Json, files: list[Path], workdir: Path) -> "Launch":
        """`config` is what Snakemake has made of the files and its options."""
        of_files: Json = {}
        with suppress(OSError, ValueError, yaml.YAMLError):
            of_files = reduce(
                merged, (yaml.safe_load(file.read_bytes()) or {} for file in files), {}
            )
        overrides = json.loads(json.dumps(_beyond(config, of_files), default=str))
        return cls([_movable(file, workdir) for file in files], overrides)

    @classmethod
    def last(cls, workdir: Path) -> "Launch":
        """If that is unknown or its config is gone, the one that `strideflow run` would make."""
        with suppress(OSError, StrideflowError, TypeError):
            stored = cls(**read_json(workdir / layout.LAUNCH))
            is_whole = all((workdir / file).is_file() for file in stored.configs)
            if is_whole or not (workdir / CONFIG_NAME).is_file():
                return stored
        return cls()

    def store(self, workdir: Path) -> None:
        write_if_new(workdir / layout.LAUNCH, json.dumps(asdict(self)))

    @property
    def is_demo(self) -> bool:
        return not self.configs and "recordings" not in self.overrides

    def project(self, workdir: Path, config: Json | None = None) -> Project:
        """Of the `config` that Snakemake has read, or else of the files as they are now."""
        files = {workdir.absolute() / name: read_config(workdir / name) for name in self.configs}
        if config is None:
            config = reduce(merged, [Json(), *files.values(), self.overrides])
        if self.is_demo:
            config.update(merged(read_config(DEMO_CONFIG), config))
            return Project(config, DEMO_CONFIG.parent, is_demo=True, workdir=workdir)
        homes = [file.parent for file, keys in files.items() if "recordings" in keys]
        return Project(config, homes[-1] if homes else workdir.absolute(), workdir=workdir)

    def command(self, workdir: Path, target: str) -> str:
        """What runs one target in the same way."""
        if not self.overrides and (self.is_demo or self == Launch()):
            words = ["strideflow", "demo" if self.is_demo else "run", str(workdir), target]
            return as_typed(words)
        words = ["snakemake", target, "--cores", "all", "--directory", str(workdir)]
        if self.configs:
            words += ["--configfile", *(str(workdir / name) for name in self.configs)]
        if self.overrides:
            words += ["--config", *(f"{k}={json.dumps(v)}" for k, v in self.overrides.items())]
        return as_typed(words)
