"""Where a run's config came from. The last run's is kept, so that its results can be checked."""

import json
import os
import shlex
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import reduce
from pathlib import Path

import yaml

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_if_new
from strideflow._core.paths import CONFIG, WORKFLOW, path_from
from strideflow._core.text import small_text
from strideflow._core.types import Json
from strideflow._core.yaml_files import read_config
from strideflow._project.config import merged, resolved
from strideflow._project.project import Project, cohort_of
from strideflow._readers.sheets.cohort import Cohort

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


def _as_snakemake_reads(file: Path) -> Json:
    """It tries JSON first, and turns dates into objects, as `read_config` does not."""
    read_config(file)
    with suppress(ValueError):
        return json.loads(small_text(file))
    return yaml.safe_load(small_text(file))


def _merged_files(files: Iterable[Path]) -> Json:
    return reduce(merged, map(_as_snakemake_reads, files), Json())


@dataclass(frozen=True)
class Launch:
    #: From the folder that holds `results`, so that they are found when the two move together.
    configs: list[str] = field(default_factory=lambda: [CONFIG_NAME])
    #: Those of `--config`, or of a Snakefile that has strideflow as a module.
    overrides: Json = field(default_factory=dict)
    #: The whole paths of those outside that folder, for when it moves alone.
    elsewhere: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, config: Json, files: list[Path], workdir: Path) -> "Launch":
        """`config` is what Snakemake has made of the files and its options."""
        overrides = json.loads(json.dumps(_beyond(config, _merged_files(files)), default=str))
        named = ((file, CONFIG_NAME if file.name == UTF8_COPY else file.name) for file in files)
        paths = [file.parent.resolve() / name for file, name in named]
        configs = [path_from(workdir.resolve(), path) for path in paths]
        pairs = zip(configs, paths, strict=True)
        return cls(
            configs, overrides, {name: str(at) for name, at in pairs if name.startswith("..")}
        )

    @classmethod
    def last(cls, workdir: Path) -> "Launch":
        """If that is unknown or its config is gone, the one that `strideflow run` would make."""
        with suppress(OSError, StrideflowError, TypeError):
            stored = cls(**read_json(workdir / layout.LAUNCH))
            if (
                all(map(Path.is_file, stored.files(workdir)))
                or not (workdir / CONFIG_NAME).is_file()
            ):
                return stored
        return cls()

    def store(self, workdir: Path) -> None:
        write_if_new(workdir / layout.LAUNCH, json.dumps(asdict(self)))

    @property
    def is_demo(self) -> bool:
        return not self.configs and "recordings" not in self.overrides

    def files(self, workdir: Path) -> list[Path]:
        near = {name: Path(os.path.normpath(workdir.resolve() / name)) for name in self.configs}
        return [
            at if at.is_file() else Path(self.elsewhere.get(name, at)) for name, at in near.items()
        ]

    def _placed(self, workdir: Path, config: Json | None) -> tuple[Json, Path]:
        """The config, and the folder that its paths are relative to."""
        files = self.files(workdir)
        if config is None:
            config = merged(_merged_files(files), self.overrides)
        if self.is_demo:
            config.update(merged(read_config(DEMO_CONFIG), config))
            return config, DEMO_CONFIG.parent
        homes = [file.parent for file in files if "recordings" in read_config(file)]
        return config, homes[-1] if homes else workdir.resolve()

    def project(self, workdir: Path, config: Json | None = None) -> Project:
        """Of the `config` that Snakemake has read, or else of the files as they are now."""
        return Project(*self._placed(workdir, config), self.is_demo, workdir.resolve())

    def cohort(self, workdir: Path) -> Cohort:
        """This needs only the sheets to be sound, and no study."""
        config, folder = self._placed(workdir, None)
        return cohort_of(resolved(config | {"studies": {}}), folder, self.is_demo)

    def command(self, workdir: Path, *options: str) -> str:
        """What runs a target in the same way."""
        folder = str(workdir)
        if self.is_demo or self.configs == [CONFIG_NAME]:
            words = ["strideflow", "demo" if self.is_demo else "run", folder, *options]
        else:
            words = ["snakemake", *options, "--cores", "all", "--directory", folder]
            words += ["--snakefile", str(WORKFLOW / "Snakefile")]
            words += ["--configfile", *map(str, self.files(workdir))] if self.configs else []
        if self.overrides:
            words += ["--config", *(f"{k}={json.dumps(v)}" for k, v in self.overrides.items())]
        return as_typed(words)
