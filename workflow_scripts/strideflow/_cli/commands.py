"""The `strideflow` command."""

import argparse
import json
import os
import sys
from pathlib import Path

import strideflow
from strideflow._cli import printing
from strideflow._cli.running import ensure_cache, snakemake_command
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Json


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="strideflow", description="From running sensor files to models and a report."
    )
    parser.add_argument("--version", action="version", version=strideflow.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write a commented config.yaml and draft sheets")
    init.add_argument("project", metavar="DIR", type=Path)
    init.add_argument(
        "--from",
        dest="source",
        metavar="FOLDER",
        type=Path,
        help="draft the sheets from these files",
    )
    init.add_argument(
        "--pattern",
        help='what the paths under FOLDER mean, as in "{runner}/{shoe}_{site}.csv"; * skips a part',
    )
    run = commands.add_parser("run", help="run the workflow on DIR/config.yaml, into DIR/results")
    run.add_argument("project", metavar="DIR", type=Path)
    run.add_argument("options", metavar="[TARGET] [snakemake options]", nargs=argparse.REMAINDER)
    inspect = commands.add_parser("inspect", help="show how a file is understood")
    inspect.add_argument("file", metavar="FILE")
    predict = commands.add_parser("predict", help="apply the project's trained models to a new run")
    predict.add_argument("project", metavar="DIR")
    predict.add_argument(
        "files", metavar="FILE", nargs="+", help="the run: one file, or several recorded together"
    )
    predict.add_argument("--mass-kg", type=float, help="for force models that use it")
    predict.add_argument("--speed-m-s", type=float, help="for force models that use it")
    verify = commands.add_parser("verify", help="is this the same runner?")
    verify.add_argument("project", metavar="DIR")
    verify.add_argument(
        "--reference", dest="references", metavar="FILE", nargs="+", action="extend", required=True
    )
    verify.add_argument("--claim", metavar="FILE", nargs="+", required=True)
    for command in (predict, verify):
        command.add_argument(
            "--site",
            dest="sites",
            metavar="SITE",
            action="append",
            default=[],
            help="where a file's sensor was worn; once per file",
        )
        command.add_argument("--format", help="a name under `formats` in the project's config")
        command.add_argument("--rate-hz", type=float, help="for files that hold no rate")
        command.add_argument("--overground", action="store_true", help="keep only the steady legs")
    for command in (inspect, predict, verify):
        command.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _answer(command: str, arguments: Json) -> str:
    if command == "init":
        from strideflow._cli.drafting.draft import draft_project

        return draft_project(**arguments)
    if command == "run":
        words = snakemake_command(**arguments)
        ensure_cache(arguments["project"])
        os.execv(words[0], words)
    as_json = arguments.pop("json")
    if command == "inspect":
        result = strideflow.inspect_file(arguments["file"])
    else:
        result = getattr(strideflow, command)(**arguments)
    if as_json:
        return json.dumps(result, indent=2, allow_nan=False)
    return "\n".join(getattr(printing, command)(result))


def main(argv: list[str] | None = None) -> int:
    arguments = vars(_parser().parse_args(argv))
    try:
        print(_answer(arguments.pop("command"), arguments))
    except (StrideflowError, OSError) as error:
        print(f"strideflow: {error}", file=sys.stderr)
        return 1
    return 0
