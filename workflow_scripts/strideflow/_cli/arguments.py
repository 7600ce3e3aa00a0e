"""The `strideflow` command's arguments and help."""

import argparse
from pathlib import Path
from typing import Any

import strideflow
from strideflow._core.types import Json

_RUN_HELP = """targets:
  all (the default)  every configured study, and the report
  STUDY              one study under `studies` in config.yaml, with a report of its own
  prepare            read and check the files, and cut them into samples
  strides            contacts and stride measures, as tables
  report             the report of all studies

other options go to Snakemake, such as:
  --cores N          use at most N cores; all, if not given
  --dry-run          list the jobs, and run none
  --keep-going       go on with the other jobs when one fails
  --profile DIR      run on a cluster: envs/slurm, envs/cluster-generic or your own

Ctrl-C stops a run, and the same command resumes it."""
_FOLDER = "the project's folder"
_MODELS = "a project's folder, or a model file"
_RUN_FILES = "the run: one file, or several recorded together"


def _add_init(commands: Any) -> None:
    init = commands.add_parser("init", help="write a commented config.yaml and draft sheets")
    init.add_argument("project", metavar="DIR", type=Path)
    purpose = "draft the sheets from these files"
    init.add_argument("--from", dest="source", metavar="FOLDER", type=Path, help=purpose)
    example = '"{runner}/{shoe}_{site}.csv"; * skips a part'
    init.add_argument("--pattern", help=f"what the paths under FOLDER mean, as in {example}")


def _add_run(commands: Any, name: str, purpose: str) -> None:
    run = commands.add_parser(
        name,
        help=purpose,
        description=purpose,
        usage="%(prog)s DIR [TARGET ...] [--verbose] [Snakemake's options]",
        epilog=_RUN_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.add_argument("project", metavar="DIR", type=Path, help=_FOLDER)
    run.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    run.add_argument("options", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)


def _add_upkeep(commands: Any) -> argparse.ArgumentParser:
    status = commands.add_parser("status", help="say which results match the sheets and the config")
    status.add_argument("project", metavar="DIR", type=Path, nargs="?", default=".", help=_FOLDER)
    purpose = "list what is stored of recordings that the sheets no longer have"
    forget = commands.add_parser("forget", help=f"{purpose}, and delete it", description=purpose)
    forget.add_argument("project", metavar="DIR", type=Path, help=_FOLDER)
    forget.add_argument("--yes", action="store_true", help="delete it, for good")
    return status


def _add_file_hints(command: argparse.ArgumentParser) -> None:
    purpose = "where a file's sensor was worn, such as left_foot; once per file"
    repeated: Json = {"action": "append", "default": []}
    command.add_argument("--site", dest="sites", metavar="SITE", help=purpose, **repeated)
    command.add_argument("--rate-hz", type=float, help="for files that hold no rate")
    purpose = "let each site's name stand, even where its signal contradicts it"
    command.add_argument("--trust-sites", action="store_true", help=purpose)


def _add_model_commands(commands: Any) -> list[argparse.ArgumentParser]:
    predict = commands.add_parser("predict", help="apply trained models to new runs")
    predict.add_argument("project", metavar="DIR", help=_MODELS)
    # With `nargs="*"`, argparse would refuse files that follow an option.
    files = predict.add_argument("files", metavar="FILE", nargs="+", help=_RUN_FILES)
    files.required = False
    predict.add_argument("--sheet", type=Path, help="in place of FILE: a sheet of many recordings")
    predict.add_argument("--runners", type=Path, help="with --sheet: a sheet that has their masses")
    predict.add_argument("--out", type=Path, help="with --sheet: write the table here, as CSV")
    predict.add_argument("--mass-kg", type=float, help="for force models that use it")
    predict.add_argument("--speed-m-s", type=float, help="for force models that use it")
    verify = commands.add_parser("verify", help="is this the same runner?")
    verify.add_argument("project", metavar="DIR", help=_MODELS)
    verify.add_argument(
        "--reference", dest="references", metavar="FILE", nargs="+", action="extend", required=True
    )
    verify.add_argument("--claim", metavar="FILE", nargs="+", required=True)
    for command in (predict, verify):
        _add_file_hints(command)
        command.add_argument("--format", help="a name under `formats` in the project's config")
        command.add_argument("--overground", action="store_true", help="keep only the steady legs")
    return [predict, verify]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="strideflow", description="From running sensor files to models and a report."
    )
    parser.add_argument("--version", action="version", version=strideflow.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    strides = commands.add_parser("strides", help="measure one run's strides, without a project")
    strides.add_argument("files", metavar="FILE", nargs="+", help=_RUN_FILES)
    _add_file_hints(strides)
    written = "write strides.csv and report.html here"
    strides.add_argument("--out", metavar="DIR", type=Path, help=written)
    inspect = commands.add_parser(
        "inspect", help="show how a file is understood, or a model's card"
    )
    inspect.add_argument("file", metavar="FILE")
    _add_init(commands)
    _add_run(commands, "run", "run the workflow on DIR/config.yaml, into DIR/results")
    _add_run(commands, "demo", "run every study on simulated runners, into DIR/results")
    for command in (strides, inspect, _add_upkeep(commands), *_add_model_commands(commands)):
        command.add_argument("--json", action="store_true", help="print JSON")
    purpose = "check every network on this machine's GPU against the CPU, and time it"
    commands.add_parser("check-gpu", help=purpose, description=purpose)
    return parser


def _settle_prediction(parser: argparse.ArgumentParser, arguments: Json) -> None:
    """Leave only the arguments of one run, or of a sheet."""
    if bool(arguments["files"]) == bool(arguments["sheet"]):
        parser.error("predict takes either the files of one run, or --sheet")
    if arguments["files"] and (arguments["out"] or arguments["runners"]):
        parser.error("--out and --runners go with --sheet")
    for name in ("files",) if arguments["sheet"] else ("sheet", "runners", "out"):
        del arguments[name]


def parsed(argv: list[str] | None) -> dict[str, Any]:
    """`run` keeps its own options wherever they stand among Snakemake's."""
    parser = _parser()
    arguments = vars(parser.parse_args(argv))
    options = arguments.get("options", [])
    if not {"-h", "--help"}.isdisjoint(options):
        parser.parse_args([arguments["command"], "--help"])
    if arguments["command"] == "predict":
        _settle_prediction(parser, arguments)
    if "--verbose" in options:
        arguments |= {"verbose": True, "options": [word for word in options if word != "--verbose"]}
    return arguments
